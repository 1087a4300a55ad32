/** What `index.ts` is to Node, for a browser or its workers. There are no paths and no threads. */
import { gzipSync, unzlibSync } from 'fflate'
import { InputError, quote } from '../../shared/errors.js'
import { Buffer, isAscii } from './browser-buffer.js'
import type * as node from './index.js'

export { Buffer, isAscii }

function noFiles(path: string): never {
  throw new InputError(`a browser cannot open ${quote(path)} by its name; give the file's bytes, or a Blob`)
}

export const {
  fileChunks,
  fileSize,
  fileBytes,
  fileSlice,
  besideFile,
}: Pick<typeof node, `file${'Chunks' | 'Size' | 'Bytes' | 'Slice'}` | 'besideFile'> = {
  fileChunks: noFiles,
  fileSize: noFiles,
  fileBytes: noFiles,
  fileSlice: noFiles,
  besideFile: (_, name) => name,
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes)
    return true
  } catch {
    return false
  }
}

export const readAsset: typeof node.readAsset = async (name) => (await import('./assets.js')).assets[name]

export const loadWorkbooks: typeof node.loadWorkbooks = async () => {
  // Old xls files need the code pages.
  const [library, pages] = await Promise.all([import('@e965/xlsx'), import('@e965/xlsx/dist/cpexcel.full.mjs')])
  library.set_cptable(pages)
  return library
}

export const gzippedSize: typeof node.gzippedSize = (text) => gzipSync(new TextEncoder().encode(text)).length

export async function* gunzipChunks(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const parts: BlobPart[] = []
  for await (const chunk of packed) parts.push(chunk as BlobPart)
  const reader = new Blob(parts).stream().pipeThrough(new DecompressionStream('gzip')).getReader()
  // The codes are zlib's. A browser gives none, and only its words tell the faults apart.
  const damaged = ({ message }: Error): never => {
    if (/junk|after (the )?end/i.test(message))
      throw new InputError('a browser cannot unpack a gzip file that has several parts; unpack it first')
    throw Object.assign(new Error(), { code: /truncat|incomplete/i.test(message) ? 'Z_BUF_ERROR' : 'Z_DATA_ERROR' })
  }
  for (let next = await reader.read().catch(damaged); !next.done; next = await reader.read().catch(damaged))
    yield Buffer.from(next.value)
}

export const inflate: typeof node.inflate = (packed, size) => unzlibSync(packed, { out: new Uint8Array(size) })

/** A browser does not say how much a worker may use, and closes the tab that takes too much. */
export const heap: typeof node.heap = () => ({ limit: 2 ** 31 + 48 * 2 ** 20, used: 0 })

/** A timer would be slowed to once a second in a hidden tab. */
export const nextTurn: typeof node.nextTurn = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => resolve(port1.close())
    port2.postMessage(null)
  })

export const coreCount = (): number => 1
export const startThread: typeof node.startThread = () => undefined
