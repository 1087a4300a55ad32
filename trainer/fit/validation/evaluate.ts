/** A model's measures on rows whose outcomes are known. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import type { Source } from '../../data/io/source.js'
import type { Data } from '../../data/objects.js'
import type { Calibration, Evaluation, Measures } from '../../families/evaluation.js'
import { definitionOf } from '../../families/index.js'
import { type Case, rowsIn } from '../../families/measures.js'
import type { Quantity } from '../../families/quantities.js'
import { pause } from '../../host/pause.js'
import { type ReadOptions, readingSpecs } from '../../options/reading.js'
import { checkOptions } from '../../options/spec.js'
import { evaluateSpecs, type OutcomeOptions, type ReviewOptions, reviewSpecs } from '../../options/verbs.js'
import { calibrationOf } from './calibration.js'
import { openData, readCases } from './cases.js'
import { predictsCurves } from './curves.js'
import { casesByLevel } from './levels.js'
import { miscalibration } from './miscalibration.js'
import { atThresholds, decisionCurve } from './thresholds.js'
import { bootstrapIntervals } from './uncertainty.js'

export type { Evaluation }

export type EvaluateOptions = OutcomeOptions &
  ReviewOptions &
  ReadOptions & {
    /** Adds `plots`: the points of the calibration plot and its like. */
    plots?: boolean
    onWarning?(message: string): void
    signal?: AbortSignal
  }

interface Job {
  model: Model
  quantities?: Quantity[]
  thresholds?: number[]
  signal?: AbortSignal
}

function headline(calibration: Calibration[]): Pick<Measures, 'observedOverExpected' | 'intervals'> {
  const [first] = calibration
  if (calibration.length === 1 && first.time === undefined) {
    const limits = first.intervals.observedOverExpected
    return {
      observedOverExpected: first.observedOverExpected,
      intervals: limits ? { observedOverExpected: limits } : {},
    }
  }
  const observedOverExpected = calibration.map(({ class: own, time, response, observedOverExpected: score }) => ({
    ...(time !== undefined ? { time } : own !== undefined ? { class: own } : { response }),
    score,
  }))
  return { observedOverExpected, intervals: {} }
}

async function measuresOf({ model, quantities, thresholds, signal }: Job, cases: Case[]): Promise<Measures> {
  const { measure } = definitionOf(model)
  const measures = measure(model, cases)
  const intervals = await bootstrapIntervals(cases, (own) => (own === cases ? measures : measure(model, own)), signal)
  const usual = { rows: rowsIn(cases), ...measures }
  if (!quantities) return { ...usual, intervals }
  async function forEach<T>(own: Quantity[], make: (quantity: Quantity) => T): Promise<T[]> {
    const results: T[] = []
    for (const quantity of own) {
      await pause(signal)
      results.push(make(quantity))
    }
    return results
  }
  const calibration = await forEach(quantities, (own) => calibrationOf(own, cases))
  const ratio = headline(calibration)
  return {
    ...usual,
    ...ratio,
    intervals: { ...intervals, ...ratio.intervals },
    calibration,
    ...(thresholds && {
      thresholds: (await forEach(quantities, (own) => atThresholds(own, cases, thresholds))).flat(),
      decisionCurves: await forEach(quantities, (own) => decisionCurve(own, cases, thresholds)),
    }),
  }
}

const isOneGroup = (cases: Case[]): boolean =>
  rowsIn(cases) > 1 && cases.every(({ group }) => group !== undefined && group === cases[0].group)

/** A level that is one whole group, as with `--group site --by site`, is measured as that group, from its own rows. */
async function measureLevels(
  job: Job,
  column: string,
  levels: [string | null, Case[]][],
  notes: string[],
): Promise<Evaluation['by']> {
  const measured: NonNullable<Evaluation['by']>['levels'] = []
  for (const [level, cases] of levels) {
    try {
      const own = isOneGroup(cases) ? cases.map(({ group: _, ...rest }) => rest) : cases
      const measures = await measuresOf(job, own)
      // Every resample of a few rows can agree, which is no sign of certainty.
      const intervals = Object.entries(measures.intervals).filter(([, [low, high]]) => low < high)
      measured.push({ level, ...measures, intervals: Object.fromEntries(intervals) })
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      notes.push(
        `there are no measures where ${quote(column)} is ${level === null ? 'missing' : quote(level)}: ${error.message}`,
      )
      measured.push({ level, rows: rowsIn(cases), intervals: {} })
    }
  }
  const whole = levels.filter(([, cases]) => isOneGroup(cases)).length
  if (whole > 0)
    notes.push(
      `for ${whole} of the ${levels.length} values of ${quote(column)} the rows are all of one group, so those intervals are for that group alone, and take its rows as independent`,
    )
  return { column, levels: measured }
}

function refuseThresholds(model: Model): void {
  if ('classes' in model || predictsCurves(model)) return
  throw new InputError(
    `--thresholds needs a model that predicts the chance of a class or an event, and this one is of the ${model.family} family; drop the option, or train on whether the outcome passes your cut-off`,
    'invalid_option',
    'thresholds',
  )
}

export async function evaluateModel(
  model: Model,
  data: Data | Source,
  { plots, onWarning = () => {}, signal, ...options }: EvaluateOptions,
): Promise<Evaluation> {
  const given = checkOptions({ ...evaluateSpecs, ...reviewSpecs, ...readingSpecs }, options)
  const { thresholds, by, event } = given
  if (thresholds) refuseThresholds(model)
  const notes: string[] = []
  const records = await openData(data, given, notes)
  const { cases, sampling } = await readCases(model, { ...records, signal }, given, notes, onWarning)
  const levels = by === undefined ? undefined : casesByLevel(cases, by, records.source)
  const { quantities, diagnose } = definitionOf(model)
  const job = { model, quantities: quantities?.(model, cases, event), thresholds, signal }
  const measures = await measuresOf(job, cases)
  const result = {
    family: model.family,
    ...(Object.keys(sampling).length > 0 && { sampling }),
    ...measures,
    ...(levels && { by: await measureLevels(job, by as string, levels, notes) }),
    findings: miscalibration(measures),
  }
  const unknown = 'classes' in model ? (measures.classes as string[]).slice(model.classes.length) : []
  if (unknown.length > 0)
    notes.push(`the model does not know the labels ${unknown.map(quote).join(', ')}, so their rows count as errors`)
  if (sampling.group && isOneGroup(cases))
    notes.push(
      `${quote(sampling.group)} makes one group of all the rows, so there are no intervals; --group "" takes the rows as independent`,
    )
  for (const note of notes) onWarning(note)
  return plots ? { ...result, plots: diagnose?.(model, cases, event) ?? [] } : result
}
