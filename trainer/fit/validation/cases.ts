/** Pairs a model's predictions with the outcomes in a table. */

import { warningKind } from '../../../shared/encode.js'
import { InputError, quote } from '../../../shared/errors.js'
import { CAUTIONS } from '../../../shared/leaves/cautions.js'
import type { Input, Model } from '../../../shared/model.js'
import { levelFinder } from '../../../shared/notation/levels.js'
import type { Row } from '../../../shared/prediction.js'
import { predictorFor } from '../../../shared/predictor.js'
import type { Source } from '../../data/io/source.js'
import { type Data, isTable, recordsOf } from '../../data/objects.js'
import { openRecords } from '../../data/read.js'
import type { Records } from '../../data/records.js'
import { modelRows } from '../../data/rows.js'
import { hasTimes } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import type { Case } from '../../families/measures.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { type ReadOptions, readingSpecs } from '../../options/reading.js'
import { listOf, pickOptions } from '../../options/spec.js'
import type { OutcomeOptions } from '../../options/verbs.js'
import { predictsCurves } from './curves.js'
import { levelReader } from './levels.js'
import { type Sampling, SamplingReader } from './sampling.js'
import { addCurves, competingCodes, entryColumns, readEvents, withEntries } from './survival-cases.js'

/** A compiled model knows its target's name but not its time columns; the options fill in or override. */
function outcomeColumns(model: Model, given: OutcomeOptions): { targets: string[]; times: string[]; event?: string } {
  const { options = {}, columns = [] } = model.training ?? {}
  const named = (option: 'target' | 'time', role: string): string[] =>
    listOf(
      given[option] ??
        (options[option] as string | undefined) ??
        columns.filter((column) => column.role === role).map(({ name }) => name),
    )
  const definition = definitionOf(model)
  const usual =
    'responses' in model
      ? model.responses
      : definition.roles.response === 'visits'
        ? named('target', 'd')
        : [model.target]
  const targets = given.target ? listOf(given.target) : usual
  const observed = 'observed' in model ? model.observed : undefined
  const times = observed && !given.time ? [observed.time] : named('time', 't')
  const timed = hasTimes(definition)
  if (timed && (times.length === 0 || times.length !== targets.length))
    throw new InputError('name the outcome with --target and as many columns in --time')
  if (!timed && targets.length !== usual.length) throw new InputError(`--target needs ${usual.length} for this model`)
  return {
    targets,
    times: timed ? times : [],
    event: given.event ?? causesOf(model)?.[0] ?? observed?.event ?? (options.event as string | undefined),
  }
}

/** The outcome's columns as inputs, so that they are read by the notation that they had in training. */
function outcomeInputs(model: Model, targets: string[], times: string[]): Input[] {
  const isText = 'classes' in model || definitionOf(model).roles.response === 'event'
  const notationOf = (name: string): object => {
    const { notation, range } = model.training?.columns.find((column) => column.name === name) ?? {}
    return { ...notation, range }
  }
  return [
    ...targets.map(
      (name): Input =>
        isText
          ? { name, kind: 'categorical', levels: 'classes' in model ? model.classes : [], ...notationOf(name) }
          : { name, kind: 'numeric', ...notationOf(name) },
    ),
    ...times.map((name): Input => ({ name, kind: 'numeric', ...notationOf(name) })),
  ]
}

export async function openData(data: Data | Source, given: ReadOptions, notes: string[]): Promise<Records> {
  return Array.isArray(data) || isTable(data)
    ? recordsOf(data)
    : openRecords(data, pickOptions(readingSpecs, given), notes)
}

