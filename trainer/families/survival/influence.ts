/** Each subject's part in the error of a cumulative hazard, from which its robust variance follows. */
import type { OwnCurve } from '../../../shared/families/survival.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import { varianceOf, widening } from '../../problem/design/variance.js'
import type { Problem, Response } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import type { Hazard, RiskSets } from './baseline.js'
import { overTies } from './ties.js'

/** The influence on the log of the baseline after `passed` event times. `risks` are by position, times the weights. */
export function baselineInfluence(
  sets: RiskSets,
  { jumps, failing }: Hazard,
  passed: number,
  rows: Int32Array,
  risks: Float64Array,
  { weight, y: [event] }: Response,
): Float64Array {
  const perEvent = new Float64Array(passed)
  const expected = new Float64Array(passed + 1)
  for (let k = 0; k < passed; k++) {
    const [growth, square] = [1, 2].map((power) => overTies(sets.counts[k] || 1, failing[k] ?? 0, (u) => u ** power))
    perEvent[k] = (jumps[k] * square) / (sets.events[k] * growth)
    expected[k + 1] = expected[k] + (jumps[k] / growth) * perEvent[k]
  }
  const hazard = sum(jumps.subarray(0, passed))
  return risks.map((risk, i) => {
    const row = rows[i]
    const [from, to] = [sets.entered[row], sets.passed[row]]
    const atEvent = event[row] === 1 && to <= passed ? weight[row] * perEvent[to - 1] : 0
    return (atEvent - risk * (expected[Math.min(to, passed)] - expected[Math.min(from, passed)])) / hazard
  })
}

/**
 * The knots at which a variance is computed, as counts of event times. They are sparser where it changes slowly, and
 * include the last.
 */
export function knotsOf(count: number): number[] {
  const knots: number[] = []
  for (let passed = 1; passed <= count; passed += Math.max(1, Math.floor(0.4 * Math.min(passed, count - passed))))
    knots.push(passed)
  return knots
}

/** Multiplies Greenwood's variances by the design effect at the next knot, where that is above one. `sets` are the leaf's own. */
export function withRobustVariances(curve: OwnCurve, sets: RiskSets, rows: Int32Array, problem: Problem): OwnCurve {
  const { design, response } = problem
  const weights = gather(response.weight, rows)
  const hazard = sets.hazard()
  const knots = knotsOf(sets.times.length)
  const factors = knots.map((passed) => {
    const influence = baselineInfluence(sets, hazard, passed, rows, weights, response)
    const found = varianceOf(design, rows, influence)
    const independent = sum(influence.map((own) => own * own))
    // With one unit, its rows are taken to be copies of one another.
    if (!found) return { robust: 0, effect: rows.length, widened: 1 }
    return {
      robust: found.variance,
      effect: Math.max(1, found.variance / independent || 1),
      widened: widening(found.df),
    }
  })
  const variances = curve.variances.map((variance, step) => {
    const passed = countUpTo(sets.times, curve.times[step])
    const { robust, effect, widened } = factors[countUpTo(knots, passed - 1)]
    return Number((widened * Math.max(variance * effect, robust)).toPrecision(7))
  })
  return { ...curve, variances }
}
