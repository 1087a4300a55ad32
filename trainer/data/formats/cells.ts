/** Cells from typed sources: JSON, binary tables or the caller's objects. */
import type { Cell, Hint } from '../records.js'

/** A value that is not a single one becomes null and marks its column, which matters only if that column is used. */
export function toCell(value: unknown, hints: (Hint | undefined)[], column: number): Cell {
  if (value === undefined || value === null || Number.isNaN(value)) return null
  if (typeof value === 'string') return value
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value)
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value)
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString()
  if (!hints[column]?.unusable)
    hints[column] = { ...hints[column], unusable: value instanceof Uint8Array ? 'it holds binary data' : NESTED }
  return null
}

export const NESTED = 'it holds lists or objects'

/** HH:MM:SS, with a fraction if there is one. A duration may pass 24 hours. */
export function clockText(seconds: number): string {
  const ms = Math.round(Math.abs(seconds) * 1000)
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0')
  const rest = new Date(ms % 3_600_000).toISOString().slice(13, ms % 1000 ? 23 : 19)
  return `${seconds < 0 ? '-' : ''}${hours}${rest}`
}

/** ISO text for seconds since 1970. It throws beyond the range of a date, which no sound file reaches. */
export const instantText = (seconds: number): string => new Date(Math.round(seconds * 1000)).toISOString()

export const dayText = (seconds: number): string => instantText(seconds).replace('T00:00:00.000Z', '')
