/** Fits a model's level and slope, or its baseline hazard, to new rows. Its trees stay as they are. */
import { formatNeeded } from '../../../shared/formats.js'
import type { Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
import type { Training } from '../../../shared/training.js'
import type { Source } from '../../data/io/source.js'
import type { Data } from '../../data/objects.js'
import type { Definition } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import { type Case, rowsIn } from '../../families/measures.js'
import { type ReadOptions, readingSpecs } from '../../options/reading.js'
import { checkOptions } from '../../options/spec.js'
import { type OutcomeOptions, recalibrateSpecs } from '../../options/verbs.js'
import { profileOfRows } from '../model/profile.js'
import { openData, readCases } from '../validation/cases.js'
import { ofCounts, ofNumbers, ofResponses, ofRestrictedMeans, ofVisits, type Recalibrated } from './amounts.js'
import { ofClasses } from './classes.js'
import { designOf } from './design.js'
import { ofHazards } from './hazards.js'
import { ofOwnCurves } from './own-curves.js'
import type { Occasion } from './slope.js'

export type RecalibrateOptions = Omit<OutcomeOptions, 'times'> &
  ReadOptions & {
    onWarning?(message: string): void
    signal?: AbortSignal
  }

type Method = (occasion: Occasion, cases: Case[], rows: Row[]) => Recalibrated

const METHODS: Record<Definition['roles']['response'], Method> = {
  class: ofClasses,
  binary: ofClasses,
  arm: ofClasses,
  number: ofNumbers,
  numbers: ofResponses,
  visits: ofVisits,
  count: ofCounts,
  event(occasion, cases, rows) {
    const { model } = occasion
    if ('horizon' in model) return ofRestrictedMeans(occasion, model.horizon, cases)
    return 'curves' in model && model.curves ? ofOwnCurves(occasion, cases) : ofHazards(occasion, cases, rows)
  },
}

/** The nodes' values and the held-out figures were those of the model before, so they are not kept. */
function trainingAfter({ training }: Model, rows: number, { moves }: Recalibrated): Training | undefined {
  if (!training) return undefined
  const { omitted, columns, options, importance, checks = [], findings } = training
  const lasting = findings?.filter(({ code }) => checks.includes(code))
  const [first] = moves
  const common = moves.every(({ slope }) => slope === first.slope) ? { slope: first.slope } : {}
  const recalibration = { rows, ...(moves.length === 1 ? first : common) }
  return { rows: training.rows, omitted, columns, options, findings: lasting, importance, recalibration }
}

/** Gives the moves too, which a compiled model has no place for. */
export async function recalibrateModel(
  model: Model,
  data: Data | Source,
  { onWarning = () => {}, signal, ...options }: RecalibrateOptions,
): Promise<Recalibrated & { rows: number }> {
  const given = checkOptions({ ...recalibrateSpecs, ...readingSpecs }, options)
  const notes: string[] = []
  const records = await openData(data, given, notes)
  const { cases, rows, sampling } = await readCases(model, { ...records, signal }, given, notes, onWarning, true)
  const result = METHODS[definitionOf(model).roles.response]({ model, source: records.source, notes }, cases, rows)
  if (model.support && !result.model.support)
    notes.push('the confidence limits came from the training rows, so the recalibrated model has none')
  for (const note of notes) onWarning(note)

  const changed = {
    ...result.model,
    profile: profileOfRows(result.model, rows, designOf(cases), sampling),
    training: trainingAfter(model, rowsIn(cases), result),
  }
  // This leaves out the fields that are now undefined, and shares nothing with the model that was given.
  const plain = JSON.parse(JSON.stringify({ ...changed, ...formatNeeded(changed) }))
  return { model: plain, moves: result.moves, rows: rowsIn(cases) }
}
