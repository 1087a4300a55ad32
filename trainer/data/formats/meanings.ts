/** What the values of a binary format's types mean: each becomes the cell that a CSV export would hold. */
import { POWERS_OF_TEN } from '../../stats/decimal.js'
import type { Cell, Hint, StoredType } from '../records.js'
import { clockText, dayText, instantText, markUnusable, toCell, Unusable } from './cells.js'
import type { Hints } from './decoding.js'

export interface Meaning {
  hint: Hint
  /** For a value that is present. It may throw `Unusable`. */
  convert?(value: never): unknown
}

type Ticks = number | bigint

export function cellBy({ hint, convert }: Meaning, value: unknown, hints: Hints, column: number): Cell {
  if (hint.unusable || value === null || value === undefined || Number.isNaN(value)) return null
  try {
    return toCell(convert ? convert(value as never) : value, hints, column)
  } catch (error) {
    if (error instanceof Unusable) return markUnusable(hints, column, error.message)
    throw error
  }
}

export const unusable = (reason: string): Meaning => ({ hint: { unusable: reason } })

export const stored = (kind: Exclude<StoredType['kind'], 'timestamp' | 'time' | 'decimal'>): Meaning => ({
  hint: { stored: { kind } },
})

export const integers = (bits: number, signed: boolean): Meaning =>
  stored(bits < 32 || (bits === 32 && signed) ? 'int32' : bits === 32 || signed ? 'int64' : 'uint64')

/** A float of 24 or 11 significant bits, as the shortest decimal that rounds to it: 0.1, and not 0.10000000149. */
export const floats = (bits: number): Meaning => ({
  ...stored('float'),
  convert(value: number) {
    const size = Math.abs(value)
    if (size === 0 || size === Number.POSITIVE_INFINITY) return value
    const tolerance = 2 ** (Math.floor(Math.log2(size)) - bits)
    const magnitude = Math.floor(Math.log10(size))
    for (let digits = bits > 11 ? 6 : 3; digits < 10; digits++) {
      const power = POWERS_OF_TEN[digits - 1 - magnitude]
      const short = power ? Math.round(value * power) / power : Number(value.toPrecision(digits))
      if (bits > 11 ? Math.fround(short) === value : Math.abs(short - value) < tolerance) return short
    }
    return value
  },
})

/** One with more digits than a double keeps stays text, as it would be in CSV. */
export const decimals = (precision: number, scale: number): Meaning => ({
  hint: { stored: scale < 0 ? { kind: 'double' } : { kind: 'decimal', precision, scale } },
  convert(unscaled: Ticks) {
    const digits = String(unscaled).replace('-', '')
    if (scale === 0) return String(unscaled)
    if (digits.length <= 15 || scale < 0) return Number(`${unscaled}e${-scale}`)
    const padded = digits.padStart(scale + 1, '0')
    return `${unscaled < 0 ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`
  },
})

/** Day 0 in SAS and Stata, in days since 1970. */
export const START_OF_1960 = -3653

/** `origin` is the file's day 0, in days since 1970. */
export const dates = (secondsPerTick: number, origin = 0): Meaning => ({
  ...stored('date'),
  convert: (ticks: Ticks) => dayText(Number(ticks) * secondsPerTick + origin * 86_400),
})

/** Whole ticks since 1970. Every digit is kept, since the column may be a key. */
export function timestamps(digits: number, zoned: boolean): Meaning {
  const perSecond = 10n ** BigInt(digits)
  return {
    hint: { stored: { kind: 'timestamp', digits, zoned } },
    convert(ticks: Ticks) {
      const rest = ((BigInt(ticks) % perSecond) + perSecond) % perSecond
      const fraction = String(rest).padStart(digits, '0').replace(/0+$/, '').padEnd(3, '0')
      return `${instantText(Number((BigInt(ticks) - rest) / perSecond)).slice(0, 20)}${fraction}Z`
    },
  }
}

/** A statistics package's instants, which are doubles with no zone. */
export const instants = (secondsPerTick: number, origin: number): Meaning => ({
  hint: { stored: { kind: 'timestamp', digits: 3, zoned: false } },
  convert: (ticks: Ticks) => instantText(Number(ticks) * secondsPerTick + origin * 86_400),
})

export const durations = (digits: number): Meaning => ({
  ...stored('duration'),
  convert: (ticks: Ticks) => clockText(Number(ticks) / 10 ** digits),
})

export const times = (digits: number): Meaning => ({ ...durations(digits), hint: { stored: { kind: 'time', digits } } })

/** `partsOf` gives the months, days and seconds. */
export const intervals = <T>(partsOf: (value: T) => number[]): Meaning => ({
  ...stored('duration'),
  convert(value: T) {
    const [months, days, seconds] = partsOf(value)
    if (months !== 0) throw new Unusable('it holds intervals of months, which have no fixed length')
    return clockText(86_400 * days + seconds)
  },
})

/** Months or quarters, counted from the start of a year. */
export const periods = (perYear: 12 | 4, firstYear: number): Meaning => ({
  ...stored('text'),
  convert(count: Ticks) {
    const years = Math.floor(Number(count) / perYear)
    const [year, part] = [firstYear + years, Math.floor(Number(count)) - years * perYear + 1]
    if (!(year >= 1000 && year < 3000)) throw new Unusable('it holds a period outside the years 1000 to 2999')
    return perYear === 4 ? `${year}Q${part}` : `${year}-${String(part).padStart(2, '0')}`
  },
})
