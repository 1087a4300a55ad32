import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import { type Baseline, cumulativeHazardAt, failureTime, restrictedMean } from '../leaves/hazards.js'
import { lineVariance, noInterval, normalHalfWidth } from '../leaves/intervals.js'
import { boundedExp, lineReader, type Reached } from '../leaves/line.js'
import { linesFit, numbers, treatedLines } from '../leaves/shapes.js'
import { ascending, countUpTo } from '../leaves/sorted.js'
import type { Common, Line } from '../model.js'
import type { Estimate, PredictOptions, SurvivalPoint } from '../prediction.js'
import type { Support } from '../support.js'
import { INTERVAL, NUMBER, type SavedFamily } from './definition.js'

/** A leaf's own Kaplan-Meier curve, with the variance of the log of its cumulative hazard at each step. */
export interface OwnCurve extends Baseline {
  variances: number[]
}

export interface Hazards {
  family: 'survival'
  baseline: Baseline
  /** The times to predict at when none are asked for. */
  times: number[]
  /** Whether a quantile is the first time at which the curve reaches it, and not interpolated. */
  stepped?: true
  /** The columns that `evaluate` needs beside the target. */
  observed?: { time: string; event?: string }
  treatment?: number
  leaves: Line[]
  /** With these, leaf k has curve k, and its line gives only its relative risk. */
  curves?: OwnCurve[]
}

/** The variance of a row's log cumulative hazard after some event times, interpolated between the knots. */
function hazardVariance(
  { knots = [], variances = [] }: Support,
  { line, values, own }: Reached,
  passed: number,
): number {
  if (!own?.drift) noInterval('this leaf has no standard errors')
  const at = (knot: number): number => variances[knot] + lineVariance(line, values, own, own.drift?.[knot])
  const below = countUpTo(knots, passed) - 1
  const part = passed > knots[below] ? (passed - knots[below]) / (knots[below + 1] - knots[below]) : 0
  return Math.max(0, (part > 0 ? (1 - part) * at(below) + part * at(below + 1) : at(below)) || 0)
}

export function reader(model: Common & Hazards): LeafReader {
  const { baseline, times: usualTimes, stepped = false, support, curves, ensemble } = model

  function estimate(logRisk: number, options: PredictOptions, reached: Reached, own?: OwnCurve): Estimate {
    const { times = usualTimes, quantiles, level, horizon } = options
    const relativeRisk = boundedExp(logRisk)
    const [curve, risk] = own ? [own, 1] : [baseline, relativeRisk]
    const z = level ? normalHalfWidth(level) : 0
    if (level && ensemble) noInterval('only a single tree has limits for its curves')
    const spread = (passed: number): number => {
      const variance =
        own && passed > 0 ? own.variances[passed - 1] : hazardVariance(support ?? noInterval(), reached, passed)
      return boundedExp(z * Math.sqrt(variance))
    }
    const survival = times.map((time) => {
      if (time < 0) throw new InputError(`times must not be negative, but one is ${time}`, 'invalid_value', 'times')
      const hazard = cumulativeHazardAt(curve, time) * risk
      const point: SurvivalPoint = { time, probability: Math.exp(-hazard) }
      if (level) {
        const factor = spread(countUpTo(curve.times, time))
        point.lower = Math.exp(-hazard * factor)
        point.upper = Math.exp(-hazard / factor)
      }
      if (time > curve.lastFollowUp) point.extrapolated = true
      return point
    })
    const timeOf = (share: number): number | null => failureTime(curve, risk, share, stepped)
    const result: Estimate = { prediction: relativeRisk, relativeRisk, medianSurvival: timeOf(0.5), survival }
    if (quantiles) result.survivalQuantiles = Object.fromEntries(quantiles.map((p) => [p, timeOf(p)]))
    if (horizon) result.restrictedMean = restrictedMean(curve, risk, horizon)
    if (level) result.interval = { lower: relativeRisk / spread(0), upper: relativeRisk * spread(0) }
    return result
  }

  if (!curves) return lineReader(model, estimate)
  const lines = model.leaves as number[]
  return (leaves, values, options, own) =>
    estimate(lines[leaves[0]], options, { values, line: 0, own }, curves[leaves[0]])
}

const rises = ({ times, cumulativeHazard }: Baseline): boolean =>
  ascending(times) &&
  ascending(cumulativeHazard) &&
  !(cumulativeHazard[0] <= 0) &&
  times.length === cumulativeHazard.length

export const definition: SavedFamily<Hazards> = {
  schema() {
    const baseline = { times: numbers(), cumulativeHazard: numbers(), lastFollowUp: z.number() }
    return {
      baseline: z.object(baseline),
      times: z.array(z.number().check(z.gte(0))).check(z.maxLength(100)),
      stepped: z.optional(z.literal(true)),
      observed: z.optional(z.object({ time: z.string(), event: z.optional(z.string()) })),
      curves: z.optional(z.array(z.object({ ...baseline, variances: numbers() }))),
      ...treatedLines(),
    }
  },
  fits: ({ baseline, leaves, curves }, width) =>
    baseline.times.length > 0 &&
    rises(baseline) &&
    linesFit(leaves, width) &&
    (!curves ||
      (curves.length === leaves.length &&
        curves.every(
          (own, k) => rises(own) && own.variances.length === own.times.length && typeof leaves[k] === 'number',
        ))),
  reader,
  fields: () => ({
    prediction: NUMBER,
    relativeRisk: NUMBER,
    medianSurvival: { kind: 'number', nullable: true },
    survival: { kind: 'curve', value: 'probability', limits: true },
    'survivalQuantiles?': { kind: 'record' },
    'restrictedMean?': { kind: 'number', nullable: true },
    'interval?': INTERVAL,
  }),
  outputs: ({ baseline }) => ({ lastFollowUp: baseline.lastFollowUp }),
  takes: ['times', 'quantiles', 'level', 'horizon'],
  hasEnsembles: true,
  needsFormat2: ({ curves }, ensemble) => ensemble || curves !== undefined,
}
