/** Bytes from a file or standard input, unpacked if gzipped. */
import { createReadStream, statSync } from 'node:fs'
import { InputError } from '../../../shared/errors.js'

const CHUNK = 1 << 18

/** A stream whose first piece can be inspected before it is consumed. */
export interface Peeked<T> {
  head: T
  all: AsyncIterable<T>
}

export const sourceName = (path: string): string => (path === '-' ? 'standard input' : path)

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

async function* read(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK })
  } catch (error) {
    throw explainFileError(error, 'read', path)
  }
}

export async function* gunzip(packed: AsyncIterable<Buffer>, path: string, megabytes: number): AsyncGenerator<Buffer> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')])
  let size = 0
  try {
    // A failure anywhere in the pipeline surfaces in the loop, so the callback has nothing to do.
    for await (const chunk of pipeline(packed, createGunzip({ chunkSize: CHUNK }), () => {})) {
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
  path: string,
  maxUnpacked: number,
  chunks?: AsyncIterable<Buffer>,
): Promise<Peeked<Buffer> & { size?: number }> {
  const bytes = await peek(chunks ?? read(path))
  if (bytes.head[0] === 0x1f && bytes.head[1] === 0x8b) return peek(gunzip(bytes.all, path, maxUnpacked))
  const stats = chunks || path === '-' ? undefined : statSync(path)
  return stats?.isFile() ? { ...bytes, size: stats.size } : bytes
}

export async function wholeBuffer(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const parts: Buffer[] = []
  for await (const chunk of chunks) parts.push(chunk)
  return Buffer.concat(parts)
}
