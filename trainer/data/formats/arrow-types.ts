/** The meaning of each of Arrow's types. A Parquet file may carry these beside its own. */
import { type DataType, type Field, IntervalUnit, Precision, Type } from '@uwdata/flechette'
import { BINARY, dayText, NESTED } from './cells.js'
import * as meanings from './meanings.js'

const SECONDS: Record<string, number> = { h: 3600, H: 3600, min: 60, T: 60, s: 1, S: 1 }
const DIGITS: Record<string, number> = { ms: 3, L: 3, us: 6, U: 6, ns: 9, N: 9 }
const WEEKDAYS = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN']

/** pandas counts periods from the one that holds 1 January 1970. */
function pandasPeriods(frequency: string): meanings.Meaning {
  const [unit, end] = frequency.replace(/^\d+/, '').split('-')
  if (unit === 'M' || unit === 'Q') return meanings.periods(unit === 'M' ? 12 : 4, 1970)
  if (unit === 'Y' || unit === 'A')
    return { ...meanings.stored('int32'), convert: (count: bigint) => 1970 + Number(count) }
  if (unit === 'D') return meanings.dates(86_400)
  if (Object.hasOwn(SECONDS, unit)) return meanings.instants(SECONDS[unit], 0)
  if (Object.hasOwn(DIGITS, unit)) return meanings.timestamps(DIGITS[unit], false)
  if (unit !== 'W' || !WEEKDAYS.includes(end))
    return meanings.unusable('it holds periods of a frequency that is not known')
  const weekOf = (count: bigint): string => {
    const last = 7 * Number(count) + ((WEEKDAYS.indexOf(end) + 1) % 7) - 4
    return `${dayText(86_400 * (last - 6))}/${dayText(86_400 * last)}`
  }
  return { ...meanings.stored('text'), convert: weekOf }
}

const uuidText = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')

/** Undefined unless the field's values stand for something that its type does not say. */
export function extensionMeaning({ metadata }: Field): meanings.Meaning | undefined {
  const name = metadata?.get('ARROW:extension:name')
  const frequency = /"freq": ?"([^"]*)"/.exec(metadata?.get('ARROW:extension:metadata') ?? '')?.[1] ?? ''
  if (name === 'pandas.period') return pandasPeriods(frequency)
  if (name === 'arrow.bool8') return { ...meanings.stored('boolean'), convert: (value: number) => value !== 0 }
  if (name !== 'arrow.uuid') return undefined
  return {
    ...meanings.stored('text'),
    convert: (id: Uint8Array | string) => (typeof id === 'string' ? id : uuidText(id)),
  }
}

export function arrowMeaning(type: DataType): meanings.Meaning {
  switch (type.typeId) {
    case Type.Dictionary: {
      const values = arrowMeaning(type.dictionary)
      return values.hint.unusable ? values : { ...values, hint: { ...values.hint, categorical: true } }
    }
    case Type.RunEndEncoded:
      return arrowMeaning(type.children[1].type)
    case Type.Null:
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return meanings.stored('text')
    case Type.Bool:
      return meanings.stored('boolean')
    case Type.Int:
      return meanings.integers(type.bitWidth, type.signed)
    case Type.Float:
      if (type.precision === Precision.DOUBLE) return meanings.stored('double')
      return meanings.floats(type.precision === Precision.HALF ? 11 : 24)
    case Type.Decimal:
      return meanings.decimals(type.precision, type.scale)
    case Type.Date:
      // The library gives milliseconds, whatever the unit.
      return meanings.dates(0.001)
    case Type.Timestamp:
      return meanings.timestamps(3 * type.unit, !!type.timezone)
    case Type.Time:
      return meanings.times(3 * type.unit)
    case Type.Duration:
      return meanings.durations(3 * type.unit)
    case Type.Interval:
      if (type.unit === IntervalUnit.YEAR_MONTH) return meanings.intervals((months: number) => [months, 0, 0])
      if (type.unit === IntervalUnit.DAY_TIME)
        return meanings.intervals(([days, ms]: Int32Array) => [0, days, ms / 1e3])
      return meanings.intervals(([months, days, ns]: Float64Array) => [months, days, ns / 1e9])
    default:
      return meanings.unusable('children' in type ? NESTED : BINARY)
  }
}
