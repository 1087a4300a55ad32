/** Measures of predictions against outcomes. A weight of k gives what k copies of the row would. */
import { sum } from './order.js'
import { orderOf, rank } from './ranks.js'

type Numbers = ArrayLike<number>

export function weightedMean(values: Numbers, weights: Numbers): number {
  let [total, weight] = [0, 0]
  for (let i = 0; i < values.length; i++) {
    total += weights[i] * values[i]
    weight += weights[i]
  }
  return total / weight
}

/** With the total weight as its divisor. Sums about the first values are exactly zero when either list is constant. */
export function weightedCovariance(one: Numbers, other: Numbers, weights: Numbers): number {
  const [xs, ys] = [one, other].map((values) => new Float64Array(values).map((value) => value - values[0]))
  const [meanX, meanY] = [weightedMean(xs, weights), weightedMean(ys, weights)]
  for (let i = 0; i < xs.length; i++) xs[i] = (xs[i] - meanX) * (ys[i] - meanY)
  return weightedMean(xs, weights)
}

/** The inverse of the weighted empirical distribution, averaged where it is flat. `rows` are in order of their values. */
export function quantilesOfOrdered(rows: Int32Array, y: Numbers, weight: Numbers, taus: number[]): number[] {
  const n = rows.length
  let total = 0
  for (let i = 0; i < n; i++) total += weight[rows[i]]
  return taus.map((tau) => {
    let through = 0
    let i = 0
    for (; i < n - 1; i++) {
      through += weight[rows[i]]
      if (through >= tau * total * (1 - 1e-12)) break
    }
    return i < n - 1 && through <= tau * total * (1 + 1e-12) ? y[rows[i]] / 2 + y[rows[i + 1]] / 2 : y[rows[i]]
  })
}

/** The chance that a positive row scores above a negative one, ties counting half; null without both kinds. */
export function auc(scores: number[], positive: boolean[], weights: Numbers): number | null {
  const ranks = new Int32Array(scores.length)
  const size = rank(scores, ranks).length
  const [hits, misses] = [new Float64Array(size), new Float64Array(size)]
  ranks.forEach((own, i) => {
    ;(positive[i] ? hits : misses)[own] += weights[i]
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
  observed: Numbers,
  predicted: Numbers,
  weights: Numbers,
): { rmse: number; mae: number; medianAbsoluteError: number; rSquared: number | null } {
  const sizes = new Float64Array(observed).map((value, i) => Math.abs(value - predicted[i]))
  const squared = weightedMean(
    sizes.map((size) => size * size),
    weights,
  )
  const variance = weightedCovariance(observed, observed, weights)
  return {
    rmse: Math.sqrt(squared),
    mae: weightedMean(sizes, weights),
    medianAbsoluteError: sizes.length > 0 ? quantilesOfOrdered(orderOf(sizes), sizes, weights, [0.5])[0] : Number.NaN,
    rSquared: variance > 0 ? 1 - squared / variance : null,
  }
}
