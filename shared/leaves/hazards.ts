/** Cumulative hazards as step functions, and the curves that they give. */
import { countUpTo } from './sorted.js'

/** Cumulative hazard at each event time, for a relative risk of one. */
export interface Baseline {
  times: number[]
  cumulativeHazard: number[]
  lastFollowUp: number
  /** With delayed entry: up to this time so few were at risk that the curve means little. */
  thinUntil?: number
}

/** What reading a curve needs of it. A row's own curve is held in typed arrays. */
export interface Steps {
  times: ArrayLike<number>
  cumulativeHazard: ArrayLike<number>
  lastFollowUp: number
}

/** A leaf's own Kaplan-Meier curve, with the variance of the log of its cumulative hazard at each step. */
export interface OwnCurve extends Baseline {
  variances: number[]
  /** With competing risks: the Aalen-Johansen cumulative incidence, by cause and then by step. */
  incidence?: number[][]
}

export function cumulativeHazardAt({ times, cumulativeHazard }: Steps, time: number): number {
  const events = countUpTo(times, time)
  return events === 0 ? 0 : cumulativeHazard[events - 1]
}

/**
 * When the cumulative hazard has risen by `rise` from the value `before`; null if follow-up ends first. GUIDE
 * interpolates between the event times, here never from earlier than `after`.
 */
export function timeOfHazard(
  { times, cumulativeHazard }: Steps,
  rise: number,
  stepped: boolean,
  before = 0,
  after = Number.NEGATIVE_INFINITY,
): number | null {
  if (stepped) return times[countUpTo(cumulativeHazard, before + rise * (1 - 1e-12))] ?? null
  const needed = before + rise
  const next = countUpTo(cumulativeHazard, needed)
  const [time, hazard] = [Math.max(after, times[next - 1] ?? 0), cumulativeHazard[next - 1] ?? 0]
  if (next === times.length) return needed === hazard && time > after && next > 0 ? time : null
  return time + ((times[next] - time) * (needed - hazard)) / (cumulativeHazard[next] - hazard)
}

/** When a share of subjects with this relative risk has failed; null if follow-up ends first. */
export const failureTime = (curve: Baseline, risk: number, share: number, stepped: boolean): number | null =>
  timeOfHazard(curve, -Math.log(1 - share) / risk, stepped)

/** The variance of the log of the hazard that accrues between two counts of steps, from the terms of Greenwood's sum. */
export function varianceBetween({ cumulativeHazard, variances }: OwnCurve, first: number, last: number): number {
  if (last <= first) return 0
  if (first === 0) return variances[last - 1]
  const greenwood = (k: number): number => variances[k] * cumulativeHazard[k] ** 2
  let total = 0
  for (let k = first; k < last; k++) {
    const term = greenwood(k) - greenwood(k - 1)
    // A sum that allows for weights or groups can fall. Such a step counts as a single event.
    total += term > 0 ? term : (cumulativeHazard[k] - cumulativeHazard[k - 1]) ** 2
  }
  return total / (cumulativeHazard[last - 1] - cumulativeHazard[first - 1]) ** 2 || 0
}
