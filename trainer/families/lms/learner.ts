/** Least median of squares. A node's loss is its rows times their median absolute residual. */

import { clamp } from '../../../shared/leaves/line.js'
import type { Problem } from '../../problem/problem.js'
import { gather, median } from '../../stats/order.js'
import { leastMedianRegression, shortestHalf } from '../../stats/regression/least-median.js'
import type { Learner } from '../../tree/fitter.js'
import { fiveNumbers } from '../least-squares/learner.js'
import { LinearFitter, linearDataOf } from '../linear/fitter.js'
import { labelResiduals, type Objective } from '../linear/objective.js'
import { residualSupport } from '../residuals.js'

export function leastMedianLearner(problem: Problem): Learner {
  const [y] = problem.response.y
  const residuals = (rows: Int32Array, linear: Float64Array): Float64Array => {
    const result = gather(y, rows)
    for (let i = 0; i < rows.length; i++) result[i] -= linear[i]
    return result
  }
  const centerOf = (rows: Int32Array): number => shortestHalf(gather(y, rows)).center

  const objective: Objective = {
    quadratic: false,
    closedForm: true,
    onResponseScale: true,
    truncate: 'global',
    solver: (sample) => leastMedianRegression(sample, problem.options.seed),
    fallback: (rows) => ({ intercept: centerOf(rows), terms: [] }),
    losses: (rows, linear) => residuals(rows, linear).map(Math.abs),
    summarize: median,
    label: (rows, linear, labels) => labelResiduals(y, rows, linear, labels),
    working(rows, linear) {
      // Bounded residuals keep outliers from steering the scan.
      const response = residuals(rows, linear)
      const sizes = response.map(Math.abs)
      const bound = 2 * (median(sizes) || median(sizes.filter((size) => size > 0)) || 0)
      return {
        response: response.map((residual) => clamp(residual, -bound, bound)),
        weight: new Float64Array(rows.length).fill(1),
      }
    },
    support: (leaves, held) => residualSupport(problem, leaves, held, 1),
    outcome: (leaves) => ({ family: 'lms', leaves }),
    describe: (rows) => ({ value: centerOf(rows), box: fiveNumbers(y, rows) }),
  }
  const data = linearDataOf(problem)
  return (sample) => new LinearFitter(data, objective, sample)
}
