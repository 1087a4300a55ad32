/** A table counted into the bins of a model's profile. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Input, Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
import type { Profile } from '../../../shared/profile.js'
import { counterFor, watchedPredictor } from '../../../shared/watch.js'
import type { Source } from '../../data/io/source.js'
import { predictBatch } from '../../data/predict-batch.js'
import { openRecords } from '../../data/read.js'
import { modelRows } from '../../data/rows.js'
import { matchName } from '../../options/names.js'
import type { ReadOptions } from '../../options/reading.js'
import { Precision } from '../model/precision.js'
import type { Observed } from './drift.js'

/** Where the table has the columns that weighted, counted or grouped the training rows, they do the same here. */
export async function observeTable(
  model: Model,
  profile: Profile,
  file: Source,
  options: ReadOptions,
  warn: (message: string) => void,
): Promise<Observed> {
  const notes: string[] = []
  const records = await openRecords(file, options, notes)
  const { weight, count, group } = profile
  const spare = [...new Set([weight, count, group])]
    .filter((name) => name !== undefined)
    .filter((name) => !model.inputs.some((input) => input.name === name))
  const extra = spare.map(
    (name): Input => (name === group ? { name, kind: 'categorical', levels: [] } : { name, kind: 'numeric' }),
  )
  const { predictor, watch } = watchedPredictor(model)
  const counter = counterFor(model, profile)
  const precision = new Precision()
  let rows = 0
  const widened = { ...model, inputs: [...model.inputs, ...extra] }
  for await (const batch of modelRows(records, widened, { ...options, spare }, [], warn)) {
    const cell = (row: Row, name?: string): unknown => (name && Object.hasOwn(row, name) ? row[name] : undefined)
    const weights = batch.rows.map((row, r) => {
      // As in training, a missing weight or count leaves the row out.
      const [own, copies] = [weight, count].map((name) => {
        const value = cell(row, name) === undefined ? 1 : Number(cell(row, name))
        if (value >= 0 && Number.isFinite(value)) return value
        throw new InputError(`${batch.place(r)}, column ${quote(name)}: give a number that is not negative`)
      })
      precision.add(own, cell(row, group) ?? undefined, copies)
      if (own > 0) rows += copies
      return own * copies
    })
    const { result, seen } = watch(() => predictBatch(predictor, batch, { times: [] }))
    counter.add(seen, result, weights)
  }
  notes.forEach(warn)
  const tally = counter.take(Number.MIN_VALUE)
  if (!tally) throw new InputError(`${records.source} has no rows to compare with training`)
  if (weight && matchName(weight, records.names, records.source) < 0)
    warn(`${records.source} has no column ${quote(weight)}, so its rows count alike, beside weighted training rows`)
  return { tally, rows, effectiveRows: (correlation) => precision.rows(correlation) }
}
