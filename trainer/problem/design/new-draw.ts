/** Where a new row of the population will fall, judged by held-out rows. Arrays are by position in `rows`. */
import { normalHalfWidth } from '../../../shared/leaves/intervals.js'
import { clamp } from '../../../shared/leaves/line.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import { gather, sum } from '../../stats/order.js'
import { orderOf } from '../../stats/ranks.js'
import { twoSidedCritical } from '../../stats/tails.js'
import type { Design } from './design.js'
import { varianceOf } from './variance.js'

/** The share of the weight that counts as a tail. */
const TAIL = 0.1

/** The weight that a member of the population would have if it were drawn from among the first of these. */
function tailWeight(weights: Float64Array): number {
  const wanted = TAIL * sum(weights)
  let [total, squares] = [0, 0]
  for (let i = 0; total < wanted; i++) {
    total += weights[i]
    squares += weights[i] * weights[i]
  }
  return squares / total
}

/**
 * The chance that a new value falls below each of the ascending ones. With equal weights it is k/(n + 1) for the k-th:
 * the new row takes half a place at each end, at the weight that rows have there.
 */
function chancesBelow(weights: Float64Array): Float64Array {
  const [low, high] = [tailWeight(weights), tailWeight(weights.toReversed())]
  const total = sum(weights) + (low + high) / 2
  let below = low / 2
  return weights.map((weight) => {
    below += weight
    return (below - weight / 2) / total
  })
}

/**
 * The degrees of freedom of the spread between groups, as a part of the whole spread (Satterthwaite): the groups' own,
 * over the square of the correlation of ranks within them. Infinite where groups do not matter.
 */
function groupDf(design: Design, rows: Int32Array, weights: Float64Array, chances: Float64Array): number {
  if (!design.groups) return Number.POSITIVE_INFINITY
  const influence = chances.map((chance, i) => weights[i] * (chance - 0.5))
  const [grouped, apart] = [design, { weight: design.weight }].map((own) => varianceOf(own, rows, influence))
  if (!grouped || !apart) return Number.POSITIVE_INFINITY
  const size = (apart.df + 1) / (grouped.df + 1)
  const correlation = (grouped.variance / apart.variance - 1) / (size - 1)
  return correlation > 0 && size > 1
    ? Math.max(2, grouped.df / Math.min(1, correlation) ** 2)
    : Number.POSITIVE_INFINITY
}

/**
 * Gives the value that a new row, of a new group, falls below with chance p. A few groups show too little of how groups
 * differ, so the distance from the median is then stretched as Student's t stretches the normal.
 */
export function newDrawQuantiles(design: Design, rows: Int32Array, values: Float64Array): (p: number) => number {
  const order = orderOf(values)
  const sorted = gather(values, order)
  const inOrder = order.map((i) => rows[i])
  const weights = design.weight ? gather(design.weight, inOrder) : new Float64Array(order.length).fill(1)
  const chances = chancesBelow(weights)
  function quantile(p: number): number {
    const above = countUpTo(chances, p)
    if (above === 0 || above === sorted.length) return sorted[clamp(above, 0, sorted.length - 1)]
    const share = (p - chances[above - 1]) / (chances[above] - chances[above - 1])
    return sorted[above - 1] + share * (sorted[above] - sorted[above - 1])
  }
  const df = groupDf(design, inOrder, weights, chances)
  if (df > 1000) return quantile
  const median = quantile(0.5)
  return (p) => {
    const level = Math.abs(2 * p - 1)
    if (level < 1e-9) return median
    return median + ((quantile(p) - median) * twoSidedCritical(1 - level, df)) / normalHalfWidth(level)
  }
}
