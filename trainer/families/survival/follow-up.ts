/**
 * What a censored and truncated sample says of its whole cohort. Each subject whose state at a time is known stands for
 * the others, by the inverse of the chance of being under observation: of having entered, and not yet been censored.
 * That chance is proportional to Y(t) / S(t−), for Y at risk and Kaplan-Meier survival S. Without delayed entry, these
 * are the usual weights for censoring. Entry and censoring are taken to be independent of the predictors.
 */
import { countUpTo } from '../../../shared/leaves/sorted.js'
import { orderOf } from '../../stats/ranks.js'
import type { Subject } from '../measures.js'

/** Subjects as columns, and in the orders that sweeps over time need. */
export interface FollowUp {
  time: Float64Array
  /** −∞ for those who were followed from the start. */
  entry: Float64Array
  weight: Float64Array
  /** CENSORED, EVENT or COMPETING. */
  status: Uint8Array
  /** The subjects by time. Those at `times[k]` are from `starts[k]` up to `starts[k + 1]`. */
  order: Int32Array
  times: number[]
  starts: number[]
  /** The subjects who entered late, by entry. */
  arrivals: Int32Array
  /** The weight at risk at each of `times`. */
  atRisk: Float64Array
}

export const [CENSORED, EVENT, COMPETING] = [0, 1, 2]

/** For a sweep from the last time back: a function that hands over, once each, those who had not entered before a time. */
export function lateEntrants(
  { entry, arrivals }: Pick<FollowUp, 'entry' | 'arrivals'>,
  leave: (i: number) => void,
): (time: number) => void {
  let left = arrivals.length
  return (time) => {
    while (left > 0 && entry[arrivals[left - 1]] >= time) leave(arrivals[--left])
  }
}

function weightsAtRisk(sample: Omit<FollowUp, 'atRisk'>): Float64Array {
  const { order, times, starts, weight } = sample
  const atRisk = new Float64Array(times.length)
  let [total, count] = [0, 0]
  const goBackTo = lateEntrants(sample, (i) => {
    // Weights that were added and taken away again may leave a little behind.
    total = --count > 0 ? total - weight[i] : 0
  })
  for (let k = times.length - 1; k >= 0; k--) {
    goBackTo(times[k])
    for (let at = starts[k]; at < starts[k + 1]; at++) total += weight[order[at]]
    count += starts[k + 1] - starts[k]
    atRisk[k] = total
  }
  return atRisk
}

export function followUpOf(subjects: Subject[]): FollowUp {
  const n = subjects.length
  const [time, entry, weight] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)]
  const status = new Uint8Array(n)
  let late = 0
  for (let i = 0; i < n; i++) {
    const own = subjects[i]
    time[i] = own.time
    entry[i] = own.entry ?? Number.NEGATIVE_INFINITY
    weight[i] = own.weight ?? 1
    status[i] = own.event ? EVENT : own.competing ? COMPETING : CENSORED
    if (own.entry !== undefined) late++
  }
  const order = orderOf(time)
  const times: number[] = []
  const starts: number[] = []
  for (let at = 0; at < n; at++) {
    if (at > 0 && time[order[at]] === time[order[at - 1]]) continue
    times.push(time[order[at]])
    starts.push(at)
  }
  starts.push(n)
  const arrivals = late > 0 ? orderOf(entry).subarray(n - late) : new Int32Array(0)
  const sample = { time, entry, weight, status, order, times, starts, arrivals }
  return { ...sample, atRisk: weightsAtRisk(sample) }
}

/** The cohort of those who were free of events at some time. */
export interface Cohort {
  sample: FollowUp
  /** Kaplan-Meier freedom from every cause, before each of the sample's times and after the last. */
  survival: Float64Array
  /** The share of the cohort that each subject's event stands for; 0 if it has none. */
  shares: Float64Array
}

/** Events up to `from` are left out, unless it is 0. At one time, events come before censoring. */
export function cohortOf(sample: FollowUp, from: number): Cohort {
  const { order, times, starts, atRisk, weight, status } = sample
  const survival = new Float64Array(times.length + 1).fill(1)
  const shares = new Float64Array(order.length)
  for (let k = from > 0 ? countUpTo(times, from) : 0; k < times.length; k++) {
    let failed = 0
    for (let at = starts[k]; at < starts[k + 1]; at++) {
      const i = order[at]
      if (status[i] === CENSORED) continue
      failed += weight[i]
      shares[i] = (survival[k] * weight[i]) / atRisk[k]
    }
    const spared = 1 - failed / atRisk[k]
    survival[k + 1] = spared > 1e-12 ? survival[k] * spared : 0
  }
  return { sample, survival, shares }
}

/** Each subject's state at one time. */
export interface States {
  /** The share of the cohort that it stands for, which is 0 if its state is unknown. They add up to 1. */
  shares: Float64Array
  /** 1 if it has had the event of interest. */
  happened: Uint8Array
  /** Aalen and Johansen's estimate of the share that has had it; with one cause, Kaplan and Meier's. */
  incidence: number
}

/**
 * Undefined if some of the cohort are left then, but none is under observation. Where a study ends at that very time,
 * those who were censored by its end stand for the rest.
 */
export function statesAt({ sample, survival, shares: ofEvents }: Cohort, now: number): States | undefined {
  const { time, entry, weight, status, times } = sample
  const n = time.length
  const left = survival[countUpTo(times, now)]
  const ends = times[times.length - 1] === now
  const isFree = (i: number): boolean =>
    ends ? time[i] === now && status[i] === CENSORED : time[i] > now && entry[i] <= now
  let observed = 0
  for (let i = 0; i < n; i++) if (isFree(i)) observed += weight[i]
  if (left > 0 && observed === 0) return undefined
  const [shares, happened] = [new Float64Array(n), new Uint8Array(n)]
  let incidence = 0
  for (let i = 0; i < n; i++) {
    if (isFree(i)) shares[i] = (left * weight[i]) / observed
    else if (time[i] <= now) {
      shares[i] = ofEvents[i]
      if (status[i] !== EVENT) continue
      happened[i] = 1
      incidence += shares[i]
    }
  }
  return { shares, happened, incidence }
}
