/**
 * Leaves with their own Kaplan-Meier curves. To be tested, split and pruned, a node has a relative risk in each of a few
 * periods, so that curves which cross differ as much as any others. With competing risks it has those for each cause.
 */

import type { OwnCurve } from '../../../shared/families/survival.js'
import { clamp } from '../../../shared/leaves/line.js'
import type { Leaf } from '../../../shared/model.js'
import { toOneDegree } from '../../kernels/one-degree.js'
import { varianceOf, widening } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import { type GroupTest, scoreTest, summedTest } from '../../stats/score.js'
import { summedCost, withEnoughEvents } from '../../tree/costs.js'
import type { Fitter, Learner } from '../../tree/fitter.js'
import { leavesOf } from '../../tree/node.js'
import { ranked } from '../../tree/variable.js'
import { needsSandwich } from '../linear/errors.js'
import { RateCost } from '../split-costs.js'
import { RiskSets } from './baseline.js'
import { withRobustVariances } from './influence.js'
import { kaplanMeier, ownCurve } from './kaplan-meier.js'
import { hazardsOutcome } from './outcome.js'
import { anyCause, periodsOf, withEvents } from './periods.js'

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

/** One cause in one period. Lists are by row, and `counts` and `expected` include the weights. */
interface Part {
  cause: number
  events: Float64Array
  exposed: Float64Array
  counts: Float64Array
  expected: Float64Array
  /** The cause's hazard over all the periods. */
  exposure: Float64Array
}

function partsOf(problem: Problem, cause: number, sets: RiskSets): Part[] {
  const { weight, y, causes } = problem.response
  const hazard = sets.hazard()
  const periodOf = periodsOf(sets.events, clamp(Math.floor(sum(sets.events) / 25), causes ? 1 : 2, MOST_PERIODS))
  const exposure = sets.exposure(hazard)
  const weighted = (amounts: Float64Array): Float64Array => amounts.map((amount, row) => weight[row] * amount)
  return Array.from({ length: periodOf[periodOf.length - 1] + 1 }, (_, period) => {
    const events = y[cause].map((own, row) => (periodOf[Math.max(0, sets.passed[row] - 1)] === period ? own : 0))
    const exposed = sets.whileAtRisk(hazard, (k) => Number(periodOf[k] === period))
    return { cause, events, exposed, counts: weighted(events), expected: weighted(exposed), exposure }
  })
}

export function ownCurvesLearner(problem: Problem): Learner<PeriodFit> {
  const { response, rules, options, rowCount } = problem
  const { weight, y, causes } = response
  const [event] = y
  const pooled = anyCause(problem)
  const timeRanks = ranked(response.time)
  const labels = new Int32Array(rowCount)
  const tested = { values: new Float64Array(rowCount), expected: new Float64Array(rowCount) }
  const totalOf = (amounts: Float64Array, rows: Int32Array): number =>
    rows.reduce((total, row) => total + amounts[row], 0)

  return (sample): Fitter<PeriodFit> => {
    const byCause = y.map((own) => new RiskSets(withEvents(problem, own), timeRanks, sample, y.length > 1))
    const periods = byCause.flatMap((sets, cause) => partsOf(problem, cause, sets))
    const ofInterest = periods.filter(({ cause }) => cause === 0)
    const [{ exposure }] = ofInterest
    const exposures = [...new Set(periods.map((own) => own.exposure))]
    const anyExposure = exposure.map((_, row) => exposures.reduce((total, own) => total + own[row], 0))
    const cost = {
      ...summedCost(periods.map(({ counts, expected }) => new RateCost(counts, expected))),
      subsetLimit: 9,
    }

    function losses(rows: Int32Array, { risks }: Pick<PeriodFit, 'risks'>): Float64Array {
      const result = new Float64Array(rows.length)
      periods.forEach(({ counts, expected, exposure: whole }, k) => {
        for (let i = 0; i < rows.length; i++) {
          const row = rows[i]
          result[i] +=
            2 * (risks[k] * expected[row] - (counts[row] && counts[row] * (1 + Math.log(risks[k] * whole[row]))))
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
        sum(ofInterest.map((own) => totalOf(own[part], rows))),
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
        expected: sum(ofInterest.map(({ expected }) => totalOf(expected, own))),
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
        // For each cause, a drift with time and a level. The first cause's level comes last, and gives the labels.
        const slopes = y.flatMap((_, cause) => {
          const level = periods.map((own) => Number(own.cause === cause))
          const center =
            sum(masses.map((mass, k) => level[k] * k * mass)) / sum(masses.map((mass, k) => level[k] * mass))
          return causes && (sum(level) === 1 || !(center >= 0))
            ? [level]
            : [level, level.map((own, k) => own * (k - center))]
        })
        const test = summedTest(slopes.reverse().map((own) => testOf(rows, risks, own)))
        for (const row of rows) labels[row] = +(tested.values[row] > 0)
        return { labels, labelCount: 2, test: (groups, count) => toOneDegree(test(groups, count), slopes.length) }
      },
      splitCost: () => cost,
      restrict: (own) =>
        options.minEvents ? withEnoughEvents(own, pooled.response.y[0], anyExposure, options.minEvents) : own,
      losses,
      settle(root) {
        for (const { rows, fit } of needsSandwich(problem) ? leavesOf(root) : [])
          fit.curve = withRobustVariances(ownCurve(response, rows), new RiskSets(pooled, timeRanks, rows), rows, pooled)
        return fitter
      },
      leaf: ({ rows, curve = ownCurve(response, rows) }) =>
        ({ logRisk: Math.log(riskOf(rows)), curve }) as unknown as Leaf,
      outcome(leaves) {
        const own = leaves as unknown as { logRisk: number; curve: OwnCurve }[]
        return {
          ...hazardsOutcome(byCause[0].baseline(byCause[0].hazard().jumps), problem),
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
