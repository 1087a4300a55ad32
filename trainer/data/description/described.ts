/** The data file that a description file points to. */
import { InputError } from '../../../shared/errors.js'
import { splitFields } from '../formats/fields.js'
import type { Batch, Records } from '../records.js'
import type { Description } from '../table.js'

/** A record may run over several lines, but the next one starts on a new line. */
async function* records(
  pieces: AsyncIterable<string>,
  { names, firstLine }: Description,
  source: string,
): AsyncGenerator<Batch> {
  let line = 0
  let start = 0
  let record: string[] = []
  let firstCount = 0
  let open = false
  const miscounted = (): InputError =>
    new InputError(
      `${source}, line ${start}: the record has ${firstCount} fields${line > start && record.length > firstCount ? ` (${record.length} with the lines after it)` : ''}, but ${names.length} are described; correct the description, or quote values that hold spaces or commas`,
    )
  for await (const piece of pieces) {
    const batch: Batch = { rows: [], lines: [] }
    for (const text of piece.slice(0, -1).split('\n')) {
      if (++line < firstLine) continue
      const fields = splitFields(text, true)
      if (!fields) throw new InputError(`${source}, line ${line}: a quote is not closed; close it`)
      if (fields.length === 0) continue
      if (record.length === 0) {
        record = fields
        start = line
        firstCount = fields.length
      } else {
        // The comma that ended the previous line only separated it from this one.
        if (open) record.pop()
        record = record.concat(fields)
      }
      open = fields.at(-1) === '' && text.trimEnd().endsWith(',')
      if (open && record.length === names.length + 1) record.pop()
      if (record.length > names.length) throw miscounted()
      if (record.length < names.length) continue
      batch.rows.push(record)
      batch.lines.push(start)
      record = []
    }
    yield batch
  }
  if (record.length > 0) throw miscounted()
}

export function readDescribed(pieces: AsyncIterable<string>, description: Description, source: string): Records {
  return {
    source,
    unit: 'line',
    names: description.names,
    batches: records(pieces, description, source),
    described: description,
  }
}
