/** Treatment effects within propensity groups, less what the covariates still explain there (analysis of covariance). */
import type { Effect } from '../../../shared/training.js'
import { gather, mean, sum } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { effectOf } from '../linear/coefficients.js'
import type { Covariate } from './balance.js'

const MOST_TERMS = 200
/** Rows that each term needs, beyond those that the cells use up. */
const ROWS_PER_TERM = 5

export interface Adjusted {
  /** The response by row, as if every row had the average covariates. */
  y: Float64Array
  /** The effect of each later arm, averaged over the groups by their size. */
  average(arms: string[]): Effect[]
}

/** Squares follow the covariates themselves, so that they are the first to go when rows are few. */
function termsOf(covariates: Covariate[], spare: number): Float64Array[] {
  const squares = covariates
    .filter(({ continuous }) => continuous)
    .map(({ values }) => values.map((value) => value * value))
  return [...covariates.map(({ values }) => values), ...squares].slice(
    0,
    Math.max(0, Math.min(MOST_TERMS, Math.floor(spare / ROWS_PER_TERM))),
  )
}

/** `groups` holds each group's rows by arm. Slopes are shared, and learned only from differences within those cells. */
export function adjust(y: Float64Array, groups: Int32Array[][], covariates: Covariate[]): Adjusted {
  const cells = groups.flat()
  const rows = Int32Array.from(cells.flatMap((cell) => [...cell]))
  const n = rows.length
  const terms = termsOf(covariates, n - cells.length)
  const withinCells = (values: Float64Array): Float64Array =>
    Float64Array.from(
      cells.flatMap((cell) => {
        const center = mean(gather(values, cell))
        return Array.from(cell, (row) => values[row] - center)
      }),
    )
  const centered = [...terms, y].map(withinCells)
  const product = crossProducts(centered, new Float64Array(n).fill(1))
  const cholesky = new Cholesky().factor([...terms.keys()], product, () => 1e-9 * n)
  const { kept } = cholesky
  const solve = (right: number[]): number[] => cholesky.backward(cholesky.forward(right))
  const slopes = solve(kept.map((term) => product(term, terms.length)))
  const centers = kept.map((term) => mean(gather(terms[term], rows)))
  const adjusted = y.map(
    (value, row) => value - sum(kept.map((term, k) => slopes[k] * (terms[term][row] - centers[k]))),
  )

  const residuals = withinCells(adjusted)
  const df = n - cells.length - kept.length
  const pooled = sum(residuals.map((residual) => residual * residual)) / df
  const sizes = cells.flatMap((cell) => Array<number>(cell.length).fill(cell.length))
  const variances = residuals.map((residual, i) =>
    sizes[i] > 1 ? (residual * residual * sizes[i] * (n - cells.length)) / (sizes[i] - 1) / df : pooled,
  )

  /** The estimate is a weighted sum of the responses, which gives its variance row by row. */
  function average(arm: string, k: number): Effect {
    const weights = groups.flatMap((arms) => {
      const share = sum(arms.map(({ length }) => length)) / n
      return arms.flatMap(({ length }, own) =>
        Array<number>(length).fill((share / length) * (+(own === k + 1) - +(own === 0))),
      )
    })
    const weighted = (values: Float64Array): number => sum(weights.map((weight, i) => weight * values[rows[i]]))
    const leverage = solve(kept.map((term) => weighted(terms[term])))
    const full = weights.map((weight, i) => weight - sum(kept.map((term, t) => leverage[t] * centered[term][i])))
    return effectOf(
      arm,
      weighted(adjusted),
      Math.sqrt(sum(full.map((weight, i) => weight * weight * variances[i]))),
      df,
    )
  }
  return { y: adjusted, average: (arms) => arms.slice(1).map(average) }
}
