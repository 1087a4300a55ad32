/** Parquet files, a row group at a time. */
import {
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet'
import { compressors } from 'hyparquet-compressors'
import { tooLargeUnpacked } from '../io/bytes.js'
import { NESTED, toCell } from './cells.js'
import { batchRows, inBatches, type Job, type Step } from './decoding.js'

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

export async function* decodeParquet({ content, source, options }: Job): AsyncGenerator<Step> {
  const file = typeof content === 'string' ? await asyncBufferFromFile(content) : new Uint8Array(content).buffer
  const metadata = await parquetMetadataAsync(file)
  const fields = parquetSchema(metadata).children
  const names = fields.map(({ element }) => element.name)
  const nested = fields.map(({ children, element }) => children.length > 0 || element.repetition_type === 'REPEATED')
  nameByPosition(fields, metadata)
  const size = metadata.row_groups.reduce(
    (total, group) => total + Math.max(Number(group.total_byte_size), Number(group.num_rows) * names.length),
    0,
  )
  if (size > options.maxUnpacked * 2 ** 20) throw tooLargeUnpacked(source, options.maxUnpacked)
  yield { kind: 'layout', names, hints: nested.map((is) => (is ? { unusable: NESTED } : undefined)), notes: [] }

  async function readColumn(c: number, rowStart: number, rowEnd: number): Promise<ArrayLike<unknown>> {
    const values = new Array<unknown>(rowEnd - rowStart)
    let cells = 0
    const onChunk = (chunk: { columnData: ArrayLike<unknown>; rowStart: number }): void => {
      for (let i = 0; i < chunk.columnData.length; i++, cells++)
        values[chunk.rowStart - rowStart + i] = chunk.columnData[i]
    }
    await parquetRead({ file, metadata, compressors, columns: [String(c)], rowStart, rowEnd, onChunk })
    if (cells !== rowEnd - rowStart) throw new Error('a column does not have the declared number of rows')
    return compact(values)
  }

  let start = 0
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows)
    if (count === 0) continue
    // The library plans each column's reading over the whole schema, which counts in a wide file.
    yield { kind: 'work', cells: (count + names.length) * names.length }
    const columns: ArrayLike<unknown>[] = []
    for (const c of names.keys()) columns.push(nested[c] ? [] : await readColumn(c, start, start + count))
    yield* inBatches(start, start + count, batchRows(names.length), (r, hints) =>
      columns.map((column, c) => toCell(column[r - start], hints, c)),
    )
    start += count
  }
}
