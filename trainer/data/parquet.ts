/** Parquet files, a row group at a time. A damaged file can make the decoder loop forever, so it runs in a thread that can be stopped. */

import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { InputError, quote } from '../../shared/errors.js'
import { tooLargeUnpacked } from './bytes.js'
import { toCell } from './cells.js'
import type { ParquetLayout } from './parquet-thread.js'
import { type Batch, checkNames, type Records } from './records.js'

const BATCH_CELLS = 100_000
/** Far slower than any sound file decodes: a fixed allowance, plus this many cells a millisecond. */
const PATIENCE = { ms: 10_000, cellsPerMs: 100 }

/** `content` is the file's path, or its bytes when it came through a pipe or gzip. */
export async function readParquet(content: string | Buffer, source: string, maxUnpacked: number): Promise<Records> {
  const decoder = new Worker(new URL('./parquet-thread.js', import.meta.url), { workerData: content, execArgv: [] })
  async function reply<T>(cells: number): Promise<T> {
    decoder.ref()
    try {
      return (
        await once(decoder, 'message', {
          signal: AbortSignal.timeout(
            Math.min(2 ** 30, PATIENCE.ms + Math.ceil(Math.abs(cells) / PATIENCE.cellsPerMs)),
          ),
        })
      )[0]
    } catch (error) {
      void decoder.terminate()
      const { name, message } = error as Error
      throw new InputError(
        `${source} is not a readable Parquet file (${name === 'AbortError' ? 'decoding does not finish' : message}); write it again`,
      )
    } finally {
      decoder.unref()
    }
  }
  // One fault can raise several errors, and only the first is awaited.
  decoder.on('error', () => {})
  const { names, groups } = await reply<ParquetLayout>(0)

  async function* batches(): AsyncGenerator<Batch> {
    try {
      checkNames(names, source)
      if (
        groups.reduce((size, { rows, bytes }) => size + Math.max(bytes, rows * names.length), 0) >
        maxUnpacked * 2 ** 20
      )
        throw tooLargeUnpacked(source, maxUnpacked)
      let start = 0
      for (const { rows: count } of groups) {
        decoder.postMessage([start, start + count])
        const columns = await reply<unknown[][]>(count * names.length)
        const size = Math.ceil(BATCH_CELLS / names.length)
        for (let from = 0; from < count; from += size) {
          const lines = Array.from({ length: Math.min(size, count - from) }, (_, r) => start + from + r + 1)
          const rows = lines.map((line, r) =>
            columns.map((column, c) =>
              toCell(column[from + r], () => `${source}, row ${line}, column ${quote(names[c])}`),
            ),
          )
          yield { rows, lines }
        }
        start += count
      }
    } finally {
      void decoder.terminate()
    }
  }
  return { source, unit: 'row', names, batches: batches() }
}
