/** Parquet files, a row group at a time. */
import { type AsyncBuffer, asyncBufferFromFile, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet'
import { compressors } from 'hyparquet-compressors'
import { InputError, quote } from '../../shared/errors.js'
import { tooLargeUnpacked } from './bytes.js'
import { type Batch, checkNames, type Records, toCell } from './records.js'

const BATCH_CELLS = 100_000

/** `content` is the file's path, or its bytes when it came through a pipe or gzip. */
export async function readParquet(content: string | Buffer, source: string, maxUnpacked: number): Promise<Records> {
  const unreadable = (error: Error): never => {
    throw new InputError(`${source} is not a readable Parquet file (${error.message}); write it again`)
  }
  const file: AsyncBuffer =
    typeof content === 'string' ? await asyncBufferFromFile(content) : new Uint8Array(content).buffer
  const metadata = await parquetMetadataAsync(file).catch(unreadable)
  if (metadata.row_groups.reduce((size, group) => size + Number(group.total_byte_size), 0) > maxUnpacked * 2 ** 20)
    throw tooLargeUnpacked(source, maxUnpacked)
  const names = checkNames(
    parquetSchema(metadata).children.map(({ element }) => element.name),
    source,
  )

  async function* batches(): AsyncGenerator<Batch> {
    let rowStart = 0
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows)
      const columns = new Map(names.map((name) => [name, new Array<unknown>(rowEnd - rowStart)]))
      const onChunk = (chunk: { columnName: string; columnData: ArrayLike<unknown>; rowStart: number }): void => {
        const column = columns.get(chunk.columnName) ?? []
        for (let i = 0; i < chunk.columnData.length; i++) column[chunk.rowStart - rowStart + i] = chunk.columnData[i]
      }
      await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onChunk }).catch(unreadable)
      const values = [...columns.values()]
      const size = Math.ceil(BATCH_CELLS / names.length)
      for (let from = rowStart; from < rowEnd; from += size) {
        const lines = Array.from({ length: Math.min(size, rowEnd - from) }, (_, r) => from + r + 1)
        const rows = lines.map((line) =>
          values.map((column, c) =>
            toCell(column[line - 1 - rowStart], () => `${source}, row ${line}, column ${quote(names[c])}`),
          ),
        )
        yield { rows, lines }
      }
      rowStart = rowEnd
    }
  }
  return { source, unit: 'row', names, batches: batches() }
}
