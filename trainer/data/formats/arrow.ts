/** Arrow IPC files and streams, of which Feather is one. */
import { CompressionType, type DataType, setCompressionCodec, Type, tableFromIPC } from '@uwdata/flechette'
import { decompressZstd } from 'hyparquet-compressors'
import { tooLargeUnpacked } from '../io/bytes.js'
import { decompressLz4Frame } from '../io/lz4.js'
import type { Hint } from '../records.js'
import { clockText, dayText, instantText, NESTED, toCell } from './cells.js'
import { batchRows, bytesOf, inBatches, type Job, type Step } from './decoding.js'

function hintOf(type: DataType): Hint | undefined {
  if (type.typeId === Type.Dictionary) return hintOf(type.dictionary) ?? { categorical: true }
  return 'children' in type && type.typeId !== Type.RunEndEncoded ? { unusable: NESTED } : undefined
}

/** For the types whose numbers mean something else. */
function converterOf(type: DataType): ((value: number | bigint) => string | number) | undefined {
  switch (type.typeId) {
    case Type.Dictionary:
      return converterOf(type.dictionary)
    case Type.Date:
      return (ms) => dayText(Number(ms) / 1000)
    case Type.Timestamp:
      return (ms) => instantText(Number(ms) / 1000)
    case Type.Time:
      return (ticks) => clockText(Number(ticks) / 1000 ** type.unit)
    case Type.Duration:
      return (ticks) => Number(ticks) / 1000 ** type.unit
    case Type.Decimal:
      return (digits) => (type.scale === 0 ? String(digits) : Number(`${digits}e${-type.scale}`))
    default:
      return undefined
  }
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
  const bytes = bytesOf(job)
  if (bytes[0] !== 0xff && bytes.toString('latin1', bytes.length - 6) !== 'ARROW1') throw new Error('it is cut short')
  yield { kind: 'work', cells: bytes.length }
  // Typed arrays must start at a multiple of their width.
  const aligned = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes)
  const table = tableFromIPC(aligned, { useBigInt: true, useDecimalInt: true })
  const { fields } = table.schema
  if (fields.length === 0) throw new Error('it has no columns')
  if (table.children.some(({ length }) => length !== table.numRows)) throw new Error('its columns differ in length')
  // A column of nulls takes no bytes, however many rows it declares.
  spend(Math.max(0, table.numRows * fields.length - 8 * (unpacked + bytes.length)))
  const declared = fields.map(({ type }) => hintOf(type))
  yield { kind: 'layout', names: fields.map(({ name }) => name), hints: declared, notes: [] }

  const converters = fields.map(({ type }) => converterOf(type))
  yield* inBatches(0, table.numRows, batchRows(fields.length), (r, hints) =>
    table.children.map((column, c) => {
      const value = declared[c]?.unusable ? null : column.at(r)
      if (value === undefined) throw new Error(`row ${r + 1} is cut short`)
      return toCell(value === null ? null : (converters[c]?.(value) ?? value), hints, c)
    }),
  )
}
