import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { hazardScoreCount, periodCount, scoreReader } from '../ensembles/scores.js'
import { InputError } from '../errors.js'
import { cautionOf, hasEnded } from '../leaves/cautions.js'
import { type Baseline, type OwnCurve, type Steps, varianceBetween } from '../leaves/hazards.js'
import { causeJoiner, incidenceAt } from '../leaves/incidence.js'
import { lineVariance, noInterval, normalHalfWidth } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { boundedExp, lineReader, type Reached } from '../leaves/line.js'
import { hazardUpTo, type Outlook, outlookOf, quantileOf, restrictedMean } from '../leaves/outlook.js'
import { distinct, index, lines, linesFit, numbers } from '../leaves/shapes.js'
import { ascending, countUpTo } from '../leaves/sorted.js'
import type { Common, Line } from '../model.js'
import type { Estimate, PredictOptions, SurvivalPoint } from '../prediction.js'
import type { Support } from '../support.js'
import { INTERVAL, NUMBER, type SavedFamily } from './definition.js'

export type { OwnCurve }

export interface Hazards {
  family: 'survival'
  /** With competing risks, the cause-specific hazard of the first cause. */
  baseline: Baseline
  /** The times to predict at when none are asked for. */
  times: number[]
  /** Whether a quantile is the first time at which the curve reaches it, and not interpolated. */
  stepped?: true
  /** The columns that `evaluate` needs beside the target. */
  observed?: { time: string; event?: string; entry?: string }
  treatment?: number
  /** Competing risks: the event codes, with the event of interest first. */
  causes?: string[]
  /** In an ensemble with `causes`, the baseline of each cause after the first. */
  competing?: Baseline[]
  /** In an ensemble, the ascending times at which relative hazards change. A period includes its end. */
  periods?: number[]
  /** A list is all the scores of an ensemble with `causes` or `periods`. */
  leaves: (Line | number[])[]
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

/** What `after` is when it is not given: even an event at time 0 is still to come. */
const OUTSET = Number.NEGATIVE_INFINITY

export function reader(model: Common & Hazards): LeafReader {
  const { baseline, times: usualTimes, stepped = false, support, curves, ensemble } = model
  const { causes, competing, periods = [] } = model
  const byCause = keyedBy<SurvivalPoint[]>(causes ?? [])

  function estimate(logRisk: number, outlook: Outlook, options: PredictOptions, reached?: Reached): Estimate {
    const { times = usualTimes, quantiles, level, horizon, after = OUTSET } = options
    const { curve } = outlook
    const relativeRisk = boundedExp(logRisk)
    const z = level ? normalHalfWidth(level) : 0
    if (level && ensemble) noInterval('only a single tree has limits for its curves')
    const skipped = countUpTo(curve.times, after)
    if (level && skipped > 0 && !curves)
      noInterval('with after, only a tree whose leaves have their own curves keeps what the limits need')
    const spread = (passed: number): number => {
      const variance =
        curves && passed > 0
          ? varianceBetween(curve as OwnCurve, skipped, passed)
          : hazardVariance(support ?? noInterval(), reached ?? noInterval(), passed)
      return boundedExp(z * Math.sqrt(variance))
    }
    const ended = !!curves && hasEnded(curve, after)
    const flagged = (point: SurvivalPoint): SurvivalPoint => {
      if (point.time > curve.lastFollowUp) point.extrapolated = true
      return point
    }
    const survival = times.map((time) => {
      if (time < 0) throw new InputError(`times must not be negative, but one is ${time}`, 'invalid_value', 'times')
      const hazard = ended && time > after ? Number.NaN : hazardUpTo(outlook, time)
      const point: SurvivalPoint = { time, probability: Math.exp(-hazard) }
      if (level) {
        const factor = spread(countUpTo(curve.times, time))
        point.lower = Math.exp(-hazard * factor)
        point.upper = Math.exp(-hazard / factor)
      }
      return flagged(point)
    })
    const timeOf = (share: number): number | null => (ended ? null : quantileOf(outlook, share, stepped))
    const result: Estimate = { prediction: relativeRisk, relativeRisk, medianSurvival: timeOf(0.5), survival }
    if (causes) {
      const pointAt = (cause: number, time: number): SurvivalPoint =>
        flagged({ time, probability: ended && time > after ? Number.NaN : incidenceAt(curve, cause, time, after) })
      result.incidence = byCause(causes.map((_, cause) => times.map((time) => pointAt(cause, time))))
    }
    if (quantiles) result.survivalQuantiles = Object.fromEntries(quantiles.map((p) => [p, timeOf(p)]))
    if (horizon) result.restrictedMean = ended && horizon > after ? null : restrictedMean(outlook, horizon)
    if (level) result.interval = { lower: relativeRisk / spread(0), upper: relativeRisk * spread(0) }
    return result
  }

  const proportional = (curve: Steps, risk: number, { after = OUTSET }: PredictOptions): Outlook =>
    outlookOf(curve, [], [risk], after)

  function fromOwnCurves(own: OwnCurve[]): LeafReader {
    const logRisks = model.leaves as number[]
    return (leaves, values, options, support) =>
      estimate(logRisks[leaves[0]], proportional(own[leaves[0]], 1, options), options, {
        values,
        line: 0,
        own: support,
      })
  }

  function fromScores(): LeafReader {
    const scoresOf = scoreReader(model)
    const join = competing && causeJoiner([baseline, ...competing], periods)
    const count = periodCount(model)
    return (leaves, values, options) => {
      const { after = OUTSET } = options
      const scores = scoresOf(leaves, values)
      const risks = scores.map(boundedExp)
      const outlook = join ? proportional(join(risks, after), 1, options) : outlookOf(baseline, periods, risks, after)
      return estimate(scores.slice(0, count).reduce((a, b) => a + b) / count, outlook, options)
    }
  }

  const fromLines = (): LeafReader =>
    lineReader(model as Common & { leaves: Line[] }, (logRisk, options, reached) =>
      estimate(logRisk, proportional(baseline, boundedExp(logRisk), options), options, reached),
    )

  const read = curves ? fromOwnCurves(curves) : hazardScoreCount(model) > 1 ? fromScores() : fromLines()
  return (leaves, values, options, own) => {
    const result = read(leaves, values, options, own)
    const { after = OUTSET } = options
    const curve = curves ? curves[leaves[0]] : baseline
    const caution = cautionOf(curve, after, !!curves && hasEnded(curve, after))
    if (caution) result.warnings = [caution]
    return result
  }
}

const rises = ({ times, cumulativeHazard }: Baseline): boolean =>
  ascending(times) &&
  ascending(cumulativeHazard) &&
  !(cumulativeHazard[0] <= 0) &&
  times.length === cumulativeHazard.length

function curvesFit({ leaves, curves, causes }: Hazards): boolean {
  const hasIncidences = ({ times, incidence }: OwnCurve): boolean =>
    incidence?.length === causes?.length &&
    (incidence ?? []).every((own) => own.length === times.length && ascending(own) && !(own[0] < 0))
  return (
    !curves ||
    (curves.length === leaves.length &&
      curves.every(
        (own, k) =>
          rises(own) &&
          own.variances.length === own.times.length &&
          typeof leaves[k] === 'number' &&
          hasIncidences(own),
      ))
  )
}

function scoresFit(model: Common & Hazards): boolean {
  const { causes, competing, periods, curves, ensemble, boosting, leaves, trees, treatment } = model
  const count = hazardScoreCount(model)
  if (count === 1) return !competing && !leaves.some(Array.isArray)
  if (treatment !== undefined || (causes && !distinct(causes))) return false
  if (!ensemble) return !!curves && !competing && !periods
  return (
    !curves &&
    (competing?.length ?? 0) === (causes?.length ?? 1) - 1 &&
    (!competing || (!!causes && competing.every(rises))) &&
    (!periods || (ascending(periods) && distinct(periods))) &&
    (boosting
      ? Array.isArray(leaves[0]) && leaves[0].length === count
      : trees.length >= count && !leaves.some(Array.isArray))
  )
}

export const definition: SavedFamily<Hazards> = {
  schema() {
    const baseline = {
      times: numbers(),
      cumulativeHazard: numbers(),
      lastFollowUp: z.number(),
      thinUntil: z.optional(z.number()),
    }
    const column = z.optional(z.string())
    return {
      baseline: z.object(baseline),
      times: z.array(z.number().check(z.gte(0))).check(z.maxLength(100)),
      stepped: z.optional(z.literal(true)),
      observed: z.optional(z.object({ time: z.string(), event: column, entry: column })),
      causes: z.optional(z.array(z.string()).check(z.minLength(2))),
      competing: z.optional(z.array(z.object(baseline)).check(z.minLength(1))),
      periods: z.optional(z.array(z.number()).check(z.minLength(1))),
      curves: z.optional(
        z.array(z.object({ ...baseline, variances: numbers(), incidence: z.optional(z.array(numbers())) })),
      ),
      treatment: z.optional(index()),
      leaves: z.union([lines(), z.tuple([numbers()])]),
    }
  },
  fits: (model, width) =>
    model.baseline.times.length > 0 &&
    rises(model.baseline) &&
    scoresFit(model) &&
    curvesFit(model) &&
    (Array.isArray(model.leaves[0]) || linesFit(model.leaves as Line[], width)),
  reader,
  fields: ({ causes }) => ({
    prediction: NUMBER,
    relativeRisk: NUMBER,
    medianSurvival: { kind: 'number', nullable: true },
    survival: { kind: 'curve', value: 'probability', limits: true },
    ...(causes && { incidence: { kind: 'curves', keys: causes } }),
    'survivalQuantiles?': { kind: 'record' },
    'restrictedMean?': { kind: 'number', nullable: true },
    'interval?': INTERVAL,
  }),
  outputs: ({ baseline, causes }) => ({ lastFollowUp: baseline.lastFollowUp, ...(causes && { causes }) }),
  takes: ['times', 'quantiles', 'level', 'horizon', 'after'],
  hasEnsembles: true,
  needsFormat2: ({ curves }, ensemble) => ensemble || curves !== undefined,
}
