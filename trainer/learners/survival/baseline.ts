/** The baseline hazard of a sample, by Breslow's formula. */

import type { Hazards } from '../../../shared/families/survival.js'
import type { Baseline } from '../../../shared/leaves/hazards.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { Problem, Response } from '../../problem/problem.js'
import { ticks } from '../../stats/ticks.js'
import type { ranked } from '../../tree/variable.js'

export class RiskSets {
  /** The sample's distinct event times. */
  readonly times: number[] = []
  /** The weighted number of events at each. */
  readonly events: number[] = []
  /** For every row of the table, how many of those times are at or before its own. */
  readonly passed: Int32Array
  /** The same for its time of entry. It is at risk at the event times after these, up to `passed`. */
  readonly entered: Int32Array
  private readonly lastFollowUp: number

  constructor(
    private readonly response: Response,
    { codes, distinct }: ReturnType<typeof ranked>,
    private readonly sample: Int32Array,
  ) {
    const byRank = new Float64Array(distinct.length + 1)
    let last = 0
    for (let i = 0; i < sample.length; i++) {
      byRank[codes[sample[i]]] += response.weight[sample[i]] * response.y[0][sample[i]]
      last = Math.max(last, codes[sample[i]])
    }
    this.lastFollowUp = distinct[last]
    // A fold may hold no event at all; half of one at the end of follow-up keeps its hazard positive.
    if (!byRank.some((count) => count > 0)) byRank[last] = 0.5
    const through = new Int32Array(byRank.length)
    byRank.forEach((count, rank) => {
      if (count > 0) {
        this.times.push(distinct[rank])
        this.events.push(count)
      }
      through[rank] = this.times.length
    })
    this.passed = codes.map((rank) => through[rank])
    const { entry } = response
    this.entered = entry ? Int32Array.from(entry, (time) => countUpTo(this.times, time)) : new Int32Array(codes.length)
  }

  /**
   * The hazard's jump at each event time, given each row's relative risk; with no risks, Nelson and Aalen's. It is
   * scaled to expect as many events as there are, so that a relative risk of one is the sample's average.
   */
  jumps(risks?: Float64Array): Float64Array {
    const { sample, passed, entered, events } = this
    const { weight } = this.response
    const atRisk = new Float64Array(events.length + 2)
    const present = new Float64Array(events.length + 2)
    for (let i = 0; i < sample.length; i++) {
      const row = sample[i]
      const risk = weight[row] * (risks ? risks[row] : 1)
      atRisk[passed[row]] += risk
      present[passed[row]] += weight[row]
      atRisk[entered[row]] -= risk
      present[entered[row]] -= weight[row]
    }
    const jumps = new Float64Array(events.length)
    let observed = 0
    let expected = 0
    for (let k = events.length; k > 0; k--) {
      atRisk[k] += atRisk[k + 1]
      present[k] += present[k + 1]
      jumps[k - 1] = events[k - 1] / atRisk[k]
      observed += events[k - 1]
      expected += jumps[k - 1] * present[k]
    }
    return jumps.map((jump) => (jump * observed) / expected)
  }

  baseline(jumps: Float64Array): Baseline {
    let total = 0
    const cumulativeHazard = Array.from(jumps, (jump) => {
      total += jump
      return total
    })
    return { times: this.times, cumulativeHazard, lastFollowUp: this.lastFollowUp }
  }

  /** For each row of the table, the sum of an amount over the event times at which it is at risk. */
  whileAtRisk(amounts: Float64Array): Float64Array {
    const { passed, entered } = this
    const totals = new Float64Array(amounts.length + 1)
    for (let k = 0; k < amounts.length; k++) totals[k + 1] = totals[k] + amounts[k]
    const result = new Float64Array(passed.length)
    for (let row = 0; row < result.length; row++) result[row] = totals[passed[row]] - totals[entered[row]]
    return result
  }

  /** Each row's cumulative hazard. A held-out event at no event time of the sample gets half a jump, to keep its loss finite. */
  exposure(jumps: Float64Array): Float64Array {
    const { passed, entered, response } = this
    const exposure = this.whileAtRisk(jumps)
    for (let row = 0; row < exposure.length; row++) {
      if (passed[row] > entered[row]) continue
      exposure[row] =
        jumps[Math.min(passed[row], jumps.length - 1)] * (response.entry && response.y[0][row] !== 1 ? 1e-12 : 0.5)
    }
    return exposure
  }

  /** The part of a saved model that does not depend on its leaves. */
  outcome(jumps: Float64Array, { options, response }: Problem): Omit<Hazards, 'leaves'> {
    const baseline = this.baseline(jumps)
    const { event } = options
    return {
      family: 'survival',
      baseline,
      times: ticks(response.entry ? baseline.times[0] : 0, baseline.lastFollowUp, 6).filter((time) => time > 0),
      ...(options.median === 'step' && { stepped: true }),
      observed: { time: response.timeName as string, ...(event !== undefined && { event }) },
    }
  }
}
