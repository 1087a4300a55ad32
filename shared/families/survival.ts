import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import { boundedExp, lineReader } from '../leaves/line.js'
import { linesFit, numbers, treatedLines } from '../leaves/shapes.js'
import { ascending, countUpTo } from '../leaves/sorted.js'
import type { Common, Line } from '../model.js'
import type { Estimate, SurvivalPoint } from '../prediction.js'
import { NUMBER, type SavedFamily } from './definition.js'

/** Cumulative hazard at each event time, for a relative risk of one. */
export interface Baseline {
  times: number[]
  cumulativeHazard: number[]
  lastFollowUp: number
}

export interface Hazards {
  family: 'survival'
  baseline: Baseline
  /** The times to predict at when none are asked for. */
  times: number[]
  treatment?: number
  leaves: Line[]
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

export function reader(model: Common & Hazards): LeafReader {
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

export const definition: SavedFamily<Hazards> = {
  schema: () => ({
    baseline: z.object({ times: numbers(), cumulativeHazard: numbers(), lastFollowUp: z.number() }),
    times: z.array(z.number().check(z.gte(0))).check(z.maxLength(100)),
    ...treatedLines(),
  }),
  fits: ({ baseline: { times, cumulativeHazard }, leaves }, width) =>
    ascending(times) &&
    ascending(cumulativeHazard) &&
    cumulativeHazard[0] > 0 &&
    times.length === cumulativeHazard.length &&
    linesFit(leaves, width),
  reader,
  fields: () => ({
    prediction: NUMBER,
    relativeRisk: NUMBER,
    medianSurvival: { kind: 'number', nullable: true },
    survival: { kind: 'curve', value: 'probability' },
    'survivalQuantiles?': { kind: 'record' },
  }),
  outputs: ({ baseline }) => ({ lastFollowUp: baseline.lastFollowUp }),
  takes: ['times', 'quantiles'],
  hasEnsembles: false,
}
