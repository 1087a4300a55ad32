/** What every file reader gives: named columns and a stream of rows of raw cells. */
import { InputError, quote } from '../../shared/errors.js'
import { type Description, LIMITS } from './table.js'

export type Cell = string | number | null

export interface Batch {
  rows: Cell[][]
  lines: number[]
}

/** What a file says of a column, beyond its cells. */
export interface Hint {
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
  /** Blank rows get a prediction, which keeps the output aligned, but are mere spacing to training. */
  blankRowsAreSpacing?: boolean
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
