/**
 * Leaves with their own Kaplan-Meier curves. To be tested, split and pruned, a node has a relative risk in each of a few
 * periods, so that curves which cross differ as much as any others.
 */

import type { OwnCurve } from '../../../shared/families/survival.js'
import type { Leaf } from '../../../shared/model.js'
import { toOneDegree } from '../../kernels/one-degree.js'
import { varianceOf, widening } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import { type GroupTest, scoreTest } from '../../stats/score.js'
import { summedCost, withEnoughEvents } from '../../tree/costs.js'
import type { Fitter, Learner } from '../../tree/fitter.js'
import { leavesOf } from '../../tree/node.js'
import { ranked } from '../../tree/variable.js'
import { needsSandwich } from '../linear/errors.js'
import { RateCost } from '../split-costs.js'
import { RiskSets } from './baseline.js'
import { withRobustVariances } from './influence.js'
import { kaplanMeier, ownCurve } from './kaplan-meier.js'

const MOST_PERIODS = 4
/** Each period's risk is shrunk toward its parent's by this many events. */
const PRIOR_EVENTS = 1

interface PeriodFit {
  loss: number
  rows: Int32Array
  risks: number[]
  /** A final leaf's curve, where its variances allow for weights and groups. */
  curve?: OwnCurve
}

/** The period of each event time, so that periods hold about as many events each. */
function periodsOf({ events }: RiskSets): number[] {
  const total = sum(events)
  const count = Math.max(2, Math.min(MOST_PERIODS, Math.floor(total / 25)))
  let [before, period, last] = [0, -1, -1]
  return events.map((own) => {
    const slice = Math.floor((count * before) / total)
    period += Number(slice > last)
    last = slice
    before += own
    return period
  })
}

