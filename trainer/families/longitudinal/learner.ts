/** Curves over time (Loh and Zheng 2013). A row is a subject, and its loss is the squared error summed over its visits. */

import type { Curve } from '../../../shared/families/longitudinal.js'
import { curveAt, curveTimes } from '../../../shared/families/longitudinal.js'
import type { Problem, Visits } from '../../problem/problem.js'
import { extent, gather, mean, sum } from '../../stats/order.js'
import { scoreTest, signedRoot, summedTest } from '../../stats/score.js'
import { lowess, spline } from '../../stats/smoothers.js'
import { summedCost } from '../../tree/costs.js'
import type { Learner } from '../../tree/fitter.js'
import { Runs } from '../../tree/runs.js'
import { ranked } from '../../tree/variable.js'
import { labelPatterns } from '../multiresponse/patterns.js'
import { MeanCost } from '../split-costs.js'
import { type Parted, withArms } from '../subgroups/arms.js'

interface CurveFit {
  loss: number
  curve: Curve
}

export function longitudinalLearner(problem: Problem): Learner {
  const { response, options, rowCount, rows: trainingRows } = problem
  const { starts, ends, times, values } = response.visits as Visits
  const timeRanks = ranked(times)
  const runs = new Runs(times.length)
  const labels = new Int32Array(rowCount)
  const tested = new Float64Array(rowCount)

  function visitsOf(rows: Int32Array): Int32Array {
    const visits: number[] = []
    for (let i = 0; i < rows.length; i++)
      for (let visit = starts[rows[i]]; visit < ends[rows[i]]; visit++) visits.push(visit)
    return Int32Array.from(visits)
  }
  const [first, last] = extent(times, visitsOf(trainingRows))
  const breaks =
    options.segmentBreaks ??
    Array.from({ length: options.segments - 1 }, (_, k) => first + ((k + 1) * (last - first)) / options.segments)
  const segmentOf = Int32Array.from(times, (time) => breaks.filter((limit) => limit < time).length)
  // The scan lets each side shift the node's curve within each segment; the best few splits are then smoothed afresh.
  const amounts = [0, ...breaks].map(() => ({
    residuals: new Float64Array(rowCount),
    weights: new Float64Array(rowCount),
  }))
  const cost = {
    ...summedCost(amounts.map(({ residuals, weights }) => new MeanCost(residuals, weights))),
    subsetLimit: 9,
    shortlist: 3,
  }

  function losses(rows: Int32Array, { curve }: Pick<CurveFit, 'curve'>): Float64Array {
    return Float64Array.from(rows, (row) => {
      let total = 0
      for (let visit = starts[row]; visit < ends[row]; visit++)
        total += (values[visit] - curveAt(curve, times[visit])) ** 2
      return total
    })
  }

  const fitter: Parted<CurveFit> = {
    fit(rows) {
      const visits = visitsOf(rows)
      runs.arrange(timeRanks, visits)
      const ordered = runs.rows.subarray(0, visits.length)
      const x = gather(times, ordered)
      const curve: Curve = { start: x[0], end: x[x.length - 1], values: new Array(options.gridPoints).fill(0) }
      curve.values = (options.smoother === 'spline' ? spline : lowess)(x, gather(values, ordered), curveTimes(curve))
      return { curve, loss: sum(losses(rows, { curve })) }
    },
    contrast(rows, { curve }) {
      const signs = amounts.map(() => new Uint8Array(rows.length))
      const balance = new Int32Array(amounts.length)
      rows.forEach((row, i) => {
        balance.fill(0)
        for (const { residuals, weights } of amounts) residuals[row] = weights[row] = 0
        for (let visit = starts[row]; visit < ends[row]; visit++) {
          const residual = values[visit] - curveAt(curve, times[visit])
          const segment = segmentOf[visit]
          balance[segment] += Math.abs(residual) > 1e-12 * Math.abs(values[visit]) ? Math.sign(residual) : 0
          amounts[segment].residuals[row] += residual
          amounts[segment].weights[row]++
        }
        for (let segment = 0; segment < balance.length; segment++) signs[segment][i] = +(balance[segment] > 0)
      })
      const labelCount = labelPatterns(rows, signs, labels)
      if (options.variableTest === 'sign') return { labels, labelCount }
      // A subject with no visit in a segment is left out of its test, where a sign would count it as below the curve.
      const tests = amounts.map(({ residuals, weights }) => {
        for (let i = 0; i < rows.length; i++) tested[rows[i]] = signedRoot(residuals[rows[i]] / weights[rows[i]])
        return scoreTest(rows, { values: tested }, undefined)
      })
      return { labels, labelCount, test: summedTest(tests) }
    },
    parts(rows, fit) {
      fitter.contrast(rows, fit)
      return amounts
    },
    splitCost: () => cost,
    losses,
    leaf: (fit) => fit.curve,
    outcome: (leaves) => ({ family: 'longitudinal', leaves: leaves as Curve[] }),
    describe: (rows) => ({ value: mean(gather(values, visitsOf(rows))) }),
  }
  return withArms(problem, () => fitter)
}
