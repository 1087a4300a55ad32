/** Competing risks: the chance of having had each kind of event by a time. */
import { type Baseline, cumulativeHazardAt } from './hazards.js'
import { clamp } from './line.js'
import { countUpTo } from './sorted.js'

/** The hazard of all causes together, and each cause's cumulative incidence at the same steps. */
export interface Incidences extends Baseline {
  incidence?: number[][]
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

/**
 * Gives a function that joins the causes' baselines into one row's curves, which stay flat up to `after`. Its `risks`
 * are by cause and then by period. Each result is overwritten by the next.
 */
export function causeJoiner(baselines: Baseline[], cuts: number[]): (risks: number[], after: number) => Incidences {
  const times = [...new Set(baselines.flatMap((own) => own.times))].sort((a, b) => a - b)
  const count = baselines.length
  const jumps = new Float64Array(times.length * count)
  baselines.forEach(({ times: own, cumulativeHazard }, c) => {
    for (let k = 0; k < own.length; k++)
      jumps[(countUpTo(times, own[k]) - 1) * count + c] += cumulativeHazard[k] - (cumulativeHazard[k - 1] ?? 0)
  })
  const ends = [...cuts.map((cut) => countUpTo(times, cut)), times.length]
  const [cumulativeHazard, ...incidence] = Array.from({ length: 1 + count }, () => times.map(() => Number.NaN))
  const curve = { times, cumulativeHazard, incidence, lastFollowUp: baselines[0].lastFollowUp }
  const [own, totals] = [new Float64Array(count), new Float64Array(count)]

  return (risks, after) => {
    let k = countUpTo(times, after)
    for (const steps of [cumulativeHazard, ...incidence]) steps.fill(0, 0, k)
    totals.fill(0)
    for (let j = 0, alive = 1, accrued = 0; j < ends.length; j++) {
      for (let c = 0; c < count; c++) own[c] = risks[c * ends.length + j]
      for (; k < ends[j]; k++) {
        let hazard = 0
        for (let c = 0; c < count; c++) hazard += jumps[k * count + c] * own[c]
        const failing = alive * failingPerHazard(hazard)
        for (let c = 0; c < count; c++) incidence[c][k] = totals[c] += failing * jumps[k * count + c] * own[c]
        alive = Math.max(0, alive - failing * hazard)
        cumulativeHazard[k] = accrued += hazard
      }
    }
    return curve
  }
}
