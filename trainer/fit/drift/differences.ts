/** How two versions of a model differ in their predictions for the same rows. */
import type { Differences } from '../../../shared/drift.js'
import { InputError } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import { predictorFor } from '../../../shared/predictor.js'
import { tabulator } from '../../../shared/tabular.js'
import type { Source } from '../../data/io/source.js'
import { predictBatch } from '../../data/predict-batch.js'
import { openRecords } from '../../data/read.js'
import { modelRows } from '../../data/rows.js'
import type { ReadOptions } from '../../options/reading.js'

/** Columns that say how a prediction was reached, and not what it is. */
const REMARKS = /^(node|warnings|extrapolated)$/

/** Curves are compared at the times that the live version gives when none are asked for. */
function usualTimes({ prediction, survival, arms }: Prediction): number[] | undefined {
  if (arms) return usualTimes(Object.values(arms)[0])
  return (survival ?? (Array.isArray(prediction) ? prediction : undefined))?.map(({ time }) => time)
}

/** Each row's cells under the model's own columns, read as that model reads the table. */
async function* cellsFor(
  model: Model,
  file: Source,
  options: ReadOptions,
  times: number[] | undefined,
  warn: (message: string) => void,
): AsyncGenerator<{ cells: Map<string, unknown>[]; place(row: number): string }> {
  const predictor = predictorFor(model)
  const { header, cellsOf } = tabulator(predictor.predict({}, { times }), { times })
  const notes: string[] = []
  for await (const batch of modelRows(await openRecords(file, options, notes), model, options, [], warn)) {
    const cells = predictBatch(predictor, batch, { times }).map(
      (prediction) => new Map(cellsOf(prediction).map((cell, c) => [header[c], cell ?? null])),
    )
    yield { cells, place: batch.place }
  }
  notes.forEach(warn)
}

const nothingYet = () => ({ changed: 0, count: 0, live: 0, next: 0, change: 0, largest: 0, at: '' })

/** The file is read once for each model, since they may differ in what a text means. */
export async function differencesOn(
  live: Model,
  next: Model,
  file: Source,
  options: ReadOptions,
  warn: (message: string) => void,
): Promise<Differences> {
  const told = new Set<string>()
  const warnOnce = (message: string): unknown => told.has(message) || (told.add(message) && warn(message))
  const times = usualTimes(predictorFor(live).predict({}))
  const earlier = cellsFor(live, file, options, times, warnOnce)
  const totals = new Map<string, ReturnType<typeof nothingYet>>()
  let waiting: Map<string, unknown>[] = []
  let [rows, at] = [0, 0]
  for await (const { cells, place } of cellsFor(next, file, options, times, warnOnce)) {
    for (const [r, row] of cells.entries()) {
      while (at === waiting.length) {
        const { done, value } = await earlier.next()
        if (done) throw new InputError(`${place(r)}: the file changed while it was being read; try again`)
        ;[waiting, at] = [value.cells, 0]
      }
      const before = waiting[at++]
      rows++
      for (const [name, cell] of row) {
        if (REMARKS.test(name) || !before.has(name)) continue
        const own = totals.get(name) ?? nothingYet()
        totals.set(name, own)
        const old = before.get(name)
        if (old !== cell) own.changed++
        if (typeof old !== 'number' || typeof cell !== 'number') continue
        own.count++
        own.live += old
        own.next += cell
        own.change += Math.abs(cell - old)
        if (Math.abs(cell - old) > Math.abs(own.largest)) [own.largest, own.at] = [cell - old, place(r)]
      }
    }
  }
  await earlier.return(undefined)
  if (rows === 0) throw new InputError('the table in --data has no rows')
  const columns = [...totals].map(([name, { changed, count, live, next, change, largest, at }]) => ({
    name,
    changed,
    ...(count > 0 && {
      numbers: {
        live: live / count,
        next: next / count,
        meanChange: change / count,
        largestChange: largest,
        largestAt: at,
      },
    }),
  }))
  return { rows, columns }
}
