/** Logistic regression of a yes/no response. */

import { chanceOf } from '../../../shared/families/logistic.js'
import type { Equation } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { logisticRegression } from '../../stats/regression/glm.js'
import type { Learner } from '../../tree/fitter.js'
import { categoryAt } from '../../tree/variable.js'
import { LinearFitter, linearDataOf } from '../linear/fitter.js'
import { cellTotals, type Objective } from '../linear/objective.js'
import { ShareCost } from '../split-costs.js'

export function logisticLearner(problem: Problem): Learner {
  const { response, treatment, variables, rowCount, options } = problem
  const { weight, estimates, classes } = response
  const [y] = response.y
  const arms = treatment === undefined ? undefined : categoryAt(variables, treatment)
  const events = y.map((value, row) => value * weight[row])
  const cost = new ShareCost(events, weight, arms)
  const excess = { values: new Float64Array(rowCount), expected: new Float64Array(rowCount) }
  const byArm = (rows: Int32Array): Int32Array[] =>
    arms?.levels.map((_, arm) => rows.filter((row) => arms.codes[row] === arm)) ?? [rows]
  const isMixed = (rows: Int32Array): boolean => rows.some((row) => y[row] !== y[rows[0]])
  const shareOf = (rows: Int32Array): number => sum(gather(events, rows)) / sum(gather(weight, rows))
  const overall = (sum(gather(events, problem.rows)) + 0.5) / (problem.rows.length + 1)

  /**
   * If the rows all have one outcome, one more row is added with the surrounding share of events, to keep the log odds
   * finite.
   */
  const safeShare = (rows: Int32Array, usual: number): number =>
    isMixed(rows) ? shareOf(rows) : ((y[rows[0]] ?? 0) * rows.length + usual) / (rows.length + 1)

  function fallback(rows: Int32Array): Equation {
    const pooled = safeShare(rows, overall)
    const [intercept, ...others] = byArm(rows)
      .map((own) => (isMixed(rows) ? safeShare(own, pooled) : pooled))
      .map((share) => Math.log(share / (1 - share)))
    return {
      intercept,
      terms: others.map((own, k) => ({ variable: treatment as number, level: k + 1, coefficient: own - intercept })),
    }
  }

  const residuals: Objective['residuals'] = (rows, linear, labels) => {
    for (let i = 0; i < rows.length; i++) {
      const [row, chance] = [rows[i], chanceOf(linear[i])]
      labels[row] = y[row]
      excess.values[row] = y[row] - chance
      excess.expected[row] = chance * (1 - chance)
    }
    return excess
  }

  const objective: Objective = {
    quadratic: false,
    onResponseScale: false,
    closedForm: true,
    counts: true,
    bounded: true,
    truncate: options.extrapolate ? undefined : 'fitted',
    solver: (sample, rows) => (byArm(rows).every(isMixed) ? logisticRegression(sample) : { solve: () => undefined }),
    fallback,
    losses: (rows, linear) =>
      linear.map((logit, i) => -2 * weight[rows[i]] * Math.log(chanceOf(y[rows[i]] ? logit : -logit))),
    label(rows, linear, labels) {
      for (let i = 0; i < rows.length; i++)
        labels[rows[i]] = estimates ? +(estimates[rows[i]] > chanceOf(linear[i])) : y[rows[i]]
    },
    residuals: estimates ? undefined : residuals,
    working(rows, linear) {
      const variances = linear.map((logit) => chanceOf(logit) * chanceOf(-logit))
      return {
        response: linear.map((logit, i) => (y[rows[i]] - chanceOf(logit)) / variances[i]),
        weight: variances.map((variance, i) => weight[rows[i]] * variance),
      }
    },
    constantCost: () => cost,
    tester(columns, { rows, weight: own, shift }, cellOf) {
      const observed = gather(y, rows)
      // A cell's rows can be summed into one only if they have the same offset.
      if (!cellOf || shift.some((known) => known !== 0)) {
        const byRow = cellOf ? columns.map((column) => gather(column, cellOf)) : columns
        return logisticRegression({ columns: byRow, y: observed, weight: own, intercept: true }, shift, true)
      }
      const trials = cellTotals(cellOf, columns[0].length, (i) => own[i])
      const shares = cellTotals(cellOf, trials.length, (i) => own[i] * observed[i]).map(
        (total, cell) => total / trials[cell],
      )
      return logisticRegression({ columns, y: shares, weight: trials, intercept: true }, undefined, true)
    },
    outcome: (leaves) => ({ family: 'logistic', classes, leaves }),
    describe(rows) {
      const [count, share] = [sum(gather(y, rows)), shareOf(rows)]
      const classWeights = [(1 - share) * rows.length, share * rows.length]
      return {
        value: share,
        events: count,
        classCounts: [rows.length - count, count],
        ...(response.weighted && { classWeights }),
      }
    },
  }
  const data = linearDataOf(problem)
  return (sample) => new LinearFitter(data, objective, sample)
}
