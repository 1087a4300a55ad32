/** The baseline hazard of a sample, by Breslow's formula. */

import type { Hazards } from '../../../shared/families/survival.js'
import type { Baseline } from '../../../shared/leaves/hazards.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import { ticks } from '../../../shared/ticks.js'
import type { Problem, Response } from '../../problem/problem.js'
import { recode } from '../../stats/memory.js'
import { gather, mean } from '../../stats/order.js'
import type { ranked } from '../../tree/variable.js'

/** Adds the sample's weighted events by the rank of their times, and returns the rank of the last time. */
function addEvents(
  byRank: Float64Array,
  codes: Int32Array,
  sample: Int32Array,
  { weight, y: [event] }: Response,
): number {
  let last = 0
  for (let i = 0; i < sample.length; i++) {
    byRank[codes[sample[i]]] += weight[sample[i]] * event[sample[i]]
    last = Math.max(last, codes[sample[i]])
  }
  return last
}

export class RiskSets {
  /** The sample's distinct event times. */
  readonly times: number[] = []
  /** The weighted number of events at each. */
  readonly events: number[] = []
  /** For every row of the table, how many of those times are at or before its own. */
  readonly passed: Int32Array
  /** The same for its time of entry. It is at risk at the event times after these, up to `passed`. */
  readonly entered: Int32Array
  readonly meanWeight: number
  private readonly lastFollowUp: number
  /** The weight at risk at each event time, counting from 1. */
  private readonly present: Float64Array

  constructor(
    private readonly response: Response,
    { codes, distinct }: ReturnType<typeof ranked>,
    private readonly sample: Int32Array,
  ) {
    const byRank = new Float64Array(distinct.length + 1)
    const last = addEvents(byRank, codes, sample, response)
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
    this.passed = recode(codes, through, new Int32Array(codes.length))
    const { entry } = response
    this.entered = entry ? Int32Array.from(entry, (time) => countUpTo(this.times, time)) : new Int32Array(codes.length)
    this.present = this.atRisk((changes) => this.addRisks(changes, sample, 1))
    this.meanWeight = response.weighted ? mean(gather(response.weight, sample)) : 1
  }

  /** Adds each row's weighted risk where it leaves the risk sets, and takes it off where it enters. */
  private addRisks(changes: Float64Array, rows: Int32Array, factor: number, risks?: Float64Array): void {
    const { passed, entered } = this
    const { weight, entry } = this.response
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]
      const risk = weight[row] * (risks ? risks[row] : factor)
      changes[passed[row]] += risk
      if (entry) changes[entered[row]] -= risk
    }
  }

  private atRisk(addChanges: (changes: Float64Array) => void): Float64Array {
    const totals = new Float64Array(this.events.length + 2)
    addChanges(totals)
    for (let k = this.events.length; k > 0; k--) totals[k] += totals[k + 1]
    return totals
  }

  /** The jumps are scaled to expect as many events as there are, so that a relative risk of one is the sample's average. */
  private jumpsOver(atRisk: Float64Array): Float64Array {
    const { events, present } = this
    const jumps = new Float64Array(events.length)
    let observed = 0
    let expected = 0
    for (let k = events.length; k > 0; k--) {
      jumps[k - 1] = events[k - 1] / atRisk[k]
      observed += events[k - 1]
      expected += jumps[k - 1] * present[k]
    }
    for (let k = 0; k < jumps.length; k++) jumps[k] = (jumps[k] * observed) / expected
    return jumps
  }

  /** The hazard's jump at each event time, given each row's relative risk; with no risks, Nelson and Aalen's. */
  jumps(risks?: Float64Array): Float64Array {
    return this.jumpsOver(
      risks ? this.atRisk((changes) => this.addRisks(changes, this.sample, 1, risks)) : this.present,
    )
  }

  /** The same given the risk of each leaf. */
  jumpsByLeaf(leaves: Int32Array[], risks: number[]): Float64Array {
    return this.jumpsOver(
      this.atRisk((changes) => {
        for (const [k, rows] of leaves.entries()) this.addRisks(changes, rows, risks[k])
      }),
    )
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
  whileAtRisk(amounts: Float64Array, result: Float64Array = new Float64Array(this.passed.length)): Float64Array {
    const { passed, entered } = this
    const totals = new Float64Array(amounts.length + 1)
    for (let k = 0; k < amounts.length; k++) totals[k + 1] = totals[k] + amounts[k]
    for (let row = 0; row < result.length; row++) result[row] = totals[passed[row]] - totals[entered[row]]
    return result
  }

  /** Each row's cumulative hazard. A held-out event at no event time of the sample gets half a jump, to keep its loss finite. */
  exposure(jumps: Float64Array, into?: Float64Array): Float64Array {
    const { passed, entered, response } = this
    const exposure = this.whileAtRisk(jumps, into)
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
