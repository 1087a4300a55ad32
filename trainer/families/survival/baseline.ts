/** The baseline hazard of a sample, by Breslow's formula or, where events share a time, by Efron's. */

import type { Baseline } from '../../../shared/leaves/hazards.js'
import { clamp } from '../../../shared/leaves/line.js'
import { countUpTo } from '../../../shared/leaves/sorted.js'
import type { Problem, Response } from '../../problem/problem.js'
import { recode } from '../../stats/memory.js'
import { gather, indices, mean } from '../../stats/order.js'
import type { ranked } from '../../tree/variable.js'
import { overTies, tieFactors } from './ties.js'

/** A baseline hazard. Each list has an entry for each event time, and the last two are empty if no events are tied. */
export interface Hazard {
  jumps: Float64Array
  /** The share of the risk set's risk that belongs to those who fail at that time. */
  failing: Float64Array
  /** The part of the jump that they are not exposed to. */
  escaped: Float64Array
}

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

/** The part of a jump that stands in for no exposure at all. */
const NEVER_AT_RISK = 1e-12

const sharesOf = (failing: Float64Array, atRisk: Float64Array): Float64Array =>
  failing.map((risk, k) => clamp(risk / atRisk[k + 1], 0, 1))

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
  /** With Efron's ties, the number of rows that fail at each event time. Empty if it is never more than one. */
  readonly counts: Int32Array
  /** The sample's rows that fail at the same time as another. */
  readonly tied: Int32Array
  /** The same among all the table's rows. */
  private readonly tiedInTable: Int32Array
  private readonly lastFollowUp: number
  private readonly response: Response
  /** The weight at risk at each event time, counting from 1. */
  private readonly present: Float64Array

  /** With `someEvents`, the response marks only those of one cause or period, so that many rows are never at risk. */
  constructor(
    { response, options }: Pick<Problem, 'response' | 'options'>,
    { codes, distinct }: ReturnType<typeof ranked>,
    private readonly sample: Int32Array,
    private readonly someEvents = false,
  ) {
    this.response = response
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

    const failsAtEventTime = (row: number): boolean => response.y[0][row] === 1 && byRank[codes[row]] > 0
    const counts = new Int32Array(this.times.length)
    for (let i = 0; options.ties === 'efron' && i < sample.length; i++)
      if (failsAtEventTime(sample[i])) counts[this.passed[sample[i]] - 1]++
    this.counts = counts.some((count) => count > 1) ? counts : new Int32Array(0)
    const isTied = (row: number): boolean => failsAtEventTime(row) && counts[this.passed[row] - 1] > 1
    this.tiedInTable = indices(this.counts.length > 0 ? codes.length : 0).filter(isTied)
    this.tied = this.counts.length > 0 ? sample.filter(isTied) : this.tiedInTable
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

  private addFailing(totals: Float64Array, rows: Int32Array, factor: number, risks?: Float64Array): void {
    const { passed, counts } = this
    const { weight, y } = this.response
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]
      if (y[0][row] === 1 && counts[passed[row] - 1] > 1)
        totals[passed[row] - 1] += weight[row] * (risks ? risks[row] : factor)
    }
  }

  /** The risk of those at risk at each event time, counting from 1, and the share of it that is about to fail. */
  private riskSums(risks?: Float64Array): { atRisk: Float64Array; failing: Float64Array } {
    const atRisk = risks ? this.atRisk((changes) => this.addRisks(changes, this.sample, 1, risks)) : this.present
    const failing = new Float64Array(this.counts.length)
    this.addFailing(failing, this.tied, 1, risks)
    return { atRisk, failing: sharesOf(failing, atRisk) }
  }

  /** The jumps are scaled to expect as many events as there are, so that a relative risk of one is the sample's average. */
  private hazardOver(atRisk: Float64Array, failing: Float64Array): Hazard {
    const { events, present, counts } = this
    const jumps = new Float64Array(events.length)
    const escaped = new Float64Array(counts.length)
    let observed = 0
    let expected = 0
    for (let k = events.length - 1; k >= 0; k--) {
      jumps[k] = events[k] / atRisk[k + 1]
      let exposed = present[k + 1]
      if (k < counts.length && counts[k] > 1) {
        const [growth, part] = tieFactors(counts[k], failing[k])
        jumps[k] *= growth
        escaped[k] = part
        exposed -= part * events[k]
      }
      observed += events[k]
      expected += jumps[k] * exposed
    }
    for (let k = 0; k < jumps.length; k++) jumps[k] = (jumps[k] * observed) / expected
    return { jumps, failing, escaped }
  }

  /** The baseline, given each row's relative risk; with no risks, Nelson and Aalen's. */
  hazard(risks?: Float64Array): Hazard {
    const { atRisk, failing } = this.riskSums(risks)
    return this.hazardOver(atRisk, failing)
  }

  /** The same given the risk of each leaf. */
  hazardByLeaf(leaves: Int32Array[], risks: number[]): Hazard {
    const atRisk = this.atRisk((changes) => {
      for (const [k, rows] of leaves.entries()) this.addRisks(changes, rows, risks[k])
    })
    const failing = new Float64Array(this.counts.length)
    if (failing.length > 0) for (const [k, rows] of leaves.entries()) this.addFailing(failing, rows, risks[k])
    return this.hazardOver(atRisk, sharesOf(failing, atRisk))
  }

  /** The sum of the logs of the denominators in Cox's partial likelihood. */
  logDenominators(risks?: Float64Array): number {
    const { events, counts } = this
    const { atRisk, failing } = this.riskSums(risks)
    let total = 0
    for (let k = 0; k < events.length; k++) {
      const tied = k < counts.length && counts[k] > 1
      total += events[k] * (Math.log(atRisk[k + 1]) - (tied ? overTies(counts[k], failing[k], Math.log) : 0))
    }
    return total
  }

  /** A hazard as a point for an iteration to move: the logs of its jumps, and then its failing shares. */
  pointOf({ jumps, failing }: Hazard): Float64Array {
    const point = new Float64Array(jumps.length + failing.length)
    for (let k = 0; k < jumps.length; k++) point[k] = Math.log(jumps[k])
    point.set(failing, jumps.length)
    return point
  }

  hazardAt(point: Float64Array): Hazard {
    const { times, counts } = this
    const failing = point.slice(times.length).map((share) => clamp(share, 0, 1))
    const escaped = failing.map((share, k) => (counts[k] > 1 ? tieFactors(counts[k], share)[1] : 0))
    return { jumps: point.slice(0, times.length).map(Math.exp), failing, escaped }
  }

  baseline(jumps: Float64Array): Baseline {
    let total = 0
    const cumulativeHazard = Array.from(jumps, (jump) => {
      total += jump
      return total
    })
    return { times: this.times, cumulativeHazard, lastFollowUp: this.lastFollowUp }
  }

  /**
   * For each row of the table, the hazard while it is at risk, with each jump multiplied by its `factor`. The part that
   * a tied event escapes may have a factor of its own.
   */
  whileAtRisk(
    { jumps, escaped }: Hazard,
    factor?: (k: number) => number,
    escapedFactor = factor,
    result: Float64Array = new Float64Array(this.passed.length),
  ): Float64Array {
    const { passed, entered, tiedInTable } = this
    const totals = new Float64Array(jumps.length + 1)
    for (let k = 0; k < jumps.length; k++) totals[k + 1] = totals[k] + (factor ? factor(k) * jumps[k] : jumps[k])
    for (let row = 0; row < result.length; row++) result[row] = totals[passed[row]] - totals[entered[row]]
    const spared = escaped.map((part, k) => part && part * jumps[k] * (escapedFactor?.(k) ?? 1))
    for (let i = 0; i < tiedInTable.length; i++) result[tiedInTable[i]] -= spared[passed[tiedInTable[i]] - 1]
    return result
  }

  /** Each row's cumulative hazard. A held-out event at no event time of the sample gets half a jump, to keep its loss finite. */
  exposure(hazard: Hazard, into?: Float64Array): Float64Array {
    const { passed, entered, response } = this
    const { jumps } = hazard
    const exposure = this.whileAtRisk(hazard, undefined, undefined, into)
    const ifCensored = response.entry || this.someEvents ? NEVER_AT_RISK : 0.5
    for (let row = 0; row < exposure.length; row++) {
      if (passed[row] > entered[row]) continue
      exposure[row] = jumps[Math.min(passed[row], jumps.length - 1)] * (response.y[0][row] === 1 ? 0.5 : ifCensored)
    }
    return exposure
  }
}
