/** Differential item functioning: does an item depend on a predictor among people with the same total on the others? */
import type { Importance } from '../../../shared/training.js'
import { unitsOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { rank } from '../../stats/ranks.js'
import { Cholesky, sumOfSquares } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { logChiSquareTail, logFTail } from '../../stats/tails.js'
import { groupRows } from '../../tree/selection/groups.js'

const FAMILYWISE_LEVEL = 0.01
/** Totals with more distinct values than this are cut into this many equal strata. */
const MOST_STRATA = 50
const MOST_GROUPS = 200

/** What a robust test needs of the design, by position: weights, and the independent units where rows have groups. */
interface Sampling {
  weight?: Float64Array
  units?: { of: Int32Array; count: number }
}

/** The quadratic form of `excess` in the inverse of a covariance, and its rank. */
function quadraticForm(excess: Float64Array, entry: (a: number, b: number) => number): [number, number] {
  const cholesky = new Cholesky().factor([...excess.keys()], entry)
  return [sumOfSquares(cholesky.forward(cholesky.kept.map((group) => excess[group]))), cholesky.kept.length]
}

/**
 * The Cochran-Mantel-Haenszel test that mean scores differ between groups, within strata. Given the sampling, the
 * p-value is the larger of that and the robust score test's, which takes its variance from the units' own scores and
 * is referred to Hotelling's distribution. The robust test alone trusts a small group whose scores are all alike.
 */
export function stratifiedMeansP(
  scores: Float64Array,
  groups: Int32Array,
  groupCount: number,
  strata: Int32Array,
  sampling?: Sampling,
): number {
  const { weight = scores.map(() => 1), units } = sampling ?? {}
  const members: number[][] = []
  strata.forEach((stratum, i) => {
    members[stratum] ??= []
    members[stratum].push(i)
  })
  const excess = new Float64Array(groupCount)
  const [pooled, robust] = [0, 1].map(() => new Float64Array(groupCount * groupCount))
  const byUnit = Array.from(excess, () => new Float64Array(units?.count ?? 0))
  for (const own of members.filter((list) => list.length > 1)) {
    const mass = own.reduce((total, i) => total + weight[i], 0)
    const center = own.reduce((total, i) => total + weight[i] * scores[i], 0) / mass
    const [shares, weights, squares] = [0, 1, 2].map(() => new Float64Array(groupCount))
    for (const i of own) {
      const residual = weight[i] * (scores[i] - center)
      excess[groups[i]] += residual
      shares[groups[i]] += weight[i] / mass
      weights[groups[i]] += weight[i] * weight[i]
      squares[groups[i]] += (residual * residual * own.length) / (own.length - 1)
    }
    /** Adds the covariance of the stratum's excesses, from each group's sum of variances. */
    const add = (covariance: Float64Array, variances: Float64Array): void => {
      const total = sum(variances)
      for (let a = 0; a < groupCount; a++)
        for (let b = 0; b <= a; b++)
          covariance[a * groupCount + b] +=
            variances[a] * (Number(a === b) - shares[b]) + shares[a] * (total * shares[b] - variances[b])
    }
    const variance = sum(squares) / sum(weights)
    add(
      pooled,
      weights.map((square) => square * variance),
    )
    if (!units) add(robust, squares)
    else
      for (const i of own)
        for (let a = 0; a < groupCount; a++)
          byUnit[a][units.of[i]] += weight[i] * (scores[i] - center) * (Number(groups[i] === a) - shares[a])
  }
  const [statistic, df] = quadraticForm(excess, (a, b) => pooled[a * groupCount + b])
  const plain = df === 0 ? 1 : Math.exp(logChiSquareTail(statistic, df))
  if (!sampling) return plain
  const count = units?.count ?? scores.length
  const [score, width] = quadraticForm(
    excess,
    units ? crossProducts(byUnit, new Float64Array(count).fill(1)) : (a, b) => robust[a * groupCount + b],
  )
  if (width === 0 || width >= count) return 1
  const f = (score / Math.max(1e-9, count - score)) * ((count - width) / width)
  return Math.max(plain, Math.exp(logFTail(f, width, count - width)))
}

function stratify(totals: Float64Array): Int32Array {
  const strata = new Int32Array(totals.length)
  const size = rank(totals, strata).length
  return size <= MOST_STRATA ? strata : strata.map((code) => Math.floor((code * MOST_STRATA) / size))
}

export function differentialItems(problem: Problem): NonNullable<Importance['dif']> {
  const { response, variables, design, options, rows: all } = problem
  const rows = all.filter((row) => response.y.every((values) => !Number.isNaN(values[row])))
  const items = response.y.map((values) => gather(values, rows))
  const predictors = variables.flatMap(({ name, splits }, v) => {
    if (!splits) return []
    const { count, groups } = groupRows(variables, v, rows, 'importance', 4)
    return [
      { name, count: Math.min(count, MOST_GROUPS), groups: groups.map((group) => Math.min(group, MOST_GROUPS - 1)) },
    ]
  })
  const sampling = {
    weight: design.weight && gather(design.weight, rows),
    units: design.groups && unitsOf(design, rows),
  }
  return items.map((scores, k) => {
    // The variance of an item with two scores follows from its mean.
    const robust =
      options.standardErrors === 'robust' && (sampling.weight || sampling.units || new Set(scores).size > 2)
    const strata = stratify(
      scores.map((_, i) => items.reduce((total, other, j) => (j === k ? total : total + other[i]), 0)),
    )
    const tests = predictors.map(
      ({ name, count, groups }) =>
        [name, count > 0 ? stratifiedMeansP(scores, groups, count, strata, robust ? sampling : undefined) : 1] as const,
    )
    return {
      item: response.names[k],
      flagged: tests.some(([, p]) => p < FAMILYWISE_LEVEL / (items.length * tests.length)),
      pValues: Object.fromEntries(tests),
    }
  })
}
