import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import type { Baseline, ModelOf } from '../model.js'
import type { Estimate, SurvivalPoint } from '../prediction.js'
import { boundedExp, lineReader } from './line.js'

/** How many of the ascending values are at most `limit`. */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let low = 0
  let high = sorted.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sorted[middle] <= limit) low = middle + 1
    else high = middle
  }
  return low
}

/** The baseline as a step function. */
export function cumulativeHazardAt({ times, cumulativeHazard }: Baseline, time: number): number {
  const events = countUpTo(times, time)
  return events === 0 ? 0 : cumulativeHazard[events - 1]
}

/** When a share of subjects has failed, with the baseline interpolated linearly; null if follow-up ends first. */
function failureTime({ times, cumulativeHazard }: Baseline, risk: number, share: number): number | null {
  const needed = -Math.log(1 - share) / risk
  const next = countUpTo(cumulativeHazard, needed)
  if (next === times.length) return needed === cumulativeHazard[next - 1] ? times[next - 1] : null
  const [time, hazard] = next === 0 ? [0, 0] : [times[next - 1], cumulativeHazard[next - 1]]
  return time + ((times[next] - time) * (needed - hazard)) / (cumulativeHazard[next] - hazard)
}

export function survivalReader(model: ModelOf<'survival'>): LeafReader {
  const { baseline, times: usualTimes } = model
  return lineReader(model, (logRisk, _, { times = usualTimes, quantiles }) => {
    const risk = boundedExp(logRisk)
    const survival = times.map((time) => {
      if (time < 0) throw new InputError(`times must not be negative, but one is ${time}`, 'invalid_value', 'times')
      const point: SurvivalPoint = { time, probability: Math.exp(-cumulativeHazardAt(baseline, time) * risk) }
      if (time > baseline.lastFollowUp) point.extrapolated = true
      return point
    })
    const medianSurvival = failureTime(baseline, risk, 0.5)
    const estimate: Estimate = { prediction: risk, relativeRisk: risk, medianSurvival, survival }
    if (quantiles) {
      estimate.survivalQuantiles = Object.fromEntries(quantiles.map((p) => [p, failureTime(baseline, risk, p)]))
    }
    return estimate
  })
}
