/** Checks that the parts of a well-shaped model fit together, so that predicting from it cannot fail or hang. */
import { type Line, MAX_DEPTH, type Model, type Neighborhood, type Shares } from './model.js'

const within = (index: number, count: number): boolean => Number.isInteger(index) && index >= 0 && index < count
const distinct = (items: unknown[]): boolean => new Set(items).size === items.length
const ascending = (values: number[]): boolean => values.every((value, k) => k === 0 || value >= values[k - 1])

function isWholeTree(tree: number[], splitCount: number, leafCount: number): boolean {
  const open = [0]
  for (const code of tree) {
    const depth = open.pop()
    if (depth === undefined || depth > MAX_DEPTH || code >= splitCount || code < -leafCount) return false
    if (code >= 0) open.push(depth + 1, depth + 1)
  }
  return open.length === 0
}

function leavesFit(model: Model): boolean {
  const width = model.inputs.length + model.derived.length
  const lineFits = (line: Line): boolean =>
    typeof line === 'number' ||
    (line.terms.every((term) => within(term.variable, width)) &&
      (!line.incomplete ||
        (line.incomplete.variables.every((v) => within(v, width)) && lineFits(line.incomplete.line))))

  switch (model.family) {
    case 'classification':
    case 'propensity': {
      const count = model.classes.length
      const sharesFit = (shares: Shares): boolean =>
        shares.length > 0 &&
        shares.length % 2 === 0 &&
        shares.every((value, k) => (k % 2 === 0 ? within(value, count) : value >= 0 && value <= 1))
      const pointsFit = ({ shares, variables, points, classes, weights, rule }: Neighborhood): boolean =>
        sharesFit(shares) &&
        variables.every((variable) => within(variable, width)) &&
        points.length === variables.length &&
        classes.every((label) => within(label, count)) &&
        [...points, weights, rule.kind === 'neighbor' ? rule.counts : weights].every(
          (list) => list.length === classes.length,
        ) &&
        (rule.kind === 'neighbor' || rule.bandwidths.length === count)
      return (
        distinct(model.classes) &&
        (!model.costs || [model.costs, ...model.costs].every((list) => list.length === count)) &&
        model.leaves.every((leaf) => (Array.isArray(leaf) ? sharesFit(leaf) : pointsFit(leaf)))
      )
    }
    case 'quantile':
      return (
        model.quantiles.length > 0 &&
        distinct(model.quantiles) &&
        model.leaves.every((lines) => lines.length === model.quantiles.length && lines.every(lineFits))
      )
    case 'multiresponse':
      return distinct(model.responses) && model.leaves.every((means) => means.length === model.responses.length)
    case 'longitudinal':
      return model.leaves.every((curve) => curve.end >= curve.start)
    default:
      return model.leaves.every(lineFits)
  }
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
  if (model.ensemble && !['classification', 'least-squares'].includes(model.family))
    return 'its family has no ensembles'

  if ('treatment' in model && model.treatment !== undefined) {
    const input = inputs[model.treatment]
    if (input?.kind !== 'categorical' || input.levels.length < 2) return 'the treatment is not an input with arms'
  }
  if ('offset' in model && model.offset !== undefined && inputs[model.offset]?.kind !== 'numeric') {
    return 'the offset is not a numeric input'
  }
  if (model.family === 'survival') {
    const { times, cumulativeHazard } = model.baseline
    const rises = ascending(times) && ascending(cumulativeHazard) && cumulativeHazard[0] > 0
    if (!rises || times.length !== cumulativeHazard.length) return 'the baseline hazard does not rise with time'
  }
  return leavesFit(model) ? undefined : 'the leaves do not fit the inputs and outcome'
}
