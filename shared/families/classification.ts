import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { noInterval, normalHalfWidth, shareInterval } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { type Neighborhood, neighborhoodProbabilities } from '../leaves/neighborhood.js'
import { bulk, distinct, index, integers, isNumbers, names, numbers, within } from '../leaves/shapes.js'
import type { Common, Shares } from '../model.js'
import type { Interval } from '../prediction.js'
import { classFields, type SavedFamily } from './definition.js'

export interface Classes {
  family: 'classification' | 'propensity'
  classes: string[]
  costs?: number[][]
  /** Applied to the probabilities that the leaves give together. */
  recalibration?: Recalibration
  leaves: (Shares | Neighborhood)[]
}

/** Class j's probability p becomes proportional to exp(shifts[j]) × p^slope. */
export interface Recalibration {
  shifts: number[]
  slope: number
}

/** A forest can give a class no chance at all, which no level or slope would move. It counts as this. */
export const LEAST_SHARE = 1e-6

export function recalibrateShares(shares: Float64Array, { shifts, slope }: Recalibration): void {
  const scores = shares.map((share, j) => shifts[j] + slope * Math.log(Math.max(LEAST_SHARE, share)))
  const most = Math.max(...scores)
  const masses = scores.map((score) => Math.exp(score - most))
  const total = masses.reduce((a, b) => a + b)
  for (let j = 0; j < shares.length; j++) shares[j] = masses[j] / total
}

/** The class of least expected cost. Ties, which rounding may blur, go to the first. */
export function cheapestClass(probabilities: ArrayLike<number>, costs?: number[][]): number {
  let best = 0
  let least = Number.POSITIVE_INFINITY
  for (let i = 0; i < probabilities.length; i++) {
    let cost = costs ? 0 : 1 - probabilities[i]
    if (costs) for (let j = 0; j < probabilities.length; j++) cost += costs[i][j] * probabilities[j]
    if (cost < least * (1 - 1e-12)) {
      best = i
      least = cost
    }
  }
  return best
}

/** Limits of each class's share of a leaf, moved as the priors moved its odds, and stretched to hold its shrunk probability. */
function classIntervals(
  probabilities: Float64Array,
  counts: number[],
  factors: number[] | undefined,
  z: number,
): Interval[] {
  const total = counts.reduce((a, b) => a + b, 0)
  return Array.from(probabilities, (probability, j) => {
    let [rest, weighted] = [0, 0]
    counts.forEach((count, k) => {
      if (k === j) return
      rest += count + 1e-9
      weighted += (count + 1e-9) * (factors?.[k] ?? 1)
    })
    const odds = rest > 0 ? ((factors?.[j] ?? 1) * rest) / weighted : 1
    const moved = (share: number): number => (share * odds) / (share * odds + 1 - share)
    const { lower, upper } = shareInterval(counts[j] ?? 0, total, z)
    return { lower: Math.min(probability, moved(lower)), upper: Math.max(probability, moved(upper)) }
  })
}

export function reader(model: Common & Classes): LeafReader {
  const { classes, costs, inputs, leaves: table, leafWeights, support, ensemble, recalibration } = model
  const byClass = keyedBy<number>(classes)
  const intervalsByClass = keyedBy<Interval>(classes)
  const isCategorical = (variable: number): boolean => inputs[variable]?.kind === 'categorical'
  const local = classes.map(() => 0)
  const total = new Float64Array(classes.length)
  return (leaves, values, { level }, own) => {
    total.fill(0)
    let weights = 0
    for (let t = 0; t < leaves.length; t++) {
      const leaf = table[leaves[t]]
      const weight = leafWeights ? leafWeights[leaves[t]] : 1
      weights += weight
      if (!Array.isArray(leaf) && neighborhoodProbabilities(leaf, values, isCategorical, local)) {
        for (let j = 0; j < total.length; j++) total[j] += weight * local[j]
      } else {
        const shares = Array.isArray(leaf) ? leaf : leaf.shares
        for (let k = 0; k < shares.length; k += 2) total[shares[k]] += weight * shares[k + 1]
      }
    }
    for (let j = 0; j < total.length; j++) total[j] /= weights
    if (recalibration) recalibrateShares(total, recalibration)
    const predicted = cheapestClass(total, costs)
    const estimate = { prediction: classes[predicted], probabilities: byClass(total) }
    if (!level) return estimate
    const counts =
      own?.counts ??
      noInterval(
        own || ensemble ? 'only a single tree with constant leaves has limits for its probabilities' : undefined,
      )
    const intervals = classIntervals(total, counts, support?.factors, normalHalfWidth(level))
    return { ...estimate, interval: intervals[predicted], probabilityIntervals: intervalsByClass(intervals) }
  }
}

export const definition: SavedFamily<Classes> = {
  schema() {
    const positive = z.number().check(z.positive())
    const scale = z.tuple([positive, positive, z.number().check(z.gt(-1), z.lt(1))])
    const neighborhood = z.object({
      shares: numbers(),
      shrinkage: z.optional(z.number().check(z.gte(0), z.lte(1))),
      variables: z.array(index()).check(z.minLength(1), z.maxLength(2)),
      points: z.array(numbers()),
      classes: integers(),
      weights: z.array(positive),
      rule: z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('kernel'), bandwidths: z.array(scale) }),
        z.object({ kind: z.literal('neighbor'), k: index().check(z.lte(100)), counts: z.array(positive), scale }),
      ]),
    })
    return {
      classes: names().check(z.minLength(1)),
      costs: z.optional(z.array(numbers())),
      recalibration: z.optional(z.object({ shifts: numbers(), slope: positive })),
      leaves: bulk((leaf) => isNumbers(leaf) || neighborhood.safeParse(leaf).success),
    }
  },
  fits({ classes: known, costs, leaves, recalibration, boosting }, width) {
    const count = known.length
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
      distinct(known) &&
      (!recalibration || (recalibration.shifts.length === count && !boosting)) &&
      (!costs || [costs, ...costs].every((list) => list.length === count)) &&
      leaves.every((leaf) => (Array.isArray(leaf) ? sharesFit(leaf) : pointsFit(leaf)))
    )
  },
  reader,
  fields: classFields,
  outputs: ({ classes }) => ({ classes }),
  takes: ['level'],
  hasEnsembles: true,
}
