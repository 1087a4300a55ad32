/** Competing risks: the chance of having had each kind of event by a time. */
import { type Baseline, cumulativeHazardAt, type Steps } from './hazards.js'
import { clamp } from './line.js'
import { countUpTo } from './sorted.js'

/** The hazard of all causes together, and each cause's cumulative incidence at the same steps. */
export interface Incidences extends Steps {
  incidence?: ArrayLike<number>[]
}

/** Given no event up to `after`. */
export function incidenceAt(curve: Incidences, cause: number, time: number, after: number): number {
  if (time <= after) return 0
  const upTo = (limit: number): number => curve.incidence?.[cause][countUpTo(curve.times, limit) - 1] ?? 0
  return clamp((upTo(time) - upTo(after)) / Math.exp(-cumulativeHazardAt(curve, after)), 0, 1)
}

/** (1 − e^−h) / h. Nearly all steps are small, and there the series is as exact and several times faster. */
const failingPerHazard = (h: number): number =>
  h < 1e-3 ? 1 - h * (1 / 2 - h * (1 / 6 - h * (1 / 24 - h / 120))) : -Math.expm1(-h) / h

/** Turns each step's hazard into the cumulative hazard, and fills `failing` with the step's fall per unit of hazard. */
function accumulate(hazards: Float64Array, failing: Float64Array): void {
  for (let k = 0, alive = 1, accrued = 0; k < hazards.length; k++) {
    const hazard = hazards[k]
    const perHazard = failingPerHazard(hazard)
    failing[k] = alive * perHazard
    alive *= 1 - hazard * perHazard
    accrued += hazard
    hazards[k] = accrued
  }
}

/** Turns one cause's hazard at each step into its cumulative incidence. */
function apportion(hazards: Float64Array, failing: Float64Array): void {
  for (let k = 0, total = 0; k < hazards.length; k++) {
    total += hazards[k] * failing[k]
    hazards[k] = total
  }
}

/** Sets a cause's hazard at the steps from `first` up to `end`, and adds it to that of all causes. */
function scale(
  jumps: Float64Array,
  risk: number,
  first: number,
  end: number,
  own: Float64Array,
  all: Float64Array,
): void {
  for (let k = first; k < end; k++) {
    own[k] = jumps[k] * risk
    all[k] += own[k]
  }
}

/**
 * Gives a function that joins the causes' baselines into one row's curves, which stay flat up to `after`. Its `risks`
 * are by cause and then by period. Each result is overwritten by the next.
 */
export function causeJoiner(baselines: Baseline[], cuts: number[]): (risks: number[], after: number) => Incidences {
  const times = Float64Array.from(new Set(baselines.flatMap((own) => own.times))).sort()
  const jumps = baselines.map((own) =>
    times.map((time, k) => cumulativeHazardAt(own, time) - (k > 0 ? cumulativeHazardAt(own, times[k - 1]) : 0)),
  )
  const ends = [...cuts.map((cut) => countUpTo(times, cut)), times.length]
  const [cumulativeHazard, failing] = [times.slice(), times.slice()]
  const incidence = baselines.map(() => times.slice())
  const curve = { times, cumulativeHazard, incidence, lastFollowUp: baselines[0].lastFollowUp }

  return (risks, after) => {
    const first = countUpTo(times, after)
    cumulativeHazard.fill(0)
    incidence.forEach((own, c) => {
      own.fill(0, 0, first)
      for (let j = 0; j < ends.length; j++)
        scale(jumps[c], risks[c * ends.length + j], Math.max(first, ends[j - 1] ?? 0), ends[j], own, cumulativeHazard)
    })
    accumulate(cumulativeHazard, failing)
    for (const own of incidence) apportion(own, failing)
    return curve
  }
}
