/** What makes one regression family differ from another, given the shared machinery of linear leaves. */

import type { Equation, Line, Outcome } from '../../../shared/model.js'
import type { NodeSummary } from '../../../shared/training.js'
import type { Sample, Solver } from '../../stats/regression/solver.js'
import type { Residuals } from '../../stats/score.js'
import type { Fitter, SplitCost } from '../../tree/fitter.js'
import type { Tally } from '../../tree/tally.js'

/** The rows of a test, their weights by position, and how many independent rows they are worth. */
export interface Tested {
  rows: Int32Array
  weight: Float64Array
  size: number
  /** A part of the linear predictor that is taken as known. */
  shift: Float64Array
  /** What the test's statistic is divided by. */
  dispersion: number
}

/** Arrays named `linear` hold the linear predictor of `rows`, in their order. */
export interface Objective {
  solver(sample: Sample, rows: Int32Array): Solver
  /** A finite fit on the intercept and arms alone, for when the solver has none. */
  fallback(rows: Int32Array): Equation
  /** Whether `fallback` is also the best fit on those columns, so that they need no solver. */
  closedForm?: boolean
  /** Present if the leaves are constant rates, which need neither solver nor design. */
  constant?: {
    tally: Tally
    fit(rows: Int32Array): { intercept: number; loss: number }
  }
  losses(rows: Int32Array, linear: Float64Array): Float64Array
  /** Writes 1 for each row above its fitted value and 0 for the rest. */
  label(rows: Int32Array, linear: Float64Array, labels: Int32Array): void
  /** Where the family has a score test: writes its terms for these rows, and labels them by the residual's sign. */
  residuals?(rows: Int32Array, linear: Float64Array, labels: Int32Array): Residuals
  /** The response and weights of a least-squares problem that matches the objective near this fit. */
  working(rows: Int32Array, linear: Float64Array): { response: Float64Array; weight: Float64Array }
  /** Whether that problem is the objective itself. If not, the best splits it finds are compared by refitting. */
  quadratic: boolean
  /** An exact split cost for leaves with no regressors. */
  constantCost?(rows: Int32Array, linear: Float64Array): SplitCost
  /** Present if the family has tests. A solver for Gi, on rows or, given `cellOf`, on the totals of the cells that the rows fall in. */
  tester?(columns: Float64Array[], tested: Tested, cellOf?: Int32Array): Solver
  summarize?: Fitter['summarize']
  assess?: Fitter['assess']
  /** Without it, leaves keep the covariance of their coefficients. */
  support?: Fitter['support']
  /** Whether the response counts events, so that an arm may have none. */
  counts?: boolean
  /** Whether a row has at most one event, so that an arm may also have nothing else. */
  bounded?: boolean
  /** Whether the response may vary more than its mean implies, so that errors always come from the sandwich. */
  overdispersed?: boolean
  /** Whether the fit is on the response's own scale, where tests are t tests. */
  onResponseScale: boolean
  /** The limits on predictions when none are asked for. */
  truncate?: 'global' | 'fitted'
  outcome(leaves: Line[]): Outcome
  describe(rows: Int32Array): Partial<NodeSummary>
}

/** Labels by the sign of the residual. A fit through the largest values has none above it, so those below are marked. */
export function labelResiduals(y: Float64Array, rows: Int32Array, linear: Float64Array, labels: Int32Array): void {
  let spread = 0
  for (let i = 0; i < rows.length; i++) spread += Math.abs(y[rows[i]] - y[rows[0]])
  const tolerance = (1e-9 * spread) / rows.length + 1e-15 * Math.abs(y[rows[0]])
  let above = 0
  for (let i = 0; i < rows.length; i++) above += labels[rows[i]] = +(y[rows[i]] - linear[i] > tolerance)
  if (above === 0) for (let i = 0; i < rows.length; i++) labels[rows[i]] = +(y[rows[i]] - linear[i] >= -tolerance)
}

export function cellTotals(cellOf: Int32Array, cellCount: number, amount: (i: number) => number): Float64Array {
  const totals = new Float64Array(cellCount)
  for (let i = 0; i < cellOf.length; i++) totals[cellOf[i]] += amount(i)
  return totals
}
