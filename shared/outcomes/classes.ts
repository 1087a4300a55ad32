import type { LeafReader } from '../engine.js'
import type { ModelOf } from '../model.js'
import { keyedBy } from './keyed.js'
import { neighborhoodProbabilities } from './neighborhood.js'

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

export function classReader(model: ModelOf<'classification' | 'propensity'>): LeafReader {
  const { classes, costs, inputs, leaves: table } = model
  const byClass = keyedBy<number>(classes)
  const isCategorical = (variable: number): boolean => inputs[variable]?.kind === 'categorical'
  const local = classes.map(() => 0)
  const total = new Float64Array(classes.length)
  return (leaves, values) => {
    total.fill(0)
    for (let t = 0; t < leaves.length; t++) {
      const leaf = table[leaves[t]]
      if (!Array.isArray(leaf) && neighborhoodProbabilities(leaf, values, isCategorical, local)) {
        for (let j = 0; j < total.length; j++) total[j] += local[j]
      } else {
        const shares = Array.isArray(leaf) ? leaf : leaf.shares
        for (let k = 0; k < shares.length; k += 2) total[shares[k]] += shares[k + 1]
      }
    }
    for (let j = 0; j < total.length; j++) total[j] /= leaves.length
    return { prediction: classes[cheapestClass(total, costs)], probabilities: byClass(total) }
  }
}
