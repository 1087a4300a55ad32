/** Checks that the parts of a well-shaped model fit together, so that predicting from it cannot fail or hang. */
import { familyOf } from './families/index.js'
import { distinct, within } from './leaves/shapes.js'
import { MAX_DEPTH, type Model } from './model.js'

function isWholeTree(tree: number[], splitCount: number, leafCount: number): boolean {
  const open = [0]
  for (const code of tree) {
    const depth = open.pop()
    if (depth === undefined || depth > MAX_DEPTH || code >= splitCount || code < -leafCount) return false
    if (code >= 0) open.push(depth + 1, depth + 1)
  }
  return open.length === 0
}

/** What is wrong with the model, or undefined if nothing is. */
export function structuralFault(model: Model): string | undefined {
  const { inputs, derived, splits, trees } = model
  if (!distinct(inputs.map((input) => input.name))) return 'two inputs share a name'
  if (inputs.some((input) => input.kind === 'categorical' && !distinct(input.levels))) return 'a level is repeated'

  const isOrdered = (variable: number, limit: number): boolean =>
    within(variable, limit) && inputs[variable]?.kind !== 'categorical'
  const isSource = (variable: number, d: number): boolean =>
    isOrdered(variable, inputs.length + d) && derived[variable - inputs.length]?.kind !== 'sum'
  const unfounded = derived.findIndex((entry, d) =>
    (entry.kind === 'sum' ? entry.terms : entry.factors).some((part) => !isSource(part.variable, d)),
  )
  if (unfounded >= 0) return `derived variable ${unfounded} does not come from earlier numeric variables`

  const splitCount = splits.variable.length
  if (splits.cut.length !== splitCount || splits.missingLeft.length !== splitCount)
    return 'the split arrays differ in length'
  const misfit = splits.cut.findIndex((cut, split) => {
    const input = inputs[splits.variable[split]]
    if (!Array.isArray(cut)) return !isOrdered(splits.variable[split], inputs.length + derived.length)
    return input?.kind !== 'categorical' || !cut.every((level) => within(level, input.levels.length))
  })
  if (misfit >= 0) return `split ${misfit} does not fit its variable`

  const broken = trees.findIndex((tree) => !isWholeTree(tree, splitCount, model.leaves.length))
  if (broken >= 0) return `tree ${broken} is not a whole tree over the listed splits and leaves`
  if (trees.length > 1 && !model.ensemble) return 'it has several trees but is no ensemble'
  if (model.ensemble && !familyOf(model).hasEnsembles) return 'its family has no ensembles'

  if ('treatment' in model && model.treatment !== undefined) {
    const input = inputs[model.treatment]
    if (input?.kind !== 'categorical' || input.levels.length < 2) return 'the treatment is not an input with arms'
  }
  if ('offset' in model && model.offset !== undefined && inputs[model.offset]?.kind !== 'numeric') {
    return 'the offset is not a numeric input'
  }
  return familyOf(model).fits(model, inputs.length + derived.length)
    ? undefined
    : 'the leaves do not fit the inputs and outcome'
}
