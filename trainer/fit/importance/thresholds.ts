/** From raw scores, and each variable's draws under permutation, to scores whose threshold is 1. */
import { mean, standardDeviation, sum } from '../../stats/order.js'
import { chiSquareCritical } from '../../stats/tails.js'

/** Draws that are all alike would have infinite degrees of freedom. */
const MOST_DF = 1e6
/** And they would have no spread, so this share of their mean is added to it. */
const LEAST_SPREAD = 0.01

/** The value that a fresh draw exceeds with chance at most alpha. */
function upperPoint(draws: number[], alpha: number): number {
  return draws.sort((a, b) => a - b)[Math.min(draws.length, Math.ceil((1 - alpha) * (draws.length + 1))) - 1]
}

/** Scores against their permutation means. As many are important as have raw scores beyond the permutations' maxima. */
export function byMaxima(raw: number[], nulls: number[][], alpha: number): number[] {
  const means = nulls.map((draws) => mean(draws) || Number.POSITIVE_INFINITY)
  const maxima = (scale: number[]): number[] =>
    nulls[0].map((_, b) => nulls.reduce((most, draws, v) => Math.max(most, draws[b] / scale[v]), 0))
  const limit = upperPoint(maxima(means.map(() => 1)), alpha)
  const count = raw.filter((score) => score > limit).length
  const adjusted = raw.map((score, v) => score / means[v])
  const sorted = adjusted.toSorted((a, b) => b - a)
  // The threshold is the permutations' own where that separates the same variables, else the nearest value that does.
  const threshold = Math.min(
    Math.max(upperPoint(maxima(means), alpha), (sorted[count] ?? 0) * 1.001),
    (sorted[count - 1] ?? Number.POSITIVE_INFINITY) / 1.000001,
  )
  return adjusted.map((score) => score / (threshold || 1))
}

/**
 * With groups, chance gives a variable of the groups far larger raw scores than one that varies within them, and with
 * another spread. So the maxima are of the scores' square roots, each in standard deviations from the variable's other
 * draws. Those include the observed score, which is then one draw like any other.
 */
export function byStandardizedMaxima(raw: number[], nulls: number[][], alpha: number): number[] {
  const count = nulls[0].length
  const spreads = nulls.map((draws, v) => {
    const roots = [...draws, raw[v]].map(Math.sqrt)
    const center = mean(roots)
    const squares = sum(roots.map((root) => (root - center) ** 2))
    return roots.map((root) => {
      const others = center - (root - center) / count
      const variance = Math.max(0, squares - (root - center) * (root - others)) / (count - 1)
      return { root, others, spread: Math.sqrt(variance) + LEAST_SPREAD * center }
    })
  })
  const maxima = nulls[0].map((_, b) =>
    spreads.reduce((most, own) => Math.max(most, (own[b].root - own[b].others) / own[b].spread || 0), 0),
  )
  const limit = Math.max(1, upperPoint(maxima, alpha))
  return spreads.map((own, v) => raw[v] / (own[count].others + limit * own[count].spread) ** 2 || 0)
}

/** Each score against the upper point of a scaled χ² with its permutation mean and variance. */
export function bySatterthwaite(raw: number[], nulls: number[][], alpha: number): number[] {
  return raw.map((score, v) => {
    const [center, spread] = [mean(nulls[v]), standardDeviation(nulls[v])]
    if (!(center > 0)) return 0
    const df = Math.min(MOST_DF, 2 * (center / spread) ** 2)
    return score / ((center / df) * chiSquareCritical(Math.log(alpha), df))
  })
}
