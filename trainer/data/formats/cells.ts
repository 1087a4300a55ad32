/** Cells from typed sources: JSON, binary tables or the caller's objects. */
import type { Cell, Hint } from '../records.js'

export const NESTED = 'it holds lists or objects'
export const BINARY = 'it holds binary data'

/** A value with no meaning as a cell. The message says why its column cannot be used. */
export class Unusable extends Error {}

export function markUnusable(hints: (Hint | undefined)[], column: number, reason: string): null {
  if (!hints[column]?.unusable) hints[column] = { ...hints[column], unusable: reason }
  return null
}

/** A value that is not a single one becomes null and marks its column, which matters only if that column is used. */
export function toCell(value: unknown, hints: (Hint | undefined)[], column: number): Cell {
  if (value === undefined || value === null || Number.isNaN(value)) return null
  if (typeof value === 'string') return value
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value)
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value)
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString()
  return markUnusable(hints, column, value instanceof Uint8Array ? BINARY : NESTED)
}

/** HH:MM:SS, with a fraction if there is one, to the microsecond. A duration may pass 24 hours. */
export function clockText(seconds: number): string {
  const micros = Math.round(Math.abs(seconds) * 1e6)
  if (!(micros < 3.6e16)) throw new Unusable('it holds a time of more than a thousand years')
  const parts = [micros / 3.6e9, (micros / 6e7) % 60, (micros / 1e6) % 60]
  const fraction = String(micros % 1e6).padStart(6, '0')
  const rest = micros % 1e6 ? `.${micros % 1000 ? fraction : fraction.slice(0, 3)}` : ''
  return `${seconds < 0 ? '-' : ''}${parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(':')}${rest}`
}

const [YEAR_0, YEAR_10000] = [-62_167_219_200, 253_402_300_800]

/** ISO text for seconds since 1970. */
export function instantText(seconds: number): string {
  if (!(seconds >= YEAR_0 && seconds < YEAR_10000)) throw new Unusable('it holds a date outside the years 0 to 9999')
  return new Date(Math.round(seconds * 1000)).toISOString()
}

export const dayText = (seconds: number): string => instantText(seconds).replace('T00:00:00.000Z', '')
