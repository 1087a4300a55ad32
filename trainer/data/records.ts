/** What every file reader gives: named columns and a stream of rows of raw cells. */
import { InputError, quote } from '../../shared/errors.js'
import { type Description, LIMITS } from './table.js'

export type Cell = string | number | null

export interface Batch {
  rows: Cell[][]
  lines: number[]
}

export interface Records {
  source: string
  unit: 'line' | 'row'
  names: string[]
  batches: AsyncIterable<Batch> | Iterable<Batch>
  /** The separator, where it bears on how numbers are written. */
  delimiter?: string
  /** What a description file declares. */
  described?: Description
}

export const isBlank = (cell: Cell): boolean => cell === null || (typeof cell === 'string' && cell.trim() === '')

/** The name given to a column whose header cell is empty. */
export const unnamed = (position: number): string => `Unnamed: ${position}`

export function checkNames(names: string[], place: string): string[] {
  if (names.length > LIMITS.columns) {
    throw new InputError(`${place}: ${names.length} columns exceed the limit of ${LIMITS.columns}; keep fewer`)
  }
  const seen = new Map<string, number>()
  names.forEach((name, position) => {
    const earlier = seen.get(name)
    if (earlier !== undefined) {
      throw new InputError(
        `${place}: columns ${earlier + 1} and ${position + 1} are both named ${quote(name)}; rename one`,
      )
    }
    seen.set(name, position)
  })
  return names
}

/** A cell from a typed source: JSON, Parquet, a spreadsheet or the caller's objects. */
export function toCell(value: unknown, place: () => string): Cell {
  if (value === undefined || value === null || Number.isNaN(value)) return null
  if (typeof value === 'string') return value
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value)
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value)
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString()
  throw new InputError(`${place()}: ${quote(value)} is not a single value; flatten it into columns`)
}

/** Looks at the first batch without losing it. */
export async function peekBatch(batches: Records['batches']): Promise<{ first: Batch; all: AsyncIterable<Batch> }> {
  const stream = (async function* (): AsyncGenerator<Batch> {
    yield* batches
  })()
  let next = await stream.next()
  while (!next.done && next.value.rows.length === 0) next = await stream.next()
  const first: Batch = next.done ? { rows: [], lines: [] } : next.value
  async function* all(): AsyncGenerator<Batch> {
    try {
      yield first
      yield* stream
    } finally {
      await stream.return(undefined)
    }
  }
  return { first, all: all() }
}
