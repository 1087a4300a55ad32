/** Weighted least squares with a constant in each leaf. */

import type { Line, Outcome } from '../../shared/model.js'
import type { Problem } from '../problem/problem.js'
import { gather, select } from '../stats/order.js'
import { signedRoot } from '../stats/score.js'
import type { Family, Learner } from '../tree/family.js'
import { residualSupport } from './residuals.js'
import { MeanCost } from './sums.js'

interface MeanFit {
  loss: number
  mean: number
  /** Residuals within this of zero are zero but for rounding. */
  tolerance: number
}

/** Minimum, quartiles and maximum, as order statistics. */
export function fiveNumbers(y: Float64Array, rows: Int32Array): number[] {
  const values = gather(y, rows)
  return [0.5, 0.25, 0.75, 0, 1]
    .map((p) => select(values, values.length, Math.round((values.length - 1) * p)))
    .sort((a, b) => a - b)
}

/** The share of the response's weighted variance that the leaves explain on the training rows. */
export function explainedVariance(
  { response, rows }: Problem,
  leaves: { fit: { loss: number } }[],
): { rSquared?: number } {
  const total = fitMean(response.y[0], response.weight, rows).loss
  return total > 0 ? { rSquared: 1 - leaves.reduce((loss, leaf) => loss + leaf.fit.loss, 0) / total } : {}
}

function fitMean(y: Float64Array, weight: Float64Array, rows: Int32Array): MeanFit {
  // Sums about a value from the node keep their digits when the response is far from zero.
  const origin = y[rows[0]]
  let weights = 0
  let total = 0
  let squares = 0
  for (let i = 0; i < rows.length; i++) {
    const deviation = y[rows[i]] - origin
    const w = weight[rows[i]]
    weights += w
    total += w * deviation
    squares += w * deviation * deviation
  }
  const loss = Math.max(0, squares - (total * total) / weights)
  return { loss, mean: origin + total / weights, tolerance: 1e-9 * Math.sqrt(loss / weights) }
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
  const roots = problem.options.variableTest === 'score' ? new Float64Array(rowCount) : undefined
  const signs = { labels: new Int32Array(rowCount), labelCount: 2, residuals: roots && { values: roots } }
  const residuals = new Float64Array(rowCount)
  const cost = new MeanCost(residuals, weight)

  const family: Family<MeanFit> = {
    fit: (rows) => fitMean(y, weight, rows),
    assess: (leaves) => explainedVariance(problem, leaves),
    support: (leaves, held) => residualSupport(problem, leaves, held, 2),
    contrast(rows, { mean, tolerance }) {
      const { labels } = signs
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i]
        labels[row] = +(y[row] - mean > tolerance)
        residuals[row] = weight[row] * (y[row] - mean)
        if (roots) roots[row] = signedRoot(y[row] - mean)
      }
      return signs
    },
    splitCost: () => cost,
    losses(rows, { mean }) {
      const result = new Float64Array(rows.length)
      for (let i = 0; i < rows.length; i++) result[i] = weight[rows[i]] * (y[rows[i]] - mean) * (y[rows[i]] - mean)
      return result
    },
    leaf: (fit) => fit.mean,
    outcome: (leaves) => meanOutcome(problem, leaves as Line[]),
    describe: (rows, fit) => ({ value: fit.mean, box: fiveNumbers(y, rows) }),
  }
  return () => family
}
