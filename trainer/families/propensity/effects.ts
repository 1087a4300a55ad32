/** Treatment effects within propensity groups, less what the covariates still explain there (analysis of covariance). */
import type { Effect } from '../../../shared/training.js'
import type { Design } from '../../problem/design/design.js'
import { unitsOf, varianceOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, joined, sum } from '../../stats/order.js'
import { sumOfSquares } from '../../stats/regression/cholesky.js'
import { effectOf } from '../linear/coefficients.js'
import { massOf, meanOf, multipliersOf, rowsOf, type Stratum } from './balance.js'
import { less, type Regression, withinCells } from './regression.js'
import type { Adjustment } from './terms.js'

/** With this many independent rows for each term, their leverage is too small to matter. */
const AMPLE_ROWS = 200
const LEAST_KEPT = 0.02
/** A variance on fewer degrees of freedom gives no interval. */
const LEAST_DF = 1.5

/** An effect, and why it has no interval if it has none. */
export interface Estimate {
  effect: Effect
  lacks?: 'units'
}

const cellsOf = (strata: Stratum[]): Int32Array =>
  joined(strata.flat().map(({ length }, cell) => new Int32Array(length).fill(cell)))

function isBinary(y: Float64Array, rows: Int32Array): boolean {
  const seen = new Set<number>()
  return rows.every((row) => seen.add(y[row]).size <= 2)
}

/** The response by row, as if every row had the average covariates. */
export function adjustedResponse({ response, rows }: Problem, { terms, slopes, ownSlopes }: Adjustment): Float64Array {
  const { y, weight } = response
  const shift = sum(terms.map((term, k) => (ownSlopes.has(term) ? 0 : slopes[k] * meanOf(term, rows, weight))))
  return less(y[0], terms, slopes).map((value) => value + shift)
}

/**
 * The slopes are fitted to the same rows, which shrinks their residuals, and most of all a group's where a term is
 * constant within groups. This gives, by position, the share of its unit's variance that is left for that reason.
 */
function keptShares(
  design: Design,
  strata: Stratum[],
  { centered, cholesky }: Regression,
  multipliers: Float64Array,
  weight: Float64Array,
): Float64Array {
  const [rows, cells] = [rowsOf(strata), cellsOf(strata)]
  const kept = new Float64Array(rows.length).fill(1)
  if (centered.length === 0 || (!design.groups && rows.length > AMPLE_ROWS * centered.length)) return kept
  const masses = strata.flat().map((cell) => massOf(cell, weight))
  const units = unitsOf(design, rows)
  const members = Array.from({ length: units.count }, (): number[] => [])
  for (let i = 0; i < rows.length; i++) members[units.of[i]].push(i)
  for (const own of members) {
    const size = sum(own.map((i) => multipliers[i] ** 2 / weight[rows[i]]))
    const pieces = new Map<number, number>()
    for (const i of own) pieces.set(cells[i], (pieces.get(cells[i]) ?? 0) + multipliers[i])
    const left = size - sum([...pieces].map(([cell, total]) => total ** 2 / masses[cell]))
    if (!(left > 1e-9 * size)) continue
    const pulls = centered.map((term) => own.reduce((total, i) => total + multipliers[i] * term[i], 0))
    const share = Math.max(LEAST_KEPT, 1 - sumOfSquares(cholesky.forward(pulls)) / left)
    for (const i of own) kept[i] = share
  }
  return kept
}

function estimateOf(arm: string, estimate: number, error: { variance: number; df: number } | undefined): Estimate {
  if (!error || error.df < LEAST_DF) return { effect: { arm, estimate }, lacks: 'units' }
  return { effect: effectOf(arm, estimate, Math.sqrt(error.variance), error.df) }
}

/** Each later arm against the first, averaged over the strata by their weight. `y` is the adjusted response. */
export function averageEffects(problem: Problem, strata: Stratum[], fit: Adjustment, y: Float64Array): Estimate[] {
  const { response, options } = problem
  const { weight, classes } = response
  const robust = options.standardErrors === 'robust'
  const design = robust ? problem.design : {}
  const [rows, cells] = [rowsOf(strata), cellsOf(strata)]
  const weights = gather(weight, rows)
  const mass = sum(weights)
  // An arm that by chance has few events of a binary outcome seems hardly to vary, so the pooled variance is the least.
  const leastVariance = isBinary(response.y[0], rows)
    ? sum(fit.residuals.map((residual, i) => weights[i] * residual * residual)) / mass
    : 0
  return classes.slice(1).map((name, k) => {
    const plain = multipliersOf(strata, k + 1, weight)
    const differenceIn = (values: Float64Array): number => sum(plain.map((own, i) => own * values[rows[i]]))
    const estimate = differenceIn(y)
    // The estimate is a weighted sum of the responses, which gives its variance unit by unit.
    const pulls = fit.cholesky.backward(fit.cholesky.forward(fit.terms.map(differenceIn)))
    const multipliers = less(new Float64Array(rows.length), fit.centered, pulls).map(
      (own, i) => plain[i] + weights[i] * own,
    )
    const kept = keptShares(design, strata, fit, multipliers, weight)
    const influence = multipliers.map((own, i) => (own * fit.residuals[i]) / Math.sqrt(kept[i]))
    const error = varianceOf(design, rows, influence, { shares: multipliers, cells })
    if (!error || !robust)
      return estimateOf(
        name,
        estimate,
        error && { ...error, df: rows.length - strata.flat().length - fit.terms.length },
      )

    // Where the effect varies, its average also depends on which rows were sampled.
    const effects = new Float64Array(y.length)
    for (const arms of strata) {
      const effect = meanOf(y, arms[k + 1], weight) - meanOf(y, arms[0], weight)
      for (const row of joined(arms)) effects[row] = effect - estimate
    }
    fit.terms.forEach((term, t) => {
      const own = fit.ownSlopes.get(term)
      if (own)
        for (const row of rows)
          effects[row] += (+(own.arm === k + 1) - +(own.arm === 0)) * fit.slopes[t] * own.values[row]
    })
    const sampling = varianceOf(
      design,
      rows,
      weights.map((own, i) => (own * effects[rows[i]]) / mass),
    )
    const squares = multipliers.map((own) => own * own)
    return estimateOf(name, estimate, {
      variance: Math.max(error.variance + (sampling?.variance ?? 0), leastVariance * sum(squares)),
      df: (error.df * sum(squares.map((own, i) => own * kept[i]))) / sum(squares),
    })
  })
}

/** The effects within one node, taking the slopes as known. `y` is the adjusted response. */
export function nodeEffects({ response, options, design }: Problem, arms: Stratum, y: Float64Array): Effect[] {
  const { weight, classes } = response
  const [rows, cells, residuals] = [rowsOf([arms]), cellsOf([arms]), withinCells(y, [arms], weight)]
  const df = rows.length - arms.length
  return classes.slice(1).map((name, k) => {
    const estimate = meanOf(y, arms[k + 1], weight) - meanOf(y, arms[0], weight)
    const shares = multipliersOf([arms], k + 1, weight)
    if (options.standardErrors === 'model') {
      const pooled = sum(residuals.map((residual) => residual * residual)) / df
      return effectOf(name, estimate, Math.sqrt(pooled * sum(shares.map((share) => share * share))), df)
    }
    const influence = shares.map((share, i) => share * residuals[i])
    return estimateOf(name, estimate, varianceOf(design, rows, influence, { shares, cells })).effect
  })
}
