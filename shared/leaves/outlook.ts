/** One row's survival curve: a baseline hazard times a relative risk that may change with time, from some time on. */
import { cumulativeHazardAt, type Steps, timeOfHazard } from './hazards.js'

/** Between `from` (exclusive) and `to`, the row's hazard is the baseline's times `risk`. */
interface Stretch {
  from: number
  to: number
  risk: number
  /** The baseline's cumulative hazard at `from`, and the row's. */
  before: number
  accrued: number
}

export interface Outlook {
  curve: Steps
  stretches: Stretch[]
}

/** `risks` has one more entry than `cuts`. Hazard up to `after` does not count, which conditions on surviving it. */
export function outlookOf(curve: Steps, cuts: number[], risks: number[], after: number): Outlook {
  const stretches: Stretch[] = []
  for (let j = 0, from = after, accrued = 0; j < risks.length; j++) {
    const to = cuts[j] ?? Number.POSITIVE_INFINITY
    if (to <= from) continue
    const before = cumulativeHazardAt(curve, from)
    stretches.push({ from, to, risk: risks[j], before, accrued })
    if (j < cuts.length) accrued += (cumulativeHazardAt(curve, to) - before) * risks[j]
    from = to
  }
  return { curve, stretches }
}

export function hazardUpTo({ curve, stretches }: Outlook, time: number): number {
  let k = 0
  while (time > stretches[k].to) k++
  const { from, risk, before, accrued } = stretches[k]
  return time > from ? accrued + (cumulativeHazardAt(curve, time) - before) * risk : 0
}

/** When a share of subjects has failed; null if follow-up ends first. */
export function quantileOf({ curve, stretches }: Outlook, share: number, stepped: boolean): number | null {
  const needed = -Math.log(1 - share)
  let k = 0
  while (stretches[k + 1]?.accrued < needed * (1 - 1e-12)) k++
  const { risk, before, accrued } = stretches[k]
  return timeOfHazard(curve, (needed - accrued) / risk, stepped, before, stretches[0].from)
}

/** The area under the survival curve up to the horizon; null if follow-up ends first. */
export function restrictedMean(outlook: Outlook, horizon: number): number | null {
  const { times, cumulativeHazard, lastFollowUp } = outlook.curve
  if (horizon > lastFollowUp) return null
  let [area, last, alive, k] = [0, 0, 1, 0]
  for (const { from, to, risk, before, accrued } of outlook.stretches) {
    for (; times[k] < horizon && times[k] <= to; k++) {
      if (times[k] <= from) continue
      area += alive * (times[k] - last)
      last = times[k]
      alive = Math.exp(-accrued - (cumulativeHazard[k] - before) * risk)
    }
  }
  return area + alive * (horizon - last)
}
