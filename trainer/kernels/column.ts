/** One column of numbers, to be sorted, ranked or binned. */
import { commit, list, release } from './arena'
import { BINS } from './constants'
import { List } from './list'
import { sort } from './sort'

/** The trainer reads the first fields, in this order. */
@unmanaged
class Column {
  /** Input, which is then reordered. */
  values!: List<f64>
  order!: List<i32>
  /** Working room for the sort, which afterwards holds the ranks. */
  spareOrder!: List<i32>
  bins!: List<u8>
  /** The greatest value in each bin or below it. */
  tops!: List<f64>
  spareValues!: List<f64>
}
export const column = changetype<Column>(memory.data(offsetof<Column>()))

/** Returns the addresses of the column's lists, or 0 if there is no room. */
export function reserveColumn(n: i32): usize {
  release()
  column.bins = list<u8>(n)
  column.tops = list<f64>(BINS)
  column.values = list<f64>(n)
  column.order = list<i32>(max(n, BINS))
  column.spareValues = list<f64>(max(n, BINS))
  column.spareOrder = list<i32>(max(n, BINS))
  return commit() ? changetype<usize>(column) : 0
}

/** Writes the rows to `order` as their values are sorted, and returns how many are not missing. */
export function sortColumn(n: i32): i32 {
  const order = column.order
  for (let row = 0; row < n; row++) order[row] = row
  return sort(column.values, order, n, column.spareValues, column.spareOrder)
}

/** Leaves the distinct values at the start of `values`, and returns their number, which is also the rank of missing. */
export function rankColumn(n: i32): i32 {
  const present = sortColumn(n)
  const values = column.values
  const order = column.order
  const ranks = column.spareOrder
  let count = 0
  for (let i = 0; i < present; i++) {
    if (i === 0 || values[i] !== values[count - 1]) values[count++] = values[i]
    ranks[order[i]] = count - 1
  }
  for (let i = present; i < n; i++) ranks[order[i]] = count
  return count
}
