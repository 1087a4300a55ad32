/** Another file's rows with their predictions, as the CSV that `predict --keep` writes. */

import { InputError } from '../../shared/errors.js'
import type { PredictOptions } from '../../shared/prediction.js'
import { csvLine, tabulator } from '../../shared/tabular.js'
import { predictBatch } from '../../trainer/data/predict-batch.js'
import { openRecords } from '../../trainer/data/read.js'
import { modelRows } from '../../trainer/data/rows.js'
import { plural } from '../../trainer/format.js'
import type { ReadOptions } from '../../trainer/options/reading.js'
import { opened, type Saved } from './models.js'

export interface Predicted {
  csv: Blob
  rows: number
  notes: string[]
}

export async function predictFile(
  saved: Saved,
  file: File,
  reading: ReadOptions,
  asked: PredictOptions,
): Promise<Predicted> {
  const { model, predictor } = await opened(saved)
  const notes: string[] = []
  const records = await openRecords(file, reading, notes)
  const keep = [...records.names]
  const { header, cellsOf } = tabulator(predictor.predict({}, asked), asked)
  // Without the byte order mark, Excel misreads every letter beyond ASCII.
  const parts: BlobPart[] = ['\ufeff', csvLine([...keep, ...header])]
  let [count, warned] = [0, 0]
  for await (const batch of modelRows(records, model, reading, keep, (note) => notes.push(note))) {
    const { rows, kept, place } = batch
    const predictions = predictBatch(predictor, batch, asked)
    predictions.forEach(({ warnings }, r) => {
      if (warnings && warned++ === 0) notes.push(`${place(r)}: ${warnings[0]}`)
    })
    count += rows.length
    parts.push(new Blob(predictions.map((own, r) => csvLine([...kept[r], ...cellsOf(own)]))))
  }
  if (count === 0) throw new InputError(`${file.name} has no rows of data`)
  if (warned > 1) notes.push(`${plural(warned, 'row')} had warnings, which the output lists`)
  return { csv: new Blob(parts), rows: count, notes }
}
