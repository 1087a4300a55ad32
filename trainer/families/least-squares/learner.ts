/** Weighted least squares with a constant in each leaf. */

import type { Line, Outcome } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { gather } from '../../stats/order.js'
import { orderStatistics } from '../../stats/ranks.js'
import type { Fitter, Learner } from '../../tree/fitter.js'
import type { Tally } from '../../tree/tally.js'
import { workspaceOf } from '../../tree/workspace.js'
import { residualSupport } from '../residuals.js'
import { MeanCost } from '../split-costs.js'

interface MeanFit {
  loss: number
  mean: number
  /** Residuals within this of zero are zero but for rounding. */
  tolerance: number
}

/** Minimum, quartiles and maximum, as order statistics. */
export function fiveNumbers(y: Float64Array, rows: Int32Array): number[] {
  const places = [0.5, 0.25, 0.75, 0, 1].map((p) => Math.round((rows.length - 1) * p))
  return orderStatistics(gather(y, rows), places).sort((a, b) => a - b)
}

/** About the weighted mean. Sums about one of the values keep their digits when the response is far from zero. */
function squaredError(y: Float64Array, weight: Float64Array, rows: Int32Array): number {
  const origin = y[rows[0]]
  const sums = new Float64Array(3)
  for (let i = 0; i < rows.length; i++) {
    const deviation = y[rows[i]] - origin
    sums[0] += weight[rows[i]]
    sums[1] += weight[rows[i]] * deviation
    sums[2] += weight[rows[i]] * deviation * deviation
  }
  return sums[2] - (sums[1] * sums[1]) / sums[0]
}

/** The share of the response's weighted variance that the leaves explain on the training rows. */
export function explainedVariance(
  { response, rows }: Problem,
  leaves: { fit: { loss: number } }[],
  total = squaredError(response.y[0], response.weight, rows),
): { rSquared?: number } {
  return total > 0 ? { rSquared: 1 - leaves.reduce((loss, leaf) => loss + leaf.fit.loss, 0) / total } : {}
}

const meansOf = ({ response: { y, weight, weighted }, options }: Problem): Tally => ({
  kind: 'means',
  response: y[0],
  weight: weighted ? weight : undefined,
  scored: options.variableTest === 'score',
  leaf: (mean) => mean,
})

function fitMean({ variables, rowCount }: Problem, tally: Tally, rows: Int32Array): MeanFit {
  const sums = workspaceOf(variables, rowCount).sums(rows, tally)
  return { loss: sums[2], mean: sums[0], tolerance: 1e-9 * Math.sqrt(sums[2] / sums[1]) }
}

export function meanOutcome({ options: { horizon, event }, response }: Problem, leaves: Line[]): Outcome {
  if (horizon === undefined) return { family: 'least-squares', leaves }
  return {
    family: 'restricted-mean',
    horizon,
    observed: { time: response.timeName as string, ...(event !== undefined && { event }) },
    leaves,
  }
}

export function meansLearner(problem: Problem): Learner<MeanFit> {
  const { response, rowCount } = problem
  const { weight } = response
  const [y] = response.y
  const tally = meansOf(problem)
  let residuals: Float64Array | undefined

  const fitter: Fitter<MeanFit> = {
    tally,
    fit: (rows) => fitMean(problem, tally, rows),
    assess: (leaves) => explainedVariance(problem, leaves, fitMean(problem, tally, problem.rows).loss),
    support: (leaves, held) => residualSupport(problem, leaves, held, 2),
    contrast: (_, { mean, tolerance }) => ({ labelCount: 2, tallied: { tally, center: mean, tolerance } }),
    splitCost(rows, { mean }) {
      residuals ??= new Float64Array(rowCount)
      for (let i = 0; i < rows.length; i++) residuals[rows[i]] = weight[rows[i]] * (y[rows[i]] - mean)
      return new MeanCost(residuals, weight)
    },
    lossSums: (rows, { mean }) => workspaceOf(problem.variables, rowCount).lossSums(rows, tally, mean),
    losses(rows, { mean }) {
      const result = new Float64Array(rows.length)
      for (let i = 0; i < rows.length; i++) result[i] = weight[rows[i]] * (y[rows[i]] - mean) * (y[rows[i]] - mean)
      return result
    },
    leaf: (fit) => fit.mean,
    outcome: (leaves) => meanOutcome(problem, leaves as Line[]),
    describe: (rows, fit) => ({ value: fit.mean, box: fiveNumbers(y, rows) }),
  }
  return () => fitter
}
