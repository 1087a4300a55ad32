/** The baseline hazard of a sample, by Breslow's formula. */
import type { Baseline } from '../../../shared/families/survival.js'
import type { Response } from '../../problem/problem.js'
import type { ranked } from '../../tree/variable.js'

export class RiskSets {
  /** The sample's distinct event times. */
  readonly times: number[] = []
  /** The weighted number of events at each. */
  readonly events: number[] = []
  /** For every row of the table, how many of those times are at or before its own. */
  readonly passed: Int32Array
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
  }

  /**
   * The hazard's jump at each event time, given each row's relative risk; with no risks, Nelson and Aalen's. It is
   * scaled to expect as many events as there are, so that a relative risk of one is the sample's average.
   */
  jumps(risks?: Float64Array): Float64Array {
    const { sample, passed, events } = this
    const { weight } = this.response
    const atRisk = new Float64Array(events.length + 2)
    const present = new Float64Array(events.length + 2)
    for (let i = 0; i < sample.length; i++) {
      const row = sample[i]
      atRisk[passed[row]] += weight[row] * (risks ? risks[row] : 1)
      present[passed[row]] += weight[row]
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

  /** Each row's cumulative hazard. Rows that end before the first event get half its jump, to keep their loss finite. */
  exposure(jumps: Float64Array): Float64Array {
    const { cumulativeHazard } = this.baseline(jumps)
    const exposure = new Float64Array(this.passed.length)
    for (let row = 0; row < exposure.length; row++)
      exposure[row] = this.passed[row] > 0 ? cumulativeHazard[this.passed[row] - 1] : jumps[0] / 2
    return exposure
  }
}
