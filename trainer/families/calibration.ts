/** A quantity's observed mean beside its predicted one, over all the cases and in groups of like prediction. */
import { orderOf } from '../stats/ranks.js'
import { type Case, rowsIn } from './measures.js'
import type { Quantity } from './quantities.js'

/** The ratio of two sums over the cases, as each case's term of each. */
export interface Ratio {
  above: Float64Array
  below: Float64Array
  value: number
}

export function ratioOf(count: number, above: (i: number) => number, below: (i: number) => number): Ratio {
  const terms = { above: new Float64Array(count), below: new Float64Array(count) }
  let [top, bottom] = [0, 0]
  for (let i = 0; i < count; i++) {
    terms.above[i] = above(i)
    terms.below[i] = below(i)
    top += terms.above[i]
    bottom += terms.below[i]
  }
  return { ...terms, value: top / bottom }
}

/** Both are for each unit of exposure. Undefined if the cases do not show what happened. */
export function meansOf(quantity: Quantity, cases: Case[]): { observed: Ratio; expected: Ratio } | undefined {
  const happened = quantity.happened(cases)
  if (!happened) return undefined
  const { values, weights, predictionWeights = weights } = happened
  const exposures = cases.map((own) => quantity.exposure?.(own) ?? 1)
  const observed = ratioOf(
    cases.length,
    (i) => weights[i] * values[i],
    (i) => weights[i] * exposures[i],
  )
  const expected = ratioOf(
    cases.length,
    (i) => predictionWeights[i] * exposures[i] * quantity.predicted(cases[i]),
    (i) => predictionWeights[i] * exposures[i],
  )
  return Number.isFinite(observed.value) ? { observed, expected } : undefined
}

/** Positions in order of their score, in at most about `count` groups of like size. Ties stay together. */
export function groupsOf(cases: Case[], scores: number[], count: number, least = 1): Int32Array[] {
  const order = orderOf(scores)
  let rest = rowsIn(cases)
  const size = Math.max(least, rest / count)
  const groups: Int32Array[] = []
  for (let from = 0, to = 0; from < order.length; from = to) {
    const before = rest
    do rest -= cases[order[to++]].count ?? 1
    while (to < order.length && (before - rest < size || !(scores[order[to]] > scores[order[to - 1]])))
    if (rest < size / 2) to = order.length
    groups.push(order.subarray(from, to))
  }
  return groups
}

/**
 * The means in about `count` groups of at least `least` rows, lowest predictions first. Censoring is estimated within
 * each group, so there it may depend on the prediction.
 */
export function calibrationGroups(
  quantity: Quantity,
  all: Case[],
  count: number,
  least: number,
): { cases: Case[]; observed: Ratio; expected: Ratio }[] {
  return groupsOf(all, all.map(quantity.predicted), count, least).flatMap((group) => {
    const cases = Array.from(group, (i) => all[i])
    const means = meansOf(quantity, cases)
    return means ? [{ cases, ...means }] : []
  })
}
