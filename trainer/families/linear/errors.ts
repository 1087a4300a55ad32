/** The errors of a leaf's coefficients, allowing for unequal variances, weights and groups. */
import type { Equation } from '../../../shared/model.js'
import { correlationWithin, designEffect, unitsOf, widening } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { dot } from '../../stats/regression/solver.js'
import type { Variable } from '../../tree/variable.js'
import { type Inference, modelInference, only } from './coefficients.js'
import { evaluateRows } from './evaluate.js'
import type { Objective } from './objective.js'
import { leverageSandwich, type Regression, type Sandwich } from './sandwich.js'

/** What the intercept and each term multiply, by position in `rows`. */
export const termColumns = ({ terms }: Equation, variables: Variable[], rows: Int32Array): Float64Array[] => [
  new Float64Array(rows.length).fill(1),
  ...terms.map((term) => evaluateRows({ intercept: 0, terms: [{ ...term, coefficient: 1 }] }, variables, rows)),
]

/** Whether rows are not independent and alike, so that even a yes or no, whose mean sets its variance, needs a sandwich. */
export const needsSandwich = ({ options, response, design: { groups } }: Problem): boolean =>
  options.standardErrors === 'robust' && (response.weighted || groups !== undefined)

/** Pearson's χ² over its degrees of freedom, and never under one. */
export function dispersionOf({ response, weight }: ReturnType<Objective['working']>, fitted: number): number {
  return response.length > fitted ? Math.max(1, dot(response, response, weight) / (response.length - fitted)) : 1
}

/**
 * The predictor's limits are normal ones, so the covariance that it is given is widened to match the 95% t intervals:
 * all of it by the intercept's factor, and each term's variance further if its own is larger.
 */
export function widened(covariance: number[][], factors: number[]): number[][] {
  return covariance.map((row, a) =>
    row.map((value, b) => value * (a === b ? Math.max(factors[0], factors[a]) : factors[0])),
  )
}

function regressionOf(
  { variables, options, response }: Problem,
  objective: Objective,
  rows: Int32Array,
  line: Equation,
): Regression {
  const all = termColumns(line, variables, rows)
  const uncentered = (): Float64Array[] =>
    line.terms.map((term, k) => all[k + 1].map((value) => value + ('center' in term ? term.center : 0)))
  const linear = evaluateRows({ intercept: line.intercept, terms: line.terms }, variables, rows)
  const { response: residual, weight: information } = objective.working(rows, linear)
  return {
    columns: options.noIntercept ? uncentered() : all,
    residual,
    information,
    weight: gather(response.weight, rows),
  }
}

/** The correlation of scores within groups. */
export function correlationOf(
  { design }: Problem,
  rows: Int32Array,
  { residual, information, weight }: Omit<Regression, 'columns'>,
): number {
  const spreads = information.map((own, i) => Math.sqrt(own * weight[i]))
  return correlationWithin(
    unitsOf(design, rows),
    residual.map((own, i) => own * information[i]),
    spreads,
  )
}

/**
 * A sandwich is too small where the rare events happen to be absent, so events are never taken to vary less than their
 * model says. A leaf of one group or one outcome cannot show how alike a group's rows are, and takes that from `correlation`.
 */
export function eventSpreads(
  { design, response }: Problem,
  rows: Int32Array,
  sandwich: Sandwich,
  bounded: boolean,
  correlation: () => number,
): Sandwich['spreadOf'] {
  const [y] = response.y
  const alike = rows.every((row) => y[row] === 0) || (bounded && rows.every((row) => y[row] === 1))
  const borrows = alike || sandwich.blind
  const least = borrows && design.groups ? designEffect(design, rows, correlation()) : 1
  return (shares) => {
    const spread = sandwich.spreadOf(shares)
    if (borrows) return { ...spread, variance: least * spread.independent, df: Number.POSITIVE_INFINITY }
    return { ...spread, variance: Math.max(spread.variance, spread.independent) }
  }
}

const correlations = new WeakMap<Problem, number>()

function overallCorrelation(problem: Problem, objective: Objective): number {
  const { rows } = problem
  if (!correlations.has(problem))
    correlations.set(
      problem,
      correlationOf(problem, rows, regressionOf(problem, objective, rows, objective.fallback(rows))),
    )
  return correlations.get(problem) as number
}

/**
 * Rates that differ between units are skewed, so a sample often lacks the high ones, and its variance is less sure than
 * a normal one. If they follow a gamma, 1/df grows by three times the variance that they add to the leaf's log rate.
 */
function allowingForSkew(
  spreadOf: Sandwich['spreadOf'],
  { columns, information }: Regression,
  counts: boolean,
): Sandwich['spreadOf'] {
  const total = sum(information)
  const { variance, independent } = spreadOf(columns.map((column) => dot(column, columns[0], information) / total))
  return (shares) => {
    const spread = spreadOf(shares)
    return { ...spread, df: Math.max(1, 1 / (1 / spread.df + 3 * (variance - (counts ? independent : 0)))) }
  }
}

function robustInference(
  problem: Problem,
  objective: Objective,
  rows: Int32Array,
  line: Equation,
): Inference | undefined {
  const regression = regressionOf(problem, objective, rows, line)
  const sandwich = leverageSandwich(regression, unitsOf(problem.design, rows))
  if (!sandwich || (sandwich.blind && !objective.counts)) return undefined
  const plain = objective.counts
    ? eventSpreads(problem, rows, sandwich, !!objective.bounded, () => overallCorrelation(problem, objective))
    : sandwich.spreadOf
  const spreadOf = objective.overdispersed ? allowingForSkew(plain, regression, !!objective.counts) : plain
  const testsIntercept = !problem.options.noIntercept
  return {
    testsIntercept,
    errorOf(shares) {
      const { variance, df } = spreadOf(testsIntercept ? shares : shares.slice(1))
      return { se: Math.sqrt(variance), df }
    },
    covariance() {
      const { covariance } = sandwich
      const spreads = covariance.map((_, k) => spreadOf(only(k, covariance.length)))
      return widened(
        covariance.map((row, a) => row.map((value, b) => (a === b ? Math.max(value, spreads[a].variance) : value))),
        spreads.map(({ df }) => widening(df)),
      )
    },
  }
}

function countInference({ columns, information }: Regression): Inference | undefined {
  const cholesky = new Cholesky().factor([...columns.keys()], crossProducts(columns, information))
  return cholesky.kept.length < columns.length
    ? undefined
    : modelInference(cholesky.inverse(), Number.POSITIVE_INFINITY, true)
}

/** A line with another for incomplete rows was fitted to the complete ones. Least squares gives its own classical errors. */
export function leafInference(
  problem: Problem,
  objective: Objective,
  all: Int32Array,
  line: Equation,
): Inference | undefined {
  const lacking = line.incomplete?.variables.map((variable) => problem.variables[variable].values) ?? []
  const rows = all.filter((row) => !lacking.some((values) => Number.isNaN(values[row])))
  return objective.overdispersed || !objective.counts || needsSandwich(problem)
    ? robustInference(problem, objective, rows, line)
    : countInference(regressionOf(problem, objective, rows, line))
}