/** With `withRows`, each case's inputs are given in `rows`, and no survival curve is read. */
export async function readCases(
  model: Model,
  records: Records,
  given: OutcomeOptions & ReadOptions & { by?: string },
  notes: string[],
  warn: (message: string) => void,
  withRows = false,
): Promise<{ cases: Case[]; rows: Row[]; sampling: Sampling }> {
  const predictor = predictorFor(model)
  const { response } = definitionOf(model).roles
  const { targets, times, event } = outcomeColumns(model, given)
  const outcomes = outcomeInputs(model, targets, times)
  const entries = entryColumns(model, given)
  const competing = competingCodes(model, given)
  const curves = predictsCurves(model)
  const aliases = new Map(outcomes[0].kind === 'categorical' ? outcomes[0].aliases : [])
  const classes = 'classes' in model ? model.classes : []
  const findClass = levelFinder(classes)
  const named = (value: unknown): unknown =>
    typeof value === 'string' ? (aliases.get(value) ?? classes[findClass(value) ?? -1] ?? value) : value
  const read = [...model.inputs, ...outcomeInputs(model, targets, [...times, ...entries])]
  const sampling = new SamplingReader(model, given)
  const spare = sampling.inputsBeside(read)
  const found: Case[] = []
  const sources = new Map<Case, { row: Row; place: string }>()
  let skipped = 0
  let unfollowed = 0
  let warned = 0
  for await (const { rows, kept, place } of modelRows(
    records,
    { ...model, inputs: [...read, ...spare] },
    { ...pickOptions(readingSpecs, given), spare: [...spare.map(({ name }) => name), ...entries] },
    [...listOf(given.by), ...outcomes.map(({ name }) => name), ...(given.entry ? entries : []), ...sampling.required],
    warn,
  )) {
    const levelOf = given.by === undefined ? undefined : levelReader(model, records, given.by, given)
    const cells = (names: string[]): (number | null)[][] =>
      rows.map((row) => names.map((name) => named(row[name]) as number | null))
    const [observed, when, entered] = [cells(targets), cells(times), cells(entries)]
    const inputs = rows.map((row) =>
      Object.fromEntries(model.inputs.map(({ name }) => [name, Object.hasOwn(row, name) ? row[name] : null])),
    )
    const predictions =
      response === 'visits'
        ? inputs.map((row, r) => predictor.predict(row, { times: when[r].map((time) => time ?? 0) }))
        : predictor.predictMany(inputs, { times: curves ? [] : given.times })
    predictions.forEach((predicted, r) => {
      const bounded = response === 'count' ? observed[r][0] : response === 'event' ? when[r][0] : 0
      if (Number(bounded) < 0)
        throw new InputError(
          `${place(r)}, column ${quote(times[0] ?? targets[0])}: ${bounded} cannot be negative; correct it`,
        )
      const entry = entered[r][0] ?? undefined
      if (entry !== undefined && !(entry >= 0))
        throw new InputError(
          `${place(r)}, column ${quote(entries[0])}: a time of entry must be a number, and not negative`,
        )
      if (predicted.warnings?.some((warning) => !(warningKind(warning) in CAUTIONS))) warned++
      if (predicted.prediction === null || observed[r].every((value, k) => value === null || when[r][k] === null))
        skipped++
      else if (entry !== undefined && entry >= Number(when[r][0])) unfollowed++
      else {
        const own = { predicted, observed: observed[r], times: when[r], entry, level: levelOf?.(kept[r][0]) }
        found.push(own)
        sampling.add(rows[r], () => place(r))
        if (response === 'event' || withRows) sources.set(own, { row: inputs[r], place: place(r) })
      }
    })
  }
  if (found.length === 0)
    throw new InputError(
      `${records.source} has no row with both an outcome and a prediction; check the columns ${outcomes.map(({ name }) => quote(name)).join(', ')}`,
    )
  const sourceOf = (own: Case) => sources.get(own) as { row: Row; place: string }
  if (response === 'event')
    readEvents(found, { column: targets[0], event, competing }, (i) => sourceOf(found[i]).place, notes)
  if (skipped > 0) notes.push(`${skipped} of the rows lack an outcome or a prediction, and were left out`)
  if (unfollowed > 0) notes.push(`${unfollowed} of the rows have no follow-up after their entry, and were left out`)
  if (warned > 0) notes.push(`${warned} of the rows have a level unseen in training, or a value far outside its range`)
  const sampled = sampling.apply(found, records, notes)
  if (!curves && !withRows) return { ...sampled, rows: [] }
  const cases = entries.length > 0 ? withEntries(sampled.cases, entries[0], records, notes) : sampled.cases
  const rows = cases.map((own) => sourceOf(own).row)
  if (!withRows)
    await addCurves(cases, rows, { model, predictor }, { times: given.times, signal: records.signal }, notes)
  return { ...sampled, cases, rows }
}
