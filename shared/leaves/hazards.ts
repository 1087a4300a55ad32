/** Cumulative hazards as step functions, and the curves that they give. */
import { countUpTo } from './sorted.js'

/** Cumulative hazard at each event time, for a relative risk of one. */
export interface Baseline {
  times: number[]
  cumulativeHazard: number[]
  lastFollowUp: number
}

export function cumulativeHazardAt({ times, cumulativeHazard }: Baseline, time: number): number {
  const events = countUpTo(times, time)
  return events === 0 ? 0 : cumulativeHazard[events - 1]
}

/** When a share of subjects has failed; null if follow-up ends first. GUIDE interpolates between the event times. */
export function failureTime(
  { times, cumulativeHazard }: Baseline,
  risk: number,
  share: number,
  stepped: boolean,
): number | null {
  const needed = -Math.log(1 - share) / risk
  if (stepped) return times[countUpTo(cumulativeHazard, needed * (1 - 1e-12))] ?? null
  const next = countUpTo(cumulativeHazard, needed)
  if (next === times.length) return needed === cumulativeHazard[next - 1] ? times[next - 1] : null
  const [time, hazard] = next === 0 ? [0, 0] : [times[next - 1], cumulativeHazard[next - 1]]
  return time + ((times[next] - time) * (needed - hazard)) / (cumulativeHazard[next] - hazard)
}

/** The area under the survival curve up to the horizon; null if follow-up ends first. */
export function restrictedMean(
  { times, cumulativeHazard, lastFollowUp }: Baseline,
  risk: number,
  horizon: number,
): number | null {
  if (horizon > lastFollowUp) return null
  let [area, from, alive] = [0, 0, 1]
  for (let k = 0; times[k] < horizon; k++) {
    area += alive * (times[k] - from)
    from = times[k]
    alive = Math.exp(-cumulativeHazard[k] * risk)
  }
  return area + alive * (horizon - from)
}
