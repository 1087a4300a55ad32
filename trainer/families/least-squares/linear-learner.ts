/** Weighted least squares with linear leaves, a treatment, or both. */

import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { leastSquares } from '../../stats/regression/least-squares.js'
import { signedRoot } from '../../stats/score.js'
import type { Learner } from '../../tree/fitter.js'
import { categoryAt } from '../../tree/variable.js'
import { LinearFitter, linearDataOf } from '../linear/fitter.js'
import { cellTotals, labelResiduals, type Objective } from '../linear/objective.js'
import { residualSupport } from '../residuals.js'
import { MeanCost } from '../split-costs.js'
import { explainedVariance, fiveNumbers, meanOutcome } from './learner.js'

export const meanTester =
  (y: Float64Array): NonNullable<Objective['tester']> =>
  (columns, { rows, weight: own, size, shift }, cellOf) => {
    const rest = gather(y, rows).map((value, i) => value - shift[i])
    const count = columns[0].length
    if (!cellOf) return leastSquares({ columns, y: rest, weight: own, intercept: true }, { loss: 0, df: size - count })
    const origin = rest[0]
    const weights = cellTotals(cellOf, count, (i) => own[i])
    const means = cellTotals(cellOf, count, (i) => own[i] * (rest[i] - origin)).map(
      (total, cell) => total / weights[cell],
    )
    const within = sum(cellTotals(cellOf, count, (i) => own[i] * (rest[i] - origin - means[cellOf[i]]) ** 2))
    return leastSquares({ columns, y: means, weight: weights, intercept: true }, { loss: within, df: size - count })
  }

export function leastSquaresLearner(problem: Problem): Learner {
  const { response, treatment, variables } = problem
  const { weight } = response
  const [y] = response.y
  const weightedResiduals = new Float64Array(problem.rowCount)
  const roots = new Float64Array(problem.rowCount)
  const meanCost = new MeanCost(
    weightedResiduals,
    weight,
    treatment === undefined ? undefined : categoryAt(variables, treatment),
  )
  const meanOf = (rows: Int32Array): number =>
    rows.reduce((total, row) => total + weight[row] * y[row], 0) / sum(gather(weight, rows))

  const objective: Objective = {
    quadratic: true,
    onResponseScale: true,
    truncate: 'global',
    solver: (sample) => leastSquares(sample),
    fallback: (rows) => ({ intercept: meanOf(rows), terms: [] }),
    losses(rows, linear) {
      const result = new Float64Array(rows.length)
      for (let i = 0; i < rows.length; i++)
        result[i] = weight[rows[i]] * (y[rows[i]] - linear[i]) * (y[rows[i]] - linear[i])
      return result
    },
    label: (rows, linear, labels) => labelResiduals(y, rows, linear, labels),
    residuals(rows, linear, labels) {
      labelResiduals(y, rows, linear, labels)
      for (let i = 0; i < rows.length; i++) roots[rows[i]] = signedRoot(y[rows[i]] - linear[i])
      return { values: roots }
    },
    working(rows, linear) {
      const residuals = gather(y, rows)
      for (let i = 0; i < rows.length; i++) residuals[i] -= linear[i]
      return { response: residuals, weight: gather(weight, rows) }
    },
    constantCost(rows, linear) {
      for (let i = 0; i < rows.length; i++) weightedResiduals[rows[i]] = weight[rows[i]] * (y[rows[i]] - linear[i])
      return meanCost
    },
    tester: meanTester(y),
    assess: (leaves) => explainedVariance(problem, leaves),
    support: (leaves, held) => residualSupport(problem, leaves, held, 2),
    outcome: (leaves) => meanOutcome(problem, leaves),
    describe: (rows) => ({ value: meanOf(rows), box: fiveNumbers(y, rows) }),
  }
  const data = linearDataOf(problem)
  return (sample) => new LinearFitter(data, objective, sample)
}
