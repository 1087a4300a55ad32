/** Squares and products of covariates. There are too many to carry, so only those that stand out from chance are kept. */
import type { Design } from '../../problem/design/design.js'
import { unitsOf } from '../../problem/design/variance.js'
import { gather, sum } from '../../stats/order.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { chiSquareCritical } from '../../stats/tails.js'
import type { Covariate } from './balance.js'

/** The chance that a search keeps any term that is only noise. */
const LEVEL = 0.05
const MOST_KEPT = 20
/** The search takes rows times the square of the covariates, so in large tables it covers only the first so many. */
const MOST_WORK = 1e9
const MOST_FACTORS = 100

export const criticalScore = (tests: number): number => chiSquareCritical(Math.log(LEVEL / Math.max(1, tests)), 1)

/** Gives the χ² for the sum of some parts, by position in `rows`, having a mean of zero. Its variance is the units' own. */
export function scorerOf(design: Design, rows: Int32Array): (partAt: (i: number) => number) => number {
  const { of, count } = unitsOf(design, rows)
  return (partAt) => {
    const totals = new Float64Array(count)
    for (let i = 0; i < rows.length; i++) totals[of[i]] += partAt(i)
    return sum(totals) ** 2 / sum(totals.map((total) => total * total)) || 0
  }
}

export const productOf = (a: Covariate, b: Covariate): Covariate => ({
  variable: a === b ? `${a.variable}²` : `${a.variable} × ${b.variable}`,
  values: a.values.map((value, row) => value * b.values[row]),
  continuous: a.continuous || b.continuous,
})

/**
 * The squares and products whose sum under any of the `contrasts` is clearly not zero, strongest first. A contrast has
 * a multiplier for each of `rows`: those of a difference between arms, or weighted residuals.
 */
export function clearProducts(
  covariates: Covariate[],
  rows: Int32Array,
  contrasts: Float64Array[],
  design: Design,
): Covariate[] {
  const factors = covariates
    .toSorted((a, b) => +b.continuous - +a.continuous)
    .slice(0, Math.min(MOST_FACTORS, Math.sqrt(MOST_WORK / rows.length)))
  const pairs = factors.flatMap((first, a) =>
    factors
      .slice(0, a + 1)
      .flatMap((second, b) => ((a === b ? first.continuous : first.variable !== second.variable) ? [[b, a]] : [])),
  )
  const columns = factors.map(({ values }) => gather(values, rows))
  const squares = columns.map((column) => column.map((value) => value * value))
  const critical = criticalScore(pairs.length * contrasts.length)
  const scoreOf = scorerOf(design, rows)
  const scores = new Float64Array(pairs.length)
  for (const multipliers of contrasts) {
    const total = crossProducts(columns, multipliers)
    const variance = crossProducts(
      squares,
      multipliers.map((value) => value * value),
    )
    pairs.forEach(([a, b], k) => {
      const score = total(a, b) ** 2 / variance(a, b)
      if (!(score > critical)) return
      // A robust score cannot exceed the number of groups, so of theirs it is only asked to pass as a single test.
      if (design.groups && scoreOf((i) => multipliers[i] * columns[a][i] * columns[b][i]) <= criticalScore(1)) return
      scores[k] = Math.max(scores[k], score)
    })
  }
  return [...pairs.keys()]
    .filter((k) => scores[k] > 0)
    .sort((j, k) => scores[k] - scores[j])
    .slice(0, MOST_KEPT)
    .map((k) => productOf(factors[pairs[k][0]], factors[pairs[k][1]]))
}
