/** The one place that puts a split into words, for paths, reports and diagrams. */

import type { Cut, Derived, Model } from './model.js'
import { formatClock } from './notation/numbers.js'
import type { Step } from './routing.js'
import { formatDate } from './values.js'

type Worded = Pick<Model, 'inputs' | 'derived' | 'splits'>

/** Six significant digits, or more where the whole part needs them. */
function shorten(value: number): string {
  const digits = Math.min(17, Math.max(6, Math.ceil(Math.log10(Math.abs(value) + 1)) + 2))
  return String(Number(value.toPrecision(digits)))
}

export function variableName(model: Pick<Model, 'inputs' | 'derived'>, variable: number): string {
  if (variable < model.inputs.length) return model.inputs[variable].name
  const derived = model.derived[variable - model.inputs.length]
  if (derived.kind === 'product') return derived.name
  if (derived.kind !== 'sum') return variableName(model, derived.variable)
  const terms = derived.terms.map(({ variable: part, weight }) => {
    const size = Math.abs(weight) === 1 ? '' : `${shorten(Math.abs(weight))} × `
    return `${weight < 0 ? '-' : '+'} ${size}${variableName(model, part)}`
  })
  return terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-')
}

function listLevels(levels: string[], most: number): string {
  if (levels.length > most) return `${levels.slice(0, most - 1).join(', ')} or ${levels.length - most + 1} more`
  return levels.length > 1 ? `${levels.slice(0, -1).join(', ')} or ${levels.at(-1)}` : levels[0]
}

function describeFlagged(
  model: Worded,
  { variable, cut, flag, levels }: Derived & { kind: 'flagged' },
  left: boolean,
  unflaggedLeft: boolean,
  mostLevels: number,
): string {
  const say = (own: number, ownCut: Cut, missingLeft: boolean): string =>
    describeStep(
      { ...model, splits: { variable: [own], cut: [ownCut], missingLeft: [missingLeft ? 1 : 0] } },
      { split: 0, left },
      mostLevels,
    )
  const name = variableName(model, variable)
  const gaps = `${name} is missing and ${say(flag, levels, unflaggedLeft)}`
  const allLeft = cut === null
  if (!allLeft && !(Array.isArray(cut) && cut.length === 0))
    return `${say(variable, cut, typeof cut === 'number' && !left)}, or ${gaps}`
  return allLeft === left ? `${name} is not missing, or ${gaps}` : gaps
}

/** The condition met by rows that take a step, with at most `mostLevels` levels spelled out. */
export function describeStep(model: Worded, { split, left }: Step, mostLevels = Number.POSITIVE_INFINITY): string {
  const variable = model.splits.variable[split]
  const cut = model.splits.cut[split]
  const name = variableName(model, variable)
  const input = model.inputs[variable]
  const missingLeft = model.splits.missingLeft[split] === 1
  const derived = model.derived[variable - model.inputs.length]
  if (derived?.kind === 'between') {
    const arc = `${shorten(derived.low)} to ${shorten(derived.high)}`
    return `${name} is ${left ? 'from' : 'outside'} ${arc}${missingLeft === left ? ' or missing' : ''}`
  }
  if (derived?.kind === 'flagged') return describeFlagged(model, derived, left, missingLeft, mostLevels)
  if (cut === null) return `${name} is ${left ? 'not ' : ''}missing`
  if (typeof cut === 'number') {
    const threshold = input?.kind === 'date' ? formatDate(cut) : input?.clock ? formatClock(cut) : shorten(cut)
    return `${name} ${left ? '≤' : '>'} ${threshold}${missingLeft === left ? ' or missing' : ''}`
  }
  const levels = cut.map((code) => (input.kind === 'categorical' ? input.levels[code] : ''))
  if (levels.length === 0) return `${name} is ${left ? '' : 'not '}missing`
  const missing = !missingLeft ? '' : left ? `${levels.length > 1 ? ',' : ''} or missing` : ', nor missing'
  return `${name} is ${left ? '' : 'not '}${listLevels(levels, mostLevels)}${missing}`
}