export function ownCurvesLearner(problem: Problem): Learner<PeriodFit> {
  const { response, rules, options, rowCount } = problem
  const {
    weight,
    y: [event],
  } = response
  const timeRanks = ranked(response.time)
  const labels = new Int32Array(rowCount)
  const tested = { values: new Float64Array(rowCount), expected: new Float64Array(rowCount) }
  const totalOf = (amounts: Float64Array, rows: Int32Array): number =>
    rows.reduce((total, row) => total + amounts[row], 0)

  return (sample): Fitter<PeriodFit> => {
    const sets = new RiskSets(response, timeRanks, sample)
    const jumps = sets.jumps()
    const periodOf = periodsOf(sets)
    const exposure = sets.exposure(jumps)
    const weighted = (amounts: Float64Array): Float64Array => amounts.map((amount, row) => weight[row] * amount)
    const periods = Array.from({ length: periodOf[periodOf.length - 1] + 1 }, (_, period) => {
      const events = event.map((own, row) => (periodOf[Math.max(0, sets.passed[row] - 1)] === period ? own : 0))
      const exposed = sets.whileAtRisk(jumps.map((jump, k) => (periodOf[k] === period ? jump : 0)))
      return { events, exposed, counts: weighted(events), expected: weighted(exposed) }
    })
    const cost = {
      ...summedCost(periods.map(({ counts, expected }) => new RateCost(counts, expected))),
      subsetLimit: 9,
    }

    function losses(rows: Int32Array, { risks }: Pick<PeriodFit, 'risks'>): Float64Array {
      const result = new Float64Array(rows.length)
      periods.forEach(({ counts, expected }, k) => {
        for (let i = 0; i < rows.length; i++) {
          const row = rows[i]
          result[i] +=
            2 * (risks[k] * expected[row] - (counts[row] && counts[row] * (1 + Math.log(risks[k] * exposure[row]))))
        }
      })
      return result
    }

    /** The score test of a difference in risk that is `slopes[k]` in period k. */
    function testOf(rows: Int32Array, risks: number[], slopes: number[]): GroupTest {
      for (const row of rows) tested.values[row] = tested.expected[row] = 0
      periods.forEach(({ events, exposed }, k) => {
        for (const row of rows) {
          tested.values[row] += slopes[k] * (events[row] - risks[k] * exposed[row])
          tested.expected[row] += slopes[k] * slopes[k] * risks[k] * exposed[row]
        }
      })
      return scoreTest(rows, tested, rules.weight)
    }

    function riskOf(rows: Int32Array): number {
      const [observed, expected] = (['counts', 'expected'] as const).map((part) =>
        sum(periods.map((own) => totalOf(own[part], rows))),
      )
      return observed > 0 ? observed / expected : 0.5 / (expected + 0.5)
    }

    /** The variance of the log of a leaf's risk against that of all the rows. */
    function riskVariance(rows: Int32Array): number {
      const plain = Math.max(0, 1 / (totalOf(event, rows) || 0.5) - 1 / totalOf(event, sample))
      if (!needsSandwich(problem) || rows.length === sample.length) return plain
      const inLeaf = new Uint8Array(rowCount)
      for (const row of rows) inLeaf[row] = 1
      const parts = [sample.filter((row) => !inLeaf[row]), rows].map((own) => ({
        risk: riskOf(own),
        expected: sum(periods.map(({ expected }) => totalOf(expected, own))),
      }))
      const rest = 1 - (parts[1].risk * parts[1].expected) / sum(parts.map(({ risk, expected }) => risk * expected))
      const influence = Float64Array.from(sample, (row) => {
        const { risk, expected } = parts[inLeaf[row]]
        return ((inLeaf[row] ? rest : -rest) * weight[row] * (event[row] / risk - exposure[row])) / expected
      })
      const shares = Float64Array.from(sample, (row) => (weight[row] * exposure[row]) / parts[inLeaf[row]].expected)
      const found = varianceOf(problem.design, sample, influence, { shares, cells: sample.map((row) => inLeaf[row]) })
      return found && Number.isFinite(found.variance) ? Math.max(plain, found.variance) * widening(found.df) : plain
    }

    const fitter: Fitter<PeriodFit> = {
      fit(rows, parent) {
        const risks = periods.map(
          ({ counts, expected }, k) =>
            (totalOf(counts, rows) + PRIOR_EVENTS) / (totalOf(expected, rows) + PRIOR_EVENTS / (parent?.risks[k] ?? 1)),
        )
        return { rows, risks, loss: sum(losses(rows, { risks })) }
      },
      contrast(rows, { risks }) {
        const masses = periods.map(({ expected }, k) => risks[k] * totalOf(expected, rows))
        const center = sum(masses.map((mass, k) => k * mass)) / sum(masses)
        const drift = testOf(
          rows,
          risks,
          risks.map((_, k) => k - center),
        )
        const level = testOf(
          rows,
          risks,
          risks.map(() => 1),
        )
        for (const row of rows) labels[row] = +(tested.values[row] > 0)
        return {
          labels,
          labelCount: 2,
          test: (groups, count) => toOneDegree(level(groups, count) + drift(groups, count), 2),
        }
      },
      splitCost: () => cost,
      restrict: (own) => (options.minEvents ? withEnoughEvents(own, event, exposure, options.minEvents) : own),
      losses,
      settle(root) {
        for (const { rows, fit } of needsSandwich(problem) ? leavesOf(root) : [])
          fit.curve = withRobustVariances(
            ownCurve(response, rows),
            new RiskSets(response, timeRanks, rows),
            rows,
            problem,
          )
        return fitter
      },
      leaf: ({ rows, curve = ownCurve(response, rows) }) =>
        ({ logRisk: Math.log(riskOf(rows)), curve }) as unknown as Leaf,
      outcome(leaves) {
        const own = leaves as unknown as { logRisk: number; curve: OwnCurve }[]
        return {
          ...sets.outcome(jumps, problem),
          stepped: true,
          curves: own.map(({ curve }) => curve),
          leaves: own.map(({ logRisk }) => logRisk),
        }
      },
      describe: (rows) => ({
        value: riskOf(rows),
        events: totalOf(event, rows),
        kaplanMeier: [kaplanMeier(response, rows)],
      }),
      support: (leaves) => ({
        leaves: leaves.map(({ rows }) => ({
          covariance: [[riskVariance(rows)]],
          drift: [[0]],
        })),
        knots: [0],
        variances: [0],
      }),
    }
    return fitter
  }
}
