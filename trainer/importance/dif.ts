/** Differential item functioning: does an item depend on a predictor among people with the same total on the others? */
import type { Importance } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import { gather } from '../stats/order.js'
import { rank } from '../stats/ranks.js'
import { Cholesky, sumOfSquares } from '../stats/regression/cholesky.js'
import { logChiSquareTail } from '../stats/tails.js'
import { groupRows } from '../tree/selection/groups.js'

const FAMILYWISE_LEVEL = 0.01
/** Totals with more distinct values than this are cut into this many equal strata. */
const MOST_STRATA = 50
const MOST_GROUPS = 200

/** The Cochran-Mantel-Haenszel test that mean scores differ between groups, within strata. */
export function stratifiedMeansP(
  scores: Float64Array,
  groups: Int32Array,
  groupCount: number,
  strata: Int32Array,
): number {
  const members: number[][] = []
  strata.forEach((stratum, i) => {
    members[stratum] ??= []
    members[stratum].push(i)
  })
  const excess = new Float64Array(groupCount)
  const covariance = new Float64Array(groupCount * groupCount)
  for (const own of members.filter((list) => list.length > 1)) {
    const center = own.reduce((total, i) => total + scores[i], 0) / own.length
    const variance = own.reduce((total, i) => total + (scores[i] - center) ** 2, 0) / (own.length - 1)
    const counts = new Float64Array(groupCount)
    for (const i of own) {
      counts[groups[i]]++
      excess[groups[i]] += scores[i] - center
    }
    for (let a = 0; a < groupCount; a++)
      for (let b = 0; b <= a; b++)
        covariance[a * groupCount + b] += variance * counts[a] * (Number(a === b) - counts[b] / own.length)
  }
  const cholesky = new Cholesky().factor([...excess.keys()], (a, b) => covariance[a * groupCount + b])
  const { kept } = cholesky
  return kept.length === 0
    ? 1
    : Math.exp(logChiSquareTail(sumOfSquares(cholesky.forward(kept.map((group) => excess[group]))), kept.length))
}

function stratify(totals: Float64Array): Int32Array {
  const strata = new Int32Array(totals.length)
  const size = rank(totals, strata).length
  return size <= MOST_STRATA ? strata : strata.map((code) => Math.floor((code * MOST_STRATA) / size))
}

export function differentialItems({ response, variables, rows: all }: Problem): NonNullable<Importance['dif']> {
  const rows = all.filter((row) => response.y.every((values) => !Number.isNaN(values[row])))
  const items = response.y.map((values) => gather(values, rows))
  const predictors = variables.flatMap(({ name, splits }, v) => {
    if (!splits) return []
    const { count, groups } = groupRows(variables, v, rows, 'importance', 4)
    return [
      { name, count: Math.min(count, MOST_GROUPS), groups: groups.map((group) => Math.min(group, MOST_GROUPS - 1)) },
    ]
  })
  return items.map((scores, k) => {
    const strata = stratify(
      scores.map((_, i) => items.reduce((total, other, j) => (j === k ? total : total + other[i]), 0)),
    )
    const tests = predictors.map(
      ({ name, count, groups }) => [name, count > 0 ? stratifiedMeansP(scores, groups, count, strata) : 1] as const,
    )
    return {
      item: response.names[k],
      flagged: tests.some(([, p]) => p < FAMILYWISE_LEVEL / (items.length * tests.length)),
      pValues: Object.fromEntries(tests),
    }
  })
}
