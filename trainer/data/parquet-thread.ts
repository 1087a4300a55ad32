/** Decodes a Parquet file for `parquet.ts`: first its layout, then the columns of each row group that is asked for. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { asyncBufferFromFile, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet'
import { compressors } from 'hyparquet-compressors'

export interface ParquetLayout {
  names: string[]
  groups: { rows: number; bytes: number }[]
}

const port = parentPort as MessagePort
const file = typeof workerData === 'string' ? await asyncBufferFromFile(workerData) : new Uint8Array(workerData).buffer
const metadata = await parquetMetadataAsync(file)
const names = parquetSchema(metadata).children.map(({ element }) => element.name)
const groups = metadata.row_groups.map((group) => ({
  rows: Number(group.num_rows),
  bytes: Number(group.total_byte_size),
}))
port.postMessage({ names, groups } satisfies ParquetLayout)

port.on('message', async ([rowStart, rowEnd]: [number, number]) => {
  const columns = new Map(names.map((name) => [name, new Array<unknown>(rowEnd - rowStart)]))
  let cells = 0
  const onChunk = (chunk: { columnName: string; columnData: ArrayLike<unknown>; rowStart: number }): void => {
    const column = columns.get(chunk.columnName) ?? []
    for (let i = 0; i < chunk.columnData.length; i++, cells++)
      column[chunk.rowStart - rowStart + i] = chunk.columnData[i]
  }
  await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onChunk })
  if (cells !== names.length * (rowEnd - rowStart))
    throw new Error('a column does not have the declared number of rows')
  port.postMessage([...columns.values()])
})
