/** Inverse-probability-of-censoring weights, for a mean restricted to a horizon. */
import { orderOf } from '../../stats/ranks.js'
import type { Subject } from '../measures.js'

/** The subjects who share one time, with the sampling weight at risk then, and that of its events and censorings. */
interface Tie {
  time: number
  members: Int32Array
  atRisk: number
  events: number
  censored: number
}

function tiesOf(subjects: Subject[]): Tie[] {
  const order = orderOf(subjects.map(({ time }) => time))
  const ties: Tie[] = []
  // Summed from the last time back, so that small weights late in follow-up are not lost to rounding.
  for (let to = order.length, from = to, atRisk = 0; to > 0; to = from) {
    const { time } = subjects[order[to - 1]]
    let [events, censored] = [0, 0]
    for (; from > 0 && subjects[order[from - 1]].time === time; from--) {
      const { event, weight = 1 } = subjects[order[from - 1]]
      if (event) events += weight
      else censored += weight
    }
    atRisk += events + censored
    ties.push({ time, members: order.subarray(from, to), atRisk, events, censored })
  }
  return ties.reverse()
}

/**
 * The factor on each subject's sampling weight: 0 if censored before the horizon, and otherwise 1/G(t−), where t is the
 * time cut off at the horizon and G is the product-limit estimate of the chance of still being followed. Events come
 * before censorings at the same time, so the weighted mean of t is the area under the Kaplan-Meier curve.
 *
 * GUIDE takes G(t) from Nelson and Aalen's estimate instead, which overweights those who are censored at the horizon.
 */
export function censoringWeights(
  subjects: Subject[],
  horizon: number,
  estimate: 'product-limit' | 'nelson-aalen' = 'product-limit',
): number[] {
  const factors = subjects.map(() => 0)
  let followed = 1
  for (const { time, members, atRisk, events, censored } of tiesOf(subjects)) {
    if (estimate === 'nelson-aalen' && time <= horizon) followed *= Math.exp(-censored / atRisk)
    for (const i of members) if (subjects[i].event || time >= horizon) factors[i] = 1 / followed
    if (estimate === 'product-limit' && time < horizon && censored > 0) followed *= 1 - censored / (atRisk - events)
  }
  return factors
}
