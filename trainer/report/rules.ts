/** Each leaf as one rule, with repeated conditions on a variable merged. */
import type { Cut, Model } from '../../shared/model.js'
import type { Step } from '../../shared/routing.js'
import { describeStep } from '../../shared/wording.js'
import type { Section } from '../view/format.js'
import { leavesIn, viewTree } from '../view/tree.js'
import { nodePhrases } from './wording.js'

function mergedCondition(model: Model, variable: number, steps: Step[]): string {
  if (model.derived[variable - model.inputs.length] && steps.length === 1) return describeStep(model, steps[0])
  const say = (cut: Cut, left: boolean, withMissing: boolean): string =>
    describeStep(
      { ...model, splits: { variable: [variable], cut: [cut], missingLeft: [withMissing === left ? 1 : 0] } },
      { split: 0, left },
    )
  const missing = steps.every(({ split, left }) => (model.splits.missingLeft[split] === 1) === left)
  const cutsOn = (side: boolean): Cut[] =>
    steps.filter(({ left }) => left === side).map(({ split }) => model.splits.cut[split])
  const [lefts, rights] = [cutsOn(true), cutsOn(false)]
  if (model.inputs[variable]?.kind === 'categorical') {
    const barred = [...new Set(rights.flat() as number[])].sort((a, b) => a - b)
    const allowed = (lefts.at(-1) as number[] | undefined)?.filter((level) => !barred.includes(level))
    return allowed ? say(allowed, true, missing) : say(barred, false, missing)
  }
  // Deeper thresholds lie within shallower ones, so the last on each side is the one that binds.
  const [upper, lower] = [lefts.findLast((cut) => cut !== null), rights.at(-1)]
  if (rights.includes(null)) return say(null, false, true)
  if (lower === undefined) return say(upper ?? null, true, missing)
  if (upper === undefined) return say(lower, false, missing)
  return `${say(lower, false, false)} but ${say(upper, true, missing)}`
}

export function ruleSection(model: Model): Section {
  const rows = leavesIn(viewTree(model)).map((node) => {
    const variableOf = ({ split }: Step): number => model.splits.variable[split]
    const conditions = [...new Set(node.path.map(variableOf))].map((variable) =>
      mergedCondition(
        model,
        variable,
        node.path.filter((step) => variableOf(step) === variable),
      ),
    )
    return [
      String(node.id),
      conditions.join('; and ') || 'any row',
      String(node.summary?.rows ?? ''),
      nodePhrases(model, node).join(', '),
    ]
  })
  return { title: 'Leaf rules', table: [['leaf', 'if', 'rows', 'then'], ...rows], textColumns: [1, 3] }
}
