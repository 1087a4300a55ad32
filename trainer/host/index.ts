/** All that the library needs from Node. The build for browsers puts `browser.ts` in its place. */
import { Buffer, isAscii, isUtf8 } from 'node:buffer'
import { closeSync, createReadStream, openSync, readFileSync, readSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, isAbsolute, join } from 'node:path'
import { pipeline } from 'node:stream'
import { getHeapStatistics } from 'node:v8'
import { parentPort, Worker, workerData } from 'node:worker_threads'
import { createGunzip, gzipSync, inflateSync } from 'node:zlib'

export { availableParallelism as coreCount } from 'node:os'
export { Buffer, isAscii, isUtf8 }

const CHUNK = 1 << 18

export const fileChunks = (path: string): AsyncIterable<Buffer> =>
  path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK })

/** Undefined for a pipe or a device, which can be read only once. */
export function fileSize(path: string): number | undefined {
  const stats = path === '-' ? undefined : statSync(path)
  return stats?.isFile() ? stats.size : undefined
}

export const fileBytes = (path: string): Buffer => readFileSync(path)

export function fileSlice(path: string, start: number, end: number): ArrayBuffer {
  const [bytes, file] = [new Uint8Array(end - start), openSync(path, 'r')]
  readSync(file, bytes, 0, bytes.length, start)
  closeSync(file)
  return bytes.buffer
}

/** The path of a file that another file names. */
export const besideFile = (path: string, name: string): string =>
  isAbsolute(name) ? name : join(dirname(path), name.replaceAll('\\', '/'))

/** A predictor's code, which the build put in dist/assets. */
export const readAsset = async (name: string): Promise<string> =>
  readFileSync(new URL(`./assets/${name}`, import.meta.url), 'utf8')

/** The CommonJS build brings the code pages that old xls files need. */
export const loadWorkbooks = async (): Promise<typeof import('@e965/xlsx')> =>
  createRequire(import.meta.url)('@e965/xlsx')

export const gzippedSize = (text: string): number => gzipSync(text).length

/** A failure anywhere in the pipeline surfaces in the reader's loop, so the callback has nothing to do. */
export const gunzipChunks = (packed: AsyncIterable<Buffer>): AsyncIterable<Buffer> =>
  pipeline(packed, createGunzip({ chunkSize: CHUNK }), () => {})

export const inflate = (packed: Buffer, size: number): Uint8Array => inflateSync(packed, { maxOutputLength: size })

export function heap(): { limit: number; used: number } {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics()
  return { limit, used }
}

export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve))

export type Thread = Worker

/** Undefined where threads cannot be had, as in a bundled program or a sandbox. `quiet` hides what it prints. */
export function startThread(file: string, data: unknown, quiet = false): Thread | undefined {
  // By default a thread reserves far more addresses for its code, which is fatal under `ulimit -v`.
  const options = {
    workerData: data,
    execArgv: [],
    stdout: quiet,
    stderr: quiet,
    resourceLimits: { codeRangeSizeMb: 32 },
  }
  try {
    return new Worker(new URL(`./${file}`, import.meta.url), options)
  } catch (error) {
    if ((error as Error).name === 'DataCloneError') throw error
    return undefined
  }
}

/** Within a thread: what it was started with, and its line to the thread that started it. */
export const starter = { data: workerData, port: parentPort }
