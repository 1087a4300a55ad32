/** Quantile regression with linear leaves: one linear family per quantile, sharing a tree. */

import type { Line } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { checkLoss } from '../../stats/losses.js'
import { gather, sum } from '../../stats/order.js'
import { quantileRegression } from '../../stats/regression/quantile.js'
import { summedCost } from '../../tree/costs.js'
import type { Fitter, Learner } from '../../tree/fitter.js'
import { Runs } from '../../tree/runs.js'
import { ranked } from '../../tree/variable.js'
import { fiveNumbers } from '../least-squares/learner.js'
import { LinearFitter, type LineFit, linearDataOf } from '../linear/fitter.js'
import { labelResiduals, type Objective } from '../linear/objective.js'
import { quantileShifts } from '../residuals.js'
import { weightedQuantiles } from './learner.js'

interface LinesFit {
  loss: number
  parts: LineFit[]
}

function quantileObjective(
  { response, options }: Problem,
  tau: number,
  quantileOf: (rows: Int32Array, tau: number) => number,
): Objective {
  const { weight } = response
  const [y] = response.y
  const losses = (rows: Int32Array, linear: Float64Array): Float64Array => {
    const result = new Float64Array(rows.length)
    for (let i = 0; i < rows.length; i++) result[i] = weight[rows[i]] * checkLoss(y[rows[i]] - linear[i], tau)
    return result
  }
  return {
    quadratic: false,
    onResponseScale: true,
    truncate: options.extrapolate ? undefined : 'global',
    solver: (sample) => quantileRegression(sample, tau),
    fallback: (rows) => ({ intercept: quantileOf(rows, tau), terms: [] }),
    losses,
    label: (rows, linear, labels) => labelResiduals(y, rows, linear, labels),
    working(rows, linear) {
      // A Newton step is the score over the density at the quantile, here that of Laplace errors with the same loss.
      const weights = gather(weight, rows)
      const sparsity = sum(losses(rows, linear)) / sum(weights) / (tau * (1 - tau))
      const scores = new Float64Array(rows.length)
      // The fit passes through some rows, whose side must not be left to rounding.
      const tolerance = 1e-9 * sparsity + 1e-15 * Math.abs(linear[0])
      for (let i = 0; i < rows.length; i++) scores[i] = sparsity * (tau - +(y[rows[i]] < linear[i] - tolerance))
      return { response: scores, weight: weights.map((w) => w / (sparsity || 1)) }
    },
    outcome: (leaves) => ({ family: 'least-squares', leaves }),
    describe: (rows) => ({ value: quantileOf(rows, tau) }),
  }
}

export function quantileLinesLearner(problem: Problem): Learner<LinesFit> {
  const taus = problem.options.quantiles as number[]
  const [y] = problem.response.y
  let order: { ranks: ReturnType<typeof ranked>; runs: Runs } | undefined
  const quantileOf = (rows: Int32Array, tau: number): number => {
    order ??= { ranks: ranked(y), runs: new Runs(problem.rowCount) }
    order.runs.arrange(order.ranks, rows)
    return weightedQuantiles(order.runs, y, problem.response.weight, [tau])[0]
  }
  const members = taus.map((tau) => ({
    data: linearDataOf(problem),
    objective: quantileObjective(problem, tau, quantileOf),
  }))
  const labels = new Int32Array(problem.rowCount)

  return (sample): Fitter<LinesFit> => {
    const fitters = members.map(({ data, objective }) => new LinearFitter(data, objective, sample))
    return {
      fit(rows, parent) {
        const parts = fitters.map((fitter, q) => fitter.fit(rows, parent?.parts[q]))
        return { parts, loss: sum(parts.map((part) => part.loss)) }
      },
      contrast(rows, { parts }) {
        fitters.forEach((fitter, q) => {
          const signs = fitter.contrast(rows, parts[q]).labels as Int32Array
          for (let i = 0; i < rows.length; i++) labels[rows[i]] = (q === 0 ? 0 : labels[rows[i]]) + signs[rows[i]]
        })
        return { labels, labelCount: taus.length + 1 }
      },
      splitCost: (rows, { parts }) => summedCost(fitters.map((fitter, q) => fitter.splitCost(rows, parts[q]))),
      losses: (rows, { parts }) =>
        fitters
          .map((fitter, q) => fitter.losses(rows, parts[q]))
          .reduce((total, more) => total.map((loss, i) => loss + more[i])),
      calibrate(leaves, held) {
        quantileShifts(problem, leaves, held).forEach((shifts, l) => {
          for (const [q, { line }] of leaves[l].fit.parts.entries()) line.intercept += shifts[q]
        })
      },
      leaf: ({ parts }) => fitters.map((fitter, q) => fitter.leaf(parts[q]) as Line),
      outcome: (leaves) => ({ family: 'quantile', quantiles: taus, leaves: leaves as Line[][] }),
      describe(rows, { parts }) {
        const summaries = fitters.map((fitter, q) => fitter.describe(rows, parts[q]))
        const coefficients = summaries.flatMap(({ coefficients: table = [] }, q) =>
          table.map((row) => (taus.length > 1 ? { ...row, term: `${row.term} [${taus[q]}]` } : row)),
        )
        return {
          value: summaries[0].value,
          values: summaries.map(({ value }) => Number(value)),
          box: fiveNumbers(y, rows),
          coefficients,
        }
      },
    }
  }
}
