/** A numeric column as bytes: a bin for each value if there are few, or else slices of the ranks. */
import { column, sortColumn } from './column'
import { BINS } from './constants'
import { List } from './list'
import { binEnd } from './ranks'
import { sort } from './sort'

const SLOTS = 1024
/** A hash table of the values seen, as one more than their place in `tops`. */
const slots = changetype<List<i32>>(memory.data(4 * SLOTS))
const binOfPlace = changetype<List<u8>>(memory.data(BINS + 1))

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
  const present = sortColumn(n)
  let end: f64 = 0
  let count = 0
  for (let bin = 0; bin < BINS; bin++) tops[bin] = -Infinity
  for (let from = 0, to = 0, bin = -1; from < present; count++) {
    while (to < present && values[to] === values[from]) to++
    while (from + f64(to - from) / 2 > end) end = present * binEnd(++bin + 1, BINS)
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
