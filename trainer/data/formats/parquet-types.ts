/** The meaning of each of Parquet's types. */

import { type Field, Type, tableFromIPC } from '@uwdata/flechette'
import type { FileMetaData, SchemaElement, SchemaTree } from 'hyparquet'
import { Buffer, isUtf8 } from '../../host/index.js'
import { bufferOf } from '../io/bytes.js'
import { arrowMeaning, extensionMeaning } from './arrow-types.js'
import { BINARY, NESTED, Unusable } from './cells.js'
import * as meanings from './meanings.js'

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 }

/** pyarrow and polars store durations and periods as plain integers, and say so only in this copy of their schema. */
export function arrowFields({ key_value_metadata: pairs }: FileMetaData): Field[] {
  const schema = pairs?.find(({ key }) => key === 'ARROW:schema')?.value
  try {
    return schema ? tableFromIPC(new Uint8Array(Buffer.from(schema, 'base64'))).schema.fields : []
  } catch {
    return []
  }
}

/** Big-endian two's complement. */
const integerIn = (bytes: Uint8Array): bigint =>
  BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bufferOf(bytes).toString('hex')}`))

/** Older writers do not mark their strings. */
function textIn(bytes: Uint8Array): string {
  if (!isUtf8(bytes) || bytes.some((byte) => byte < 9)) throw new Unusable(BINARY)
  return bufferOf(bytes).toString()
}

function intervalParts(bytes: Uint8Array): number[] {
  const [months, days, ms] = [0, 4, 8].map((at) => bufferOf(bytes).readUInt32LE(at))
  return [months, days, ms / 1000]
}

const withTicks = ({ hint, convert }: meanings.Meaning, digits: number): meanings.Meaning => ({
  hint: { ...hint, perHour: 3600 * 10 ** digits },
  convert,
})

/** For the types that the library would refuse, round or leave as ticks. */
function rawMeaning(element: SchemaElement): meanings.Meaning | undefined {
  const { type, converted_type: older, logical_type: logical } = element
  const name = logical?.type ?? older?.replace(/_M[A-Z]+S$/, '')
  const digits = DIGITS[logical && 'unit' in logical ? logical.unit : older?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS']
  if (name === 'DATE') return meanings.dates(86_400)
  if (name === 'TIME') return withTicks(meanings.times(digits), digits)
  if (name === 'TIMESTAMP') return meanings.timestamps(digits, logical?.type !== name || logical.isAdjustedToUTC)
  if (name === 'INTERVAL') return meanings.intervals(intervalParts)
  if (name === 'DECIMAL') {
    const { precision = 38, scale = 0 } = logical?.type === name ? logical : element
    const { hint, convert } = meanings.decimals(precision, scale)
    return {
      hint,
      convert: (value: unknown) => convert?.((value instanceof Uint8Array ? integerIn(value) : value) as never),
    }
  }
  const isText = type === 'BYTE_ARRAY' && (!name || name === 'JSON' || name === 'ENUM')
  return isText ? { ...meanings.stored('text'), convert: textIn } : undefined
}

function decodedMeaning({ type, converted_type: older, logical_type: logical }: SchemaElement): meanings.Meaning {
  const name = logical?.type ?? older
  if (name === 'STRING' || name === 'UTF8' || name === 'UUID' || name === 'NULL') return meanings.stored('text')
  if (name === 'FLOAT16' || type === 'FLOAT') return meanings.floats(type === 'FLOAT' ? 24 : 11)
  if (type === 'DOUBLE' || type === 'BOOLEAN') return meanings.stored(type === 'DOUBLE' ? 'double' : 'boolean')
  if (type === 'INT96') return meanings.timestamps(9, false)
  const signed = logical?.type === 'INTEGER' ? logical.isSigned : !older?.startsWith('UINT')
  if (type === 'INT32' || type === 'INT64') return meanings.integers(type === 'INT32' ? 32 : 64, signed)
  return meanings.unusable(BINARY)
}

/** Where we convert a column ourselves, its annotation is removed, so that the library gives the stored values. */
export function takeMeaning({ element, children }: SchemaTree, arrow: Field | undefined): meanings.Meaning {
  if (children.length > 0 || element.repetition_type === 'REPEATED') return meanings.unusable(NESTED)
  if (arrow?.type.typeId === Type.Duration) return withTicks(arrowMeaning(arrow.type), 3 * arrow.type.unit)
  const raw = rawMeaning(element)
  if (!raw) return (arrow && extensionMeaning(arrow)) ?? decodedMeaning(element)
  element.converted_type = element.logical_type = undefined
  return raw
}
