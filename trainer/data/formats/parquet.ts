/** Parquet files, a row group at a time. */

import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet'
import { compressors } from 'hyparquet-compressors'
import { fileSize, fileSlice } from '../../host/index.js'
import { tooLargeUnpacked } from '../io/bytes.js'
import { batchRows, Damaged, inBatches, type Job, type Step } from './decoding.js'
import { cellBy, unusable } from './meanings.js'
import { arrowFields, takeMeaning } from './parquet-types.js'

/** Only for the old type INT96, whose nanoseconds a date would lose. */
const parsers = { timestampFromNanoseconds: (ticks: bigint): bigint => ticks }

const countLeaves = ({ children }: SchemaTree): number =>
  children.length === 0 ? 1 : children.reduce((count, child) => count + countLeaves(child), 0)

/** The library finds columns by name, so each is named by its position, which cannot repeat. */
function nameByPosition(fields: SchemaTree[], metadata: FileMetaData): void {
  const owners = fields.flatMap((field, c) => new Array<string>(countLeaves(field)).fill(String(c)))
  for (const [c, { element }] of fields.entries()) element.name = String(c)
  for (const { columns } of metadata.row_groups)
    for (const [leaf, { meta_data }] of columns.entries()) if (meta_data) meta_data.path_in_schema[0] = owners[leaf]
}

/** Numbers move off the heap, where each would be an object of its own. */
const compact = (values: unknown[]): ArrayLike<unknown> =>
  values.every((value) => typeof value === 'number' || value === null || value === undefined)
    ? new Float64Array(values.length).map((_, r) => (values[r] as number | null) ?? Number.NaN)
    : values

const slicesOf = (path: string, byteLength: number): AsyncBuffer => ({
  byteLength,
  slice: (start, end = byteLength) => fileSlice(path, start, Math.min(end, byteLength)),
})

export async function* decodeParquet({ content, source, options }: Job): AsyncGenerator<Step> {
  const file = typeof content === 'string' ? slicesOf(content, fileSize(content) ?? 0) : new Uint8Array(content).buffer
  const metadata = await parquetMetadataAsync(file)
  const fields = parquetSchema(metadata).children
  const names = fields.map(({ element }) => element.name)
  const arrow = arrowFields(metadata)
  const meanings = fields.map((field, c) => takeMeaning(field, arrow[c]?.name === names[c] ? arrow[c] : undefined))
  nameByPosition(fields, metadata)
  const size = metadata.row_groups.reduce(
    (total, group) => total + Math.max(Number(group.total_byte_size), Number(group.num_rows) * names.length),
    0,
  )
  if (size > options.maxUnpacked * 2 ** 20) throw tooLargeUnpacked(source, options.maxUnpacked)
  yield { kind: 'layout', names, hints: meanings.map(({ hint }) => hint), notes: [] }

  async function readColumn(c: number, rowStart: number, rowEnd: number): Promise<ArrayLike<unknown>> {
    const values = new Array<unknown>(rowEnd - rowStart)
    let cells = 0
    const onChunk = (chunk: { columnData: ArrayLike<unknown>; rowStart: number }): void => {
      for (let i = 0; i < chunk.columnData.length; i++, cells++)
        values[chunk.rowStart - rowStart + i] = chunk.columnData[i]
    }
    await parquetRead({
      file,
      metadata,
      compressors,
      parsers,
      utf8: false,
      columns: [String(c)],
      rowStart,
      rowEnd,
      onChunk,
    })
    if (cells !== rowEnd - rowStart) throw new Damaged('a column does not have the declared number of rows')
    return compact(values)
  }

  let start = 0
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows)
    if (count === 0) continue
    // The library plans each column's reading over the whole schema, which counts in a wide file.
    yield { kind: 'work', cells: (count + names.length) * names.length }
    const columns: ArrayLike<unknown>[] = []
    for (const c of names.keys()) {
      const values = meanings[c].hint.unusable ? [] : await readColumn(c, start, start + count).catch(() => undefined)
      if (!values) {
        meanings[c] = unusable('it is damaged, or packed by a method that is not read here')
        if (meanings.every(({ hint }) => hint.unusable)) throw new Damaged('none of its columns can be decoded')
        yield { kind: 'rows', batch: { lines: [], rows: [] }, hints: meanings.map(({ hint }) => hint) }
      }
      columns.push(values ?? [])
    }
    yield* inBatches(start, start + count, batchRows(names.length), (r, hints) =>
      columns.map((column, c) => cellBy(meanings[c], column[r - start], hints, c)),
    )
    start += count
  }
}
