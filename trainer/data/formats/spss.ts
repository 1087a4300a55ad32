/** SPSS system files (.sav and .zsav). */

import { quote } from '../../../shared/errors.js'
import { Buffer, inflate } from '../../host/index.js'
import { tooLargeUnpacked } from '../io/bytes.js'
import type { Batch } from '../records.js'
import { doubleIn } from './cursor.js'
import { batchRows, bytesOf, Damaged, type Hints, type Job, type Step } from './decoding.js'
import { cellBy, dates, durations, instants, type Meaning, stored } from './meanings.js'
import { type Dictionary, readDictionary, type SpssColumn } from './spss-dictionary.js'

/** 14 October 1582, in days since 1970. */
const ORIGIN = -141_428
const SYSTEM_MISSING = -Number.MAX_VALUE
/** Other codes are small integers, plus the bias. */
const CODE = { padding: 0, end: 252, literal: 253, blanks: 254, missing: 255 }
const FORMATS = { day: [20, 23, 24, 28, 29, 30, 38, 39], instant: [22, 41], clock: [21, 25, 40] }

function numberMeaning(format: number): Meaning {
  if (FORMATS.day.includes(format)) return dates(1, ORIGIN)
  if (FORMATS.instant.includes(format)) return instants(1, ORIGIN)
  return FORMATS.clock.includes(format) ? durations(0) : stored('double')
}

/** A trailer lists the blocks, which together hold bytecode. */
function inflateBlocks(bytes: Buffer, { dataStart, littleEndian }: Dictionary, { source, options }: Job): Buffer {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const offsetAt = (at: number): number => Number(view.getBigInt64(at, littleEndian))
  const trailer = offsetAt(dataStart + 8)
  if (trailer + 24 > bytes.length) throw new Damaged('it is cut short')
  const blocks: Uint8Array[] = []
  let size = 0
  for (let k = 1; k <= view.getUint32(trailer + 20, littleEndian); k++) {
    const entry = trailer + 24 * k
    const [start, unpacked] = [offsetAt(entry + 8), view.getUint32(entry + 16, littleEndian)]
    size += unpacked
    if (size > options.maxUnpacked * 2 ** 20) throw tooLargeUnpacked(source, options.maxUnpacked)
    const packed = bytes.subarray(start, start + view.getUint32(entry + 20, littleEndian))
    blocks.push(inflate(packed, Math.max(1, unpacked)))
  }
  return Buffer.concat(blocks)
}

/** Yields each case in one buffer, which is reused. */
function* casesIn(data: Buffer, { slots, compression, bias, littleEndian }: Dictionary): Generator<Buffer> {
  const row = Buffer.alloc(8 * slots)
  if (compression === 'none') {
    for (let at = 0; at < data.length; at += row.length) {
      if (data.copy(row, 0, at) < row.length) throw new Damaged('it is cut short')
      yield row
    }
    return
  }
  const view = new DataView(row.buffer, row.byteOffset, row.length)
  let filled = 0
  // Eight codes are followed by the literal slots that they announce.
  for (let codes = 0, next = 8, k = 0; codes + k < data.length && data[codes + k] !== CODE.end; ) {
    const code = data[codes + k]
    if (code === CODE.literal) {
      if (next + 8 > data.length) throw new Damaged('it is cut short')
      for (let b = 0; b < 8; b++) row[filled + b] = data[next++]
    } else if (code === CODE.blanks) row.fill(0x20, filled, filled + 8)
    else if (code !== CODE.padding)
      view.setFloat64(filled, code === CODE.missing ? SYSTEM_MISSING : code - bias, littleEndian)
    if (code !== CODE.padding) filled += 8
    if (++k === 8) [codes, next, k] = [next, next + 8, 0]
    if (filled < row.length) continue
    filled = 0
    yield row
  }
  if (filled > 0) throw new Damaged('it is cut short')
}

/** Only codes that stay numbers can be declared missing by a hint, so those of texts and dates become null here. */
function columnOf(variable: SpssColumn, { text, littleEndian }: Dictionary): Meaning & { read(row: Buffer): unknown } {
  const { width, slot, labels, missingCodes, missingRange } = variable
  const double = (bytes: Buffer, at = 0): number => doubleIn(bytes, littleEndian, at)
  const { hint, convert } = width > 0 ? stored('text') : numberMeaning(variable.format)
  if (labels.length > 0)
    hint.labels = new Map(labels.map(([code, label]) => [width ? text(code) : String(double(code)), text(label)]))
  if (width > 0) {
    const missing = new Set(['', ...missingCodes.map(text)])
    const segments = Array.from({ length: Math.ceil(width / 255) }, (_, k) => {
      const start = 8 * slot + 256 * k
      return [start, start + Math.min(255, width - 255 * k)]
    })
    const read = (row: Buffer): string | null => {
      const parts = segments.map(([start, end]) => row.subarray(start, end))
      const value = text(parts.length === 1 ? parts[0] : Buffer.concat(parts))
      return missing.has(value) ? null : value
    }
    return { hint, read }
  }
  const missing = missingCodes.map((code): [number, number] => [double(code), double(code)])
  if (missingRange) missing.push(missingRange)
  if (missing.length > 0 && !convert) hint.missing = missing
  const read = (row: Buffer): number | null => {
    const value = double(row, 8 * slot)
    const declared = convert && missing.some(([low, high]) => low <= value && value <= high)
    return value === SYSTEM_MISSING || declared ? null : value
  }
  return { hint, convert, read }
}

export function* decodeSpss(job: Job): Generator<Step> {
  const bytes = bytesOf(job)
  const dictionary = readDictionary(bytes, job.source, job.options.encoding)
  const { variables, weight, cases } = dictionary
  yield { kind: 'work', cells: bytes.length }
  const data =
    dictionary.compression === 'zlib' ? inflateBlocks(bytes, dictionary, job) : bytes.subarray(dictionary.dataStart)
  const columns = variables.map((variable) => columnOf(variable, dictionary))
  const notes = weight ? [`${job.source} is weighted by ${quote(weight.name)} in SPSS; --weight does so here`] : []
  yield { kind: 'layout', names: variables.map(({ name }) => name), hints: columns.map(({ hint }) => hint), notes }

  let batch: Batch = { rows: [], lines: [] }
  let count = 0
  const hints: Hints = []
  for (const row of casesIn(data, dictionary)) {
    batch.rows.push(columns.map((column, c) => cellBy(column, column.read(row), hints, c)))
    batch.lines.push(++count)
    if (count === cases) break
    if (batch.rows.length < batchRows(columns.length)) continue
    yield { kind: 'rows', batch, hints }
    batch = { rows: [], lines: [] }
  }
  if (count < cases) throw new Damaged(`it ends after ${count} of its ${cases} rows`)
  yield { kind: 'rows', batch, hints }
}
