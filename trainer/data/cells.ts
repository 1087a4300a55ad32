import { InputError, quote } from '../../shared/errors.js'
import type { Cell } from './records.js'

/** A cell from a typed source: JSON, Parquet, a spreadsheet or the caller's objects. */
export function toCell(value: unknown, place: () => string): Cell {
  if (value === undefined || value === null || Number.isNaN(value)) return null
  if (typeof value === 'string') return value
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value)
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value)
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString()
  throw new InputError(`${place()}: ${quote(value)} is not a single value; flatten it into columns`)
}
