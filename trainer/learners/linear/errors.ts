/** The covariance of a leaf's coefficients, allowing for overdispersion, weights and groups. */
import type { Equation } from '../../../shared/model.js'
import { sandwich } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { dot } from '../../stats/regression/solver.js'
import type { Variable } from '../../tree/variable.js'
import type { Inference } from './coefficients.js'
import { evaluateRows } from './evaluate.js'
import type { Objective } from './objective.js'

/** What the intercept and each term multiply, by position in `rows`. */
export const termColumns = ({ terms }: Equation, variables: Variable[], rows: Int32Array): Float64Array[] => [
  new Float64Array(rows.length).fill(1),
  ...terms.map((term) => evaluateRows({ intercept: 0, terms: [{ ...term, coefficient: 1 }] }, variables, rows)),
]

/** Whether rows are not independent and alike, so that only a sandwich estimate will do. */
export const needsSandwich = ({ options, response, design: { groups } }: Problem): boolean =>
  options.standardErrors === 'robust' && (response.weighted || groups !== undefined)

/** Pearson's χ² over its degrees of freedom, and never under one. */
export function dispersionOf({ response, weight }: ReturnType<Objective['working']>, fitted: number): number {
  return response.length > fitted ? Math.max(1, dot(response, response, weight) / (response.length - fitted)) : 1
}

export function leafInference(
  problem: Problem,
  objective: Objective,
  rows: Int32Array,
  line: Equation,
): Inference | undefined {
  const { variables, options } = problem
  const columns = termColumns(line, variables, rows)
  const working = objective.working(rows, evaluateRows({ ...line, limits: undefined }, variables, rows))
  const cholesky = new Cholesky().factor([...columns.keys()], crossProducts(columns, working.weight))
  const df = rows.length - columns.length
  if (cholesky.kept.length < columns.length || (df < 1 && !objective.counts)) return undefined
  const bread = cholesky.inverse()
  const scaled = (matrix: number[][], factor: number): number[][] =>
    matrix.map((row) => row.map((value) => factor * value))
  const testsIntercept = !options.noIntercept
  const hasEvents = !objective.counts || rows.some((row) => problem.response.y[0][row] > 0)
  if (needsSandwich(problem) && hasEvents && df > 0) {
    const scores = columns.map((column) => column.map((x, i) => x * working.weight[i] * working.response[i]))
    const { covariance, units } = sandwich(problem.design, rows, bread, scores)
    if (units < 2) return undefined
    const factor = (units / (units - 1)) * ((rows.length - 1) / df)
    return { covariance: scaled(covariance, factor), df: problem.design.groups ? units - 1 : df, testsIntercept }
  }
  if (!objective.counts)
    return {
      covariance: scaled(bread, dot(working.response, working.response, working.weight) / df),
      df,
      testsIntercept,
    }
  const dispersion = objective.overdispersed ? dispersionOf(working, columns.length) : 1
  return { covariance: scaled(bread, dispersion), df: dispersion > 1 ? df : Number.POSITIVE_INFINITY, testsIntercept }
}
