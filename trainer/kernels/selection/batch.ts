/** The variables whose bins are filled in one pass over a node's rows. */
import { List, Pairs } from '../list'
import { node, table } from '../table'

/** A pass takes three variables at a time, whose addresses then stay in registers, over rows that stay in the cache. */
export const MOST_VARIABLES = 33
export const ROWS_AT_A_TIME = 512
/** What the tables of a batch may take, which keeps them in the second-level cache. */
export const MOST_BYTES = 1 << 18

const VARIABLES = memory.data(4 * MOST_VARIABLES)
const FIRST_CELLS = memory.data(4 * MOST_VARIABLES)
const TABLES = memory.data(2 * MOST_BYTES, 64)

@unmanaged
class Batch {
  size!: i32
  /** The bins of all its variables, with one each for missing. */
  cells!: i32
  /** Keeps the compiler from dropping the reads of `fetchRows`. */
  fetched!: i32

  @inline
  get variables(): List<i32> {
    return changetype<List<i32>>(VARIABLES)
  }

  @inline
  get firstCells(): List<i32> {
    return changetype<List<i32>>(FIRST_CELLS)
  }

  /** The tables are either counts by cell and label, or sums by cell. */
  @inline
  get counts(): List<i32> {
    return changetype<List<i32>>(TABLES)
  }

  @inline
  get sums(): Pairs {
    return changetype<Pairs>(TABLES)
  }
}
export const batch = changetype<Batch>(memory.data(offsetof<Batch>()))

/** Repeats the last variable until the batch has a multiple of three. The repeats fill cells that nothing reads. */
export function padBatch(): void {
  for (let k = batch.size; k % 3 !== 0; k++) {
    batch.variables[k] = batch.variables[k - 1]
    batch.firstCells[k] = batch.cells
  }
}

/**
 * Reads both ends of some rows' bins. This brings them into the cache: with no other work in the loop, the processor
 * fetches many at once.
 */
export function fetchRows(from: i32, to: i32): void {
  if (!table.outgrowsCache) return
  const rows = node.rows
  const width = table.width as i32
  const firsts = table.bins.from(batch.variables[0])
  const lasts = table.bins.from(batch.variables[batch.size - 1])
  let total = 0
  for (let i = from; i < to; i++) total += i32(firsts[rows[i] * width]) + lasts[rows[i] * width]
  batch.fetched = total
}
