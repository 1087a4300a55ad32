/** Bytes from a file, standard input or memory, unpacked if gzipped. */

import { InputError } from '../../../shared/errors.js'
import { Buffer, fileChunks, fileSize, gunzipChunks } from '../../host/index.js'
import { type Source, sourceName } from './source.js'

const CHUNK = 1 << 18

/** The same bytes, with no copy. */
export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

/** A stream whose first piece can be inspected before it is consumed. */
export interface Peeked<T> {
  head: T
  all: AsyncIterable<T>
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EEXIST: 'part of the path is not a folder; check the path',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission is denied',
  EROFS: 'the folder is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
  ERR_INVALID_ARG_VALUE: 'the name is not a valid path',
  Z_BUF_ERROR: 'the gzip stream is cut short; copy the file again',
  Z_DATA_ERROR: 'the compressed data are damaged; copy the file again',
}

/** Rewords the system errors that are the user's to cure. */
export function explainFileError(error: unknown, action: string, path: string): unknown {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? '']
  return reason ? new InputError(`cannot ${action} ${sourceName(path)}: ${reason}`) : error
}

export function tooLargeUnpacked(source: string, megabytes: number): InputError {
  return new InputError(`${source} unpacks to more than ${megabytes} MB; raise --max-unpacked if that is expected`)
}

async function peek(chunks: AsyncIterable<Buffer>): Promise<Peeked<Buffer>> {
  const iterator = chunks[Symbol.asyncIterator]()
  const first: Buffer[] = []
  for (let size = 0; size < CHUNK; ) {
    const next = await iterator.next()
    if (next.done) break
    first.push(next.value)
    size += next.value.length
  }
  const head = Buffer.concat(first)
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield head
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return { head, all: all() }
}

async function* read(file: Source): AsyncGenerator<Buffer> {
  try {
    if (typeof file === 'string') return yield* fileChunks(file)
    if (!(file instanceof Blob || file instanceof ArrayBuffer || ArrayBuffer.isView(file)))
      throw new InputError('a file must be a path, its bytes or a Blob')
    const blob = file instanceof Blob ? file : new Blob([file as BlobPart])
    for (let at = 0; at < blob.size; at += CHUNK) yield Buffer.from(await blob.slice(at, at + CHUNK).arrayBuffer())
  } catch (error) {
    throw explainFileError(error, 'read', sourceName(file))
  }
}

export async function* gunzip(packed: AsyncIterable<Buffer>, path: string, megabytes: number): AsyncGenerator<Buffer> {
  let size = 0
  try {
    for await (const chunk of gunzipChunks(packed)) {
      size += chunk.length
      if (size > megabytes * 2 ** 20) throw tooLargeUnpacked(sourceName(path), megabytes)
      yield chunk
    }
  } catch (error) {
    throw explainFileError(error, 'read', path)
  }
}

/**
 * `chunks` are read in place of the file, when they were unpacked from it.
 * A `size` says that the path can be opened again, at any position, to give these same bytes.
 */
export async function openBytes(
  file: Source,
  maxUnpacked: number,
  chunks?: AsyncIterable<Buffer>,
): Promise<Peeked<Buffer> & { size?: number }> {
  const bytes = await peek(chunks ?? read(file))
  if (bytes.head[0] === 0x1f && bytes.head[1] === 0x8b) return peek(gunzip(bytes.all, sourceName(file), maxUnpacked))
  return { ...bytes, size: chunks || typeof file !== 'string' ? undefined : fileSize(file) }
}

export async function wholeBuffer(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const parts: Buffer[] = []
  for await (const chunk of chunks) parts.push(chunk)
  return Buffer.concat(parts)
}
