/** What a table of new rows needs for a survival model: its events, its times of entry, and its predicted curves. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import { levelFinder } from '../../../shared/notation/levels.js'
import type { Predictor, Row } from '../../../shared/prediction.js'
import { listed } from '../../../shared/wording.js'
import type { Records } from '../../data/records.js'
import { categorize } from '../../data/table.js'
import { type Case, subjectsOf } from '../../families/measures.js'
import { causesOf, forecastOf, keepFirstForecasts, timesToAsk } from '../../families/survival/forecasts.js'
import { roundTimes, scheduleOf, spanOf } from '../../families/survival/schedule.js'
import { formatNumber } from '../../format.js'
import { pause } from '../../host/pause.js'
import { matchName } from '../../options/names.js'
import { listOf } from '../../options/spec.js'
import type { OutcomeOptions } from '../../options/verbs.js'
import { eventIndicator } from '../../problem/events.js'

/** Curves are predicted for this many rows at a time, and kept only as numbers. */
const BATCH = 2000

interface EventCodes {
  column: string
  event?: string
  competing: string[]
}

/** Replaces each case's code by the indicator of the event, and then that of any competing one. */
export function readEvents(
  cases: Case[],
  { column, event, competing }: EventCodes,
  place: (i: number) => string,
  notes: string[],
): void {
  const codes = categorize(column, cases.length, (i) => String(cases[i].observed[0]))
  const where = (i: number): string => `${place(i)}, column ${quote(column)}`
  const happened = eventIndicator(codes, event, where, competing.length > 0 ? [] : notes)
  if (competing.length === 0) {
    for (let i = 0; i < cases.length; i++) cases[i].observed = [happened[i]]
    return
  }
  const find = levelFinder(codes.levels)
  const [own, others] = [find(event as string), competing.map(find)]
  if (others.includes(own))
    throw new InputError(
      `${quote(event as string)} cannot be both the event and a competing one; the measures are of the model's first cause, so name its code with --event and the others with --competing`,
      'invalid_option',
    )
  for (let i = 0; i < cases.length; i++) cases[i].observed = [happened[i], +others.includes(codes.codes[i])]
  const levels = (keep: (code: number) => boolean): string =>
    listed(
      codes.levels
        .filter((_, code) => keep(code))
        .slice(0, 6)
        .map(quote),
    ) || 'nothing'
  notes.push(
    `in ${quote(column)}, ${levels((code) => code === own)} is the event, competing with ${levels((code) => others.includes(code))}; censoring is ${levels((code) => code !== own && !others.includes(code))}`,
  )
}

/** The column of delayed entry, as a list of one or none. */
export function entryColumns(model: Model, given: OutcomeOptions): string[] {
  if (!('baseline' in model)) return []
  const name = given.entry ?? model.observed?.entry ?? (model.training?.options.entry as string | undefined)
  return name ? [name] : []
}

/** As in training, a row without a time of entry is left out, unless none has one. */
export function withEntries(cases: Case[], name: string, { source, names }: Records, notes: string[]): Case[] {
  const known = cases.filter(({ entry }) => entry !== undefined)
  if (known.length === 0) {
    const lack = matchName(name, names, source) < 0 ? 'no column' : 'no value in'
    notes.push(
      `${source} has ${lack} ${quote(name)}, the time of entry, so every row is taken as followed from time 0; if some entered later, name their column with --entry`,
    )
    return cases
  }
  if (known.length < cases.length)
    notes.push(`${cases.length - known.length} of the rows have no time of entry, and were left out`)
  return known
}

export function competingCodes(model: Model, { competing }: OutcomeOptions): string[] {
  const causes = causesOf(model)
  if (competing && !causes)
    throw new InputError('this model has no competing risks; drop --competing, or train with it', 'invalid_option')
  return competing ? listOf(competing) : (causes?.slice(1) ?? [])
}

/** The times at which curves are read depend on all the outcomes, so the rows are predicted again once those are known. */
export async function addCurves(
  cases: Case[],
  rows: Row[],
  { model, predictor }: { model: Model; predictor: Predictor },
  { times, signal }: { times?: number[]; signal?: AbortSignal },
  notes: string[],
): Promise<void> {
  const span = spanOf(subjectsOf(cases), times?.length ? Math.max(...times) : undefined)
  const usual = ('times' in model ? model.times : []).filter((time) => span.from === 0 || time > span.from)
  const schedule = scheduleOf(span, times ?? (usual.length > 0 ? usual : roundTimes(span)))
  const cause = causesOf(model)?.[0]
  for (let first = 0; first < rows.length; first += BATCH) {
    await pause(signal)
    predictor.predictMany(rows.slice(first, first + BATCH), { times: timesToAsk(schedule) }).forEach((own, r) => {
      cases[first + r].forecast = forecastOf(own, schedule, cause)
    })
  }
  const later = keepFirstForecasts(cases)
  if (later > 0)
    notes.push(
      `${later} of the rows continue an earlier row of their group; Brier scores, AUC and the calibration plot judge the curve predicted from each subject's first row`,
    )
  if (span.from > 0 && times?.some((time) => time <= span.from))
    notes.push(
      `too few rows had entered by ${formatNumber(span.from)} to measure anything until then; give later --times`,
    )
}
