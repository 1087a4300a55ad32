/** Arrow IPC files and streams, of which Feather is one. */

import { CompressionType, Endianness, setCompressionCodec, Type, tableFromIPC } from '@uwdata/flechette'
import { decompressZstd } from 'hyparquet-compressors'
import { InputError } from '../../../shared/errors.js'
import { Buffer } from '../../host/index.js'
import { tooLargeUnpacked } from '../io/bytes.js'
import { decompressLz4Frame } from '../io/lz4.js'
import { arrowMeaning, extensionMeaning } from './arrow-types.js'
import { batchRows, bytesOf, Damaged, inBatches, type Job, type Step } from './decoding.js'
import { cellBy } from './meanings.js'

/**
 * A file's dictionaries apply to all its records, and polars writes them last. The library uses only those that come
 * earlier, so this puts a copy of them at the front, and corrects the footer's offsets.
 */
function withDictionariesFirst(bytes: Buffer): Buffer {
  const footer = bytes.length - 10 - bytes.readInt32LE(bytes.length - 10)
  const table = footer + bytes.readInt32LE(footer)
  const fields = table - bytes.readInt32LE(table)
  const [dictionaries, records] = [8, 10].map((slot) => {
    const offset = slot < bytes.readUInt16LE(fields) ? bytes.readUInt16LE(fields + slot) : 0
    const list = offset && table + offset + bytes.readInt32LE(table + offset)
    const count = list && Math.min(bytes.readUInt32LE(list), bytes.length / 24)
    return Array.from({ length: count }, (_, k) => list + 4 + 24 * k)
  })
  const startOf = (block: number): number => Number(bytes.readBigInt64LE(block))
  if (records.length === 0 || dictionaries.every((block) => startOf(block) < startOf(records[0]))) return bytes
  const copies = dictionaries.map((block) =>
    bytes.subarray(startOf(block), startOf(block) + bytes.readInt32LE(block + 8) + startOf(block + 16)),
  )
  const shift = copies.reduce((total, copy) => total + copy.length, 8)
  if (shift > bytes.length) throw new Damaged('its dictionaries overlap')
  const moved = Buffer.concat([bytes.subarray(0, 8), ...copies, bytes])
  for (let k = 0, at = 8; k < copies.length; at += copies[k++].length)
    moved.writeBigInt64LE(BigInt(at), shift + dictionaries[k])
  for (const block of records) moved.writeBigInt64LE(BigInt(shift + startOf(block)), shift + block)
  return moved
}

export function* decodeArrow(job: Job): Generator<Step> {
  const { maxUnpacked } = job.options
  let unpacked = 0
  const spend = (bytes: number): void => {
    unpacked += bytes
    if (unpacked > maxUnpacked * 2 ** 20) throw tooLargeUnpacked(job.source, maxUnpacked)
  }
  for (const [type, decompress] of [
    [CompressionType.LZ4_FRAME, decompressLz4Frame],
    [CompressionType.ZSTD, (packed: Uint8Array, size: number) => decompressZstd(packed, new Uint8Array(size))],
  ] as const) {
    const decode = (packed: Uint8Array, size: number): Uint8Array => {
      spend(size)
      return decompress(packed, size)
    }
    setCompressionCodec(type, { decode, encode: (bytes) => bytes })
  }
  const written = bytesOf(job)
  const isStream = written[0] === 0xff
  if (!isStream && written.toString('latin1', written.length - 6) !== 'ARROW1') throw new Damaged('it is cut short')
  yield { kind: 'work', cells: written.length }
  const bytes = isStream ? written : withDictionariesFirst(written)
  // Typed arrays must start at a multiple of their width.
  const aligned = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes)
  const table = tableFromIPC(aligned, { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true })
  const { fields, endianness } = table.schema
  if (endianness === Endianness.Big)
    throw new InputError(`${job.source} is big-endian Arrow, which is not read here; write it as Parquet or CSV`)
  if (fields.length === 0) throw new Damaged('it has no columns')
  if (table.children.some(({ length }) => length !== table.numRows)) throw new Damaged('its columns differ in length')
  // A column of nulls takes no bytes, however many rows it declares.
  spend(Math.max(0, table.numRows * fields.length - 8 * (unpacked + bytes.length)))
  const meanings = fields.map((field) => extensionMeaning(field) ?? arrowMeaning(field.type))
  for (const [c, { type }] of fields.entries()) if (type.typeId === Type.Duration) meanings[c].hint.perHour = 3600
  yield { kind: 'layout', names: fields.map(({ name }) => name), hints: meanings.map(({ hint }) => hint), notes: [] }

  yield* inBatches(0, table.numRows, batchRows(fields.length), (r, hints) =>
    table.children.map((column, c) => {
      const value = meanings[c].hint.unusable ? null : column.at(r)
      if (value === undefined) throw new Damaged(`row ${r + 1} is cut short`)
      return cellBy(meanings[c], value, hints, c)
    }),
  )
}
