/** Measures of predictions against outcomes. */
import { mean, median, rank, sum } from './order.js'

/** The chance that a positive row scores above a negative one, ties counting half; null without both kinds. */
export function auc(scores: number[], positive: boolean[]): number | null {
  const ranks = new Int32Array(scores.length)
  const size = rank(Float64Array.from(scores), ranks).length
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
  observed: number[],
  predicted: number[],
): { rmse: number; mae: number; medianAbsoluteError: number; rSquared: number | null } {
  const sizes = observed.map((value, i) => Math.abs(value - predicted[i]))
  const center = mean(observed)
  const squared = mean(sizes.map((size) => size * size))
  const variance = mean(observed.map((value) => (value - center) ** 2))
  return {
    rmse: Math.sqrt(squared),
    mae: mean(sizes),
    medianAbsoluteError: median(sizes),
    rSquared: variance > 0 ? 1 - squared / variance : null,
  }
}
