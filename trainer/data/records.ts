/** What every file reader gives: named columns and a stream of rows of raw cells. */
import { InputError, quote } from '../../shared/errors.js'
import { LIMITS } from '../limits.js'
import type { Description } from './table.js'

export type Cell = string | number | null

/** A stretch of one column, in which each cell is a plain number or a text. */
export interface BlockColumn {
  values: Float64Array
  /** Each number's decimal places. */
  places: Uint8Array
  /** Positions in `texts`, counting from 1, or 0 for a number. */
  pointers: Int32Array
  /** In order of appearance. */
  texts: string[]
  /** How many cells are texts; numbers whose point can only be a decimal one; and numbers such as 1.250. */
  textCells: number
  point: number
  either: number
}

/** Rows of one width, on consecutive lines, of which none is blank. It holds only until the next batch is read. */
export interface Block {
  rowCount: number
  columns: BlockColumn[]
  firstLine: number
  /** About how many rows the whole file has, if its size is known. */
  expectedRows?: number
}

export interface Batch {
  rows: Cell[][]
  lines: number[]
  /** The same rows, already parsed. Then `rows` and `lines` are slow, being made on demand. */
  block?: Block
}

/** A column's type in a file that declares one. `digits` are the decimal places of a second. */
export type StoredType =
  | { kind: 'text' | 'boolean' | 'double' | 'float' | 'int32' | 'int64' | 'uint64' | 'date' | 'duration' }
  | { kind: 'timestamp'; digits: number; zoned: boolean }
  | { kind: 'time'; digits: number }
  | { kind: 'decimal'; precision: number; scale: number }

/** What a file says of a column, beyond its cells. */
export interface Hint {
  stored?: StoredType
  /** A model that was trained on this column's times as plain numbers gets them so, with this many to the hour. */
  perHour?: number
  /** Its numbers are fractions that the file shows as percentages: 0.05 for 5%. */
  percent?: true
  /** The file declares it a factor, so that levels such as "1" are no numbers. */
  categorical?: true
  /** Value labels, by the text of the code that the cells hold. */
  labels?: Map<string, string>
  /** Closed ranges of numbers that the file declares missing; a single code has equal ends. */
  missing?: [number, number][]
  /** Why it cannot be used, such as holding lists: "it holds lists or objects". Such cells are null. */
  unusable?: string
  /** Its name in the file, where that repeats an earlier column's. */
  repeats?: string
}

export interface Records {
  source: string
  unit: 'line' | 'row'
  names: string[]
  batches: AsyncIterable<Batch> | Iterable<Batch>
  /** By column. Like `names`, it may grow while the batches are read. */
  hints?: (Hint | undefined)[]
  /** Set for a stream of objects. R leaves missing values out of a row, so a sparse column's name may come late. */
  streamsNames?: true
  /** Blank rows get a prediction, which keeps the output aligned, but are mere spacing to training. */
  blankRowsAreSpacing?: boolean
  /** The separator, where it bears on how numbers are written. */
  delimiter?: string
  /** What a description file declares. */
  described?: Description
  /** Stops the reading. */
  signal?: AbortSignal
}

export const isBlank = (cell: Cell): boolean => cell === null || (typeof cell === 'string' && cell.trim() === '')

/** The name given to a column whose header cell is empty. */
export const unnamed = (position: number): string => `Unnamed: ${position}`

export const countFilled = (row: Cell[]): number =>
  row.reduce<number>((count, cell) => count + (isBlank(cell) ? 0 : 1), 0)

export const textOf = (cell: Cell | undefined): string => String(cell ?? '').trim()

/**
 * Holds the columns to their limit and tells repeated names apart, in place: `note`, `note.1`. Each new name is
 * announced in `notes` and marked in `hints`.
 */
export function checkNames(
  names: string[],
  place: string,
  notes: string[] = [],
  hints: (Hint | undefined)[] = [],
): string[] {
  if (names.length > LIMITS.columns) {
    throw new InputError(`${place}: ${names.length} columns exceed the limit of ${LIMITS.columns}; keep fewer`)
  }
  const taken = new Set(names)
  const suffixes = new Map<string, number>()
  const renamed: string[] = []
  names.forEach((name, position) => {
    let suffix = suffixes.get(name)
    if (suffix !== undefined) {
      do names[position] = `${name}.${++suffix}`
      while (taken.has(names[position]))
      hints[position] = { ...hints[position], repeats: name }
      renamed.push(`column ${position + 1} is called ${quote(names[position])}`)
    }
    suffixes.set(name, suffix ?? 0)
  })
  if (renamed.length > 0) {
    const more = renamed.length > 5 ? `, and so on for ${renamed.length - 5} more` : ''
    notes.push(`${place} repeats names, so ${renamed.slice(0, 5).join(', ')}${more}`)
  }
  return names
}

/** For names that are declared rather than found, where a repeat is a mistake. */
export function refuseRepeats(names: string[], place: string): void {
  const position = checkNames([...names], place).findIndex((name, c) => name !== names[c])
  if (position < 0) return
  throw new InputError(
    `${place}: columns ${names.indexOf(names[position]) + 1} and ${position + 1} are both named ${quote(names[position])}; rename one`,
  )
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
