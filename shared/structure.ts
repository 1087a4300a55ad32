/** Checks that the parts of a well-shaped model fit together, so that predicting from it cannot fail or hang. */
import { scoreNames } from './ensembles/boosted.js'
import { leafTotal, unpacker } from './ensembles/packing.js'
import { hazardScoreCount } from './ensembles/scores.js'
import { familyOf } from './families/index.js'
import { featuresOf } from './features.js'
import { distinct, within } from './leaves/shapes.js'
import { type Derived, MAX_DEPTH, type Model, sourcesOf } from './model.js'

function isWholeTree(tree: ArrayLike<number>, splitCount: number, leafCount: number, depths: Uint8Array): boolean {
  let open = 1
  depths[0] = 0
  for (let k = 0; k < tree.length; k++) {
    const code = tree[k]
    if (open === 0 || depths[open - 1] > MAX_DEPTH || code >= splitCount || code < -leafCount) return false
    depths[open] = ++depths[open - 1]
    open += code < 0 ? -1 : 1
  }
  return open === 0
}

function boostingFits(model: Model): boolean {
  const { boosting, ensemble, trees, leaves, derived } = model
  if (!boosting) return ensemble !== 'boosting'
  const { start, steps, rows, range } = boosting
  const leafCount = leafTotal(trees)
  return (
    ensemble === 'boosting' &&
    leaves.length === 1 &&
    !('curves' in model) &&
    derived.every(({ kind }) => kind === 'product') &&
    start.length === (model.family === 'survival' ? hazardScoreCount(model) : (scoreNames(model)?.length ?? 1)) &&
    steps.length === leafCount &&
    rows.length === leafCount &&
    rows.every((count) => count > 0) &&
    !(range && (range[0] > range[1] || 'classes' in model))
  )
}

function leafWeightsFit({ leafWeights, leaves, ensemble, boosting }: Model): boolean {
  if (!leafWeights) return true
  return !!ensemble && !boosting && leafWeights.length === leaves.length && leafWeights.every((weight) => weight > 0)
}

/** What is wrong with the model, or undefined if nothing is. */
export function structuralFault(model: Model): string | undefined {
  const { inputs, derived, splits, trees } = model
  if (!distinct(inputs.map((input) => input.name))) return 'two inputs share a name'
  if (inputs.some((input) => input.kind === 'categorical' && !distinct(input.levels))) return 'a level is repeated'

  const isOrdered = (variable: number, limit: number): boolean =>
    within(variable, limit) && inputs[variable]?.kind !== 'categorical'
  const isSource = (variable: number, d: number): boolean =>
    isOrdered(variable, inputs.length + d) && (derived[variable - inputs.length]?.kind ?? 'product') === 'product'
  const hasLevels = (variable: number, levels: number[]): boolean => {
    const input = inputs[variable]
    return input?.kind === 'categorical' && levels.every((level) => within(level, input.levels.length))
  }
  const isFounded = (entry: Derived, d: number): boolean => {
    if (entry.kind !== 'flagged') return sourcesOf(entry).every((variable) => isSource(variable, d))
    const { variable, cut, flag, levels } = entry
    const fits = Array.isArray(cut) && cut.length > 0 ? hasLevels(variable, cut) : variable < inputs.length
    return fits && hasLevels(flag, levels)
  }
  const unfounded = derived.findIndex((entry, d) => !isFounded(entry, d))
  if (unfounded >= 0) return `derived variable ${unfounded} does not come from suitable earlier variables`

  const splitCount = splits.variable.length
  if (splits.cut.length !== splitCount || splits.missingLeft.length !== splitCount)
    return 'the split arrays differ in length'
  const misfit = splits.cut.findIndex((cut, split) =>
    Array.isArray(cut)
      ? !hasLevels(splits.variable[split], cut)
      : !isOrdered(splits.variable[split], inputs.length + derived.length),
  )
  if (misfit >= 0) return `split ${misfit} does not fit its variable`

  const [unpack, depths] = [unpacker(), new Uint8Array(MAX_DEPTH + 3)]
  const broken = trees.findIndex((tree) => !isWholeTree(unpack(tree), splitCount, model.leaves.length, depths))
  if (broken >= 0) return `tree ${broken} is not a whole tree over the listed splits and leaves`
  if (trees.length > 1 && !model.ensemble) return 'it has several trees but is no ensemble'
  if (model.ensemble && !familyOf(model).hasEnsembles) return 'its family has no ensembles'
  if (!boostingFits(model)) return 'the boosting steps do not fit the trees'
  if (!leafWeightsFit(model)) return 'the leaf weights do not fit the leaves'
  const unlisted = featuresOf(model).find((name) => model.formatVersion < 3 || !model.features?.includes(name))
  if (unlisted) return `it has ${unlisted}, which must be listed in the features of format 3`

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
