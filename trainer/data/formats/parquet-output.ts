/** Writes rows as Parquet, a row group at a time. */
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer'
import { truthOf } from '../../../shared/notation/levels.js'
import { parseClock } from '../../../shared/notation/numbers.js'
import { parseIsoDate } from '../../../shared/values.js'
import type { StoredType } from '../records.js'

const GROUP_CELLS = 500_000

interface Encoding {
  element: Omit<SchemaElement, 'name'>
  encode(cell: string): unknown
}

const unitOf = (digits: number): { unit: 'MILLIS' | 'MICROS' | 'NANOS'; places: number } =>
  digits > 6 ? { unit: 'NANOS', places: 9 } : digits > 3 ? { unit: 'MICROS', places: 6 } : { unit: 'MILLIS', places: 3 }

/** The fraction is taken from the text, since a double cannot hold nanoseconds. */
function ticksOf(text: string, places: number): bigint {
  const [fraction = '.'] = /\.\d+/.exec(text) ?? []
  const seconds = Math.round(86_400 * parseIsoDate(text.replace(fraction, '')))
  return BigInt(seconds) * 10n ** BigInt(places) + BigInt(fraction.slice(1, places + 1).padEnd(places, '0'))
}

function unscaled(text: string, scale: number): bigint {
  const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(text) as string[]
  return BigInt(whole + fraction) * 10n ** BigInt(scale - fraction.length + Number(exponent))
}

function encodingOf(type: StoredType): Encoding {
  switch (type.kind) {
    case 'boolean':
      return { element: { type: 'BOOLEAN' }, encode: (cell) => truthOf(cell) === 1 }
    case 'double':
    case 'float':
      return { element: { type: type.kind === 'float' ? 'FLOAT' : 'DOUBLE' }, encode: Number }
    case 'int32':
      return { element: { type: 'INT32' }, encode: Number }
    case 'int64':
      return { element: { type: 'INT64' }, encode: BigInt }
    case 'uint64':
      return { element: { type: 'INT64', converted_type: 'UINT_64' }, encode: BigInt }
    case 'date':
      return { element: { type: 'INT32', converted_type: 'DATE' }, encode: (cell) => Math.floor(parseIsoDate(cell)) }
    case 'timestamp': {
      const { unit, places } = unitOf(type.digits)
      const element = { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: type.zoned, unit } } as const
      return { element, encode: (cell) => ticksOf(cell, places) }
    }
    case 'time':
      return {
        element: { type: 'INT64', logical_type: { type: 'TIME', isAdjustedToUTC: false, unit: 'MICROS' } },
        encode: (cell) => BigInt(Math.round(3.6e9 * parseClock(cell))),
      }
    case 'decimal': {
      const { precision, scale } = type
      const type_length = Math.ceil((precision * Math.log2(10) + 1) / 8)
      return {
        element: { type: 'FIXED_LEN_BYTE_ARRAY', type_length, converted_type: 'DECIMAL', precision, scale },
        encode: (cell) => unscaled(cell, scale),
      }
    }
    default:
      return { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, encode: String }
  }
}

export async function* parquetBytes(
  names: string[],
  types: StoredType[],
  batches: AsyncIterable<unknown[][]>,
): AsyncGenerator<Uint8Array> {
  const encodings = types.map(encodingOf)
  const elements = encodings.map(({ element }, c) => ({
    ...element,
    name: names[c],
    repetition_type: 'OPTIONAL' as const,
  }))
  const writer = new ByteWriter()
  const file = new ParquetWriter({ writer, schema: [{ name: 'root', num_children: names.length }, ...elements] })
  // The writer counts its place in the file apart from its place in the buffer, which can therefore be emptied.
  const drain = (): Uint8Array => {
    const bytes = new Uint8Array(writer.buffer.slice(0, writer.index))
    writer.index = 0
    return bytes
  }
  let columns = names.map((): unknown[] => [])
  const writeGroup = (): void => {
    file.write({
      columnData: columns.map((data, c) => ({ name: names[c], data })),
      rowGroupSize: Math.max(1, columns[0].length),
    })
    columns = names.map(() => [])
  }
  for await (const rows of batches)
    for (const row of rows) {
      encodings.forEach(({ encode }, c) => {
        const cell = row[c] ?? null
        const asItIs = cell === null || (typeof cell === 'number' && encode === Number)
        columns[c].push(asItIs ? cell : encode(String(cell)))
      })
      if (columns[0].length * names.length < GROUP_CELLS) continue
      writeGroup()
      yield drain()
    }
  writeGroup()
  file.finish()
  yield drain()
}
