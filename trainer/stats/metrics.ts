/** Measures of predictions against outcomes. */
import { mean, squaresAbout, sum } from './order.js'
import { orderStatistics, rank } from './ranks.js'

/** The chance that a positive row scores above a negative one, ties counting half; null without both kinds. */
export function auc(scores: number[], positive: boolean[]): number | null {
  const ranks = new Int32Array(scores.length)
  const size = rank(scores, ranks).length
  const [hits, misses] = [new Float64Array(size), new Float64Array(size)]
  ranks.forEach((own, i) => {
    ;(positive[i] ? hits : misses)[own]++
  })
  let below = 0
  let wins = 0
  for (let k = 0; k < size; k++) {
    wins += hits[k] * (below + misses[k] / 2)
    below += misses[k]
  }
  const pairs = sum(hits) * below
  return pairs > 0 ? wins / pairs : null
}

export function errorMeasures(
  observed: ArrayLike<number>,
  predicted: ArrayLike<number>,
): { rmse: number; mae: number; medianAbsoluteError: number; rSquared: number | null } {
  const n = observed.length
  const sizes = new Float64Array(n)
  for (let i = 0; i < n; i++) sizes[i] = Math.abs(observed[i] - predicted[i])
  const squared = squaresAbout(sizes, 0) / n
  const values = new Float64Array(observed)
  const variance = squaresAbout(values, mean(values)) / n
  return {
    rmse: Math.sqrt(squared),
    mae: mean(sizes),
    medianAbsoluteError: mean(orderStatistics(sizes, n > 0 ? [(n - 1) >> 1, n >> 1] : [])),
    rSquared: variance > 0 ? 1 - squared / variance : null,
  }
}
