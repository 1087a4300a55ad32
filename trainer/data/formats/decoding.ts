/** What the decoder of a binary format is given, and what it yields. Decoders run in the thread of `decoder.ts`. */

import { InputError, quote } from '../../../shared/errors.js'
import { type Buffer, fileBytes, isAscii, isUtf8 } from '../../host/index.js'
import type { ReadOptions } from '../../options/reading.js'
import { bufferOf } from '../io/bytes.js'
import type { Batch, Cell, Hint } from '../records.js'

export type BinaryFormat = 'Parquet' | 'Arrow' | 'SPSS' | 'SAS transport' | 'Stata' | 'xlsx' | 'xls' | 'ods'

export interface Job {
  format: BinaryFormat
  /** The file's path, or its bytes when it came through a pipe or was unpacked. */
  content: string | Uint8Array
  source: string
  options: Pick<ReadOptions, 'sheet' | 'skip' | 'encoding'> & { maxUnpacked: number }
}

/** A fault in the file, in our own words. What a library throws is never shown. */
export class Damaged extends Error {}

export const unreadable = ({ source, format }: Job, cause: string): InputError =>
  new InputError(`${source} is not a readable ${format} file (${cause}); write it again`)

export type Hints = (Hint | undefined)[]

export type Step =
  /** About this many cells are decoded before the next step, which sets how long that is waited for. */
  | { kind: 'work'; cells: number }
  /** Comes once, before any rows. A worksheet has no names, since its header is among its rows. */
  | { kind: 'layout'; names?: string[]; hints: Hints; notes: string[] }
  /** With the hints that only the values of these rows reveal. */
  | { kind: 'rows'; batch: Batch; hints: Hints }

export type Decoder = (job: Job) => Iterable<Step> | AsyncIterable<Step>

const BATCH_CELLS = 20_000

export const bytesOf = ({ content }: Job): Buffer =>
  typeof content === 'string' ? fileBytes(content) : bufferOf(content)

export const batchRows = (width: number): number => Math.ceil(BATCH_CELLS / Math.max(1, width))

/** Rows `start` up to `end`, counted from 0, in batches. */
export function* inBatches(
  start: number,
  end: number,
  size: number,
  rowAt: (row: number, hints: Hints) => Cell[],
): Generator<Step> {
  for (let from = start; from < end; from += size) {
    const hints: Hints = []
    const lines = Array.from({ length: Math.min(size, end - from) }, (_, r) => from + r + 1)
    yield { kind: 'rows', batch: { lines, rows: lines.map((line) => rowAt(line - 1, hints)) }, hints }
  }
}

/** Reads the fixed-width text of statistical packages, which is padded with blanks or zeros. */
export function paddedText(encoding: string, source: string): (bytes: Buffer) => string {
  const cure = 'name its encoding with --encoding, such as utf-8, windows-1252 or shift_jis'
  let decoder: TextDecoder
  try {
    decoder = new TextDecoder(encoding, { fatal: true })
  } catch {
    throw new InputError(`${source}: the encoding ${quote(encoding)} is not known; ${cure}`)
  }
  return (bytes) => {
    let end = bytes.length
    while (end > 0 && (bytes[end - 1] === 0x20 || bytes[end - 1] === 0)) end--
    const text = bytes.subarray(0, end)
    if (text.every((byte) => byte < 0x80)) return text.toString('latin1')
    try {
      // The field's width may have cut the last character in two, which streaming tolerates.
      return new TextDecoder(decoder.encoding, { fatal: true }).decode(text, { stream: true })
    } catch {
      throw new InputError(`${source}: the text ${quote(text.toString('latin1'))} is not valid ${encoding}; ${cure}`)
    }
  }
}

/** Whether the bytes would be UTF-8 but for a last character that the field's width cut short. */
function isCutUtf8(bytes: Buffer): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: true })
    return true
  } catch {
    return false
  }
}

/** A text such as café in Windows-1252 also looks cut, so that counts only beside whole characters of several bytes. */
function areUtf8(texts: Iterable<Buffer>): boolean {
  let [cut, whole] = [false, false]
  for (const bytes of texts) {
    if (isUtf8(bytes)) whole ||= !isAscii(bytes)
    else if (isCutUtf8(bytes)) cut = true
    else return false
  }
  return whole || !cut
}

/** For a format that does not store its encoding: UTF-8 if all of `texts` is, and otherwise Windows-1252. */
export function guessedText(
  texts: Iterable<Buffer>,
  { source, options: { encoding } }: Job,
): { text(bytes: Buffer): string; notes: string[] } {
  if (encoding || areUtf8(texts)) return { text: paddedText(encoding ?? 'utf-8', source), notes: [] }
  const note = `${source} is not UTF-8, so it was read as Windows-1252; --encoding names another`
  return { text: paddedText('windows-1252', source), notes: [note] }
}
