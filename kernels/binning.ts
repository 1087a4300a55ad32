/** A numeric column as bytes: a bin for each value if there are few, or else about equal slices of the ranks. */
import { commit, list, release } from './arena'
import { BINS } from './constants'
import { List } from './list'
import { sort } from './sort'

@unmanaged
class Column {
  /** Input, which binning reorders. */
  values!: List<f64>
  bins!: List<u8>
  /** The greatest value in each bin or below it. */
  tops!: List<f64>
  order!: List<i32>
  spareValues!: List<f64>
  spareOrder!: List<i32>
}
const column = changetype<Column>(memory.data(offsetof<Column>()))

const SLOTS = 1024
/** A hash table of the values seen, as one more than their place in `tops`. */
const slots = changetype<List<i32>>(memory.data(4 * SLOTS))
const binOfPlace = changetype<List<u8>>(memory.data(BINS + 1))

/** Returns the addresses of `values`, `bins` and `tops`, or 0 if there is no room. */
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

/** Returns the number of distinct values, or −1 if they are too many. */
function binEachValue(n: i32): i32 {
  const values = column.values
  const bins = column.bins
  const tops = column.tops
  const order = column.order
  let count = 0
  slots.clear(SLOTS)
  for (let row = 0; row < n; row++) {
    const value = values[row] + 0
    if (isNaN(value)) {
      bins[row] = BINS as u8
      continue
    }
    let slot = ((reinterpret<u64>(value) * 0x7fb5d329728ea185) >> 54) as i32
    while (slots[slot] !== 0 && tops[slots[slot] - 1] !== value) slot = (slot + 1) & (SLOTS - 1)
    if (slots[slot] === 0) {
      if (count === BINS) return -1
      tops[count] = value
      order[count] = count
      slots[slot] = ++count
    }
    bins[row] = (slots[slot] - 1) as u8
  }
  sort(tops, order, count, column.spareValues, column.spareOrder)
  for (let bin = 0; bin < count; bin++) binOfPlace[order[bin]] = bin as u8
  binOfPlace[BINS] = count as u8
  for (let row = 0; row < n; row++) bins[row] = binOfPlace[bins[row]]
  return count
}

/** Ties share the bin of their middle rank. */
function binByRank(n: i32): i32 {
  const values = column.values
  const bins = column.bins
  const tops = column.tops
  const order = column.order
  for (let row = 0; row < n; row++) order[row] = row
  const present = sort(values, order, n, column.spareValues, column.spareOrder)
  const perRank = f64(BINS) / present
  let count = 0
  for (let bin = 0; bin < BINS; bin++) tops[bin] = -Infinity
  for (let from = 0, to = 0; from < present; count++) {
    while (to < present && values[to] === values[from]) to++
    const bin = ((from + f64(to - from) / 2) * perRank) as i32
    tops[bin] = values[from]
    for (; from < to; from++) bins[order[from]] = bin as u8
  }
  for (let bin = 1; bin < BINS; bin++) tops[bin] = max(tops[bin], tops[bin - 1])
  for (let i = present; i < n; i++) bins[order[i]] = BINS as u8
  return count
}

/** Returns the number of distinct values. Missing takes the bin after the last. */
export function binColumn(n: i32): i32 {
  const count = binEachValue(n)
  return count >= 0 ? count : binByRank(n)
}
