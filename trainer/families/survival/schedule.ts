/** The times at which predicted curves are compared with what happened. They depend on the outcomes alone. */
import { ticks } from '../../../shared/ticks.js'
import type { Schedule, Span, Subject } from '../measures.js'
import { type FollowUp, followUpOf } from './follow-up.js'

/** With fewer at risk than this, one early event would stand for much of the cohort. */
const LEAST_AT_RISK = 30
/** The integral ends when fewer than this share of the most that were ever at risk are left. */
const LAST_SHARE = 0.1
const STEPS = 20
/** Keeps rounding from deciding whether a sum of weights reaches a bound. */
const NEARLY = 1 - 1e-9

/** The entry that brings the weight at risk up to `enough`, for the last time before it is greatest. */
function startOf({ times, atRisk, arrivals, entry, time, weight }: FollowUp, peak: number, enough: number): number {
  const full = atRisk.findLastIndex((own, k) => k < peak && own < enough) + 1
  const previous = times[full - 1] ?? 0
  let present = atRisk[full]
  for (let at = arrivals.length - 1; at >= 0 && entry[arrivals[at]] >= previous; at--) {
    const i = arrivals[at]
    if (entry[i] >= times[full] || time[i] < times[full]) continue
    present -= weight[i]
    if (present < enough) return entry[i]
  }
  return previous
}

/** The stretch of time in which enough subjects were at risk. It ends at `last` instead, if any are followed so long. */
export function spanOf(subjects: Subject[], last?: number): Span {
  const sample = followUpOf(subjects)
  const { times, atRisk, arrivals } = sample
  const most = atRisk.reduce((a, b) => Math.max(a, b))
  const peak = atRisk.findIndex((own) => own >= NEARLY * most)
  const from = arrivals.length > 0 ? startOf(sample, peak, NEARLY * Math.min(LEAST_AT_RISK, most / 2)) : 0
  const end = last ?? times[atRisk.findLastIndex((own) => own >= NEARLY * LAST_SHARE * most)]
  return { from, to: Math.max(from, Math.min(end, times[times.length - 1])) }
}

/** Round times within a span. */
export const roundTimes = ({ from, to }: Span): number[] => {
  const inside = ticks(from, to, 5).filter((time) => time > from && time < to)
  return inside.length > 0 ? inside.slice(0, 4) : [(from + to) / 2]
}

export const scheduleOf = (span: Span, times: number[]): Schedule => ({
  ...span,
  times,
  grid: Array.from(
    { length: span.to > span.from ? STEPS : 0 },
    (_, k) => span.from + ((k + 0.5) * (span.to - span.from)) / STEPS,
  ),
})
