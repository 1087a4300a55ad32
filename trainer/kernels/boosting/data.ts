/**
 * Boosting's memory. Each variable is binned twice: tests need only a few slots, which one pass over a node fills for
 * all the variables, and the fine bins are counted for the chosen variable alone.
 */
import { commit, list, pairs, release } from '../arena'
import { MOST_SLOTS } from '../constants'
import { List, Pairs } from '../list'

/** The trainer writes these fields, in this order. */
@unmanaged
export class Axis {
  ordered!: i32
  /** Its slots run from `first` to `last`, which is that of missing. */
  first!: i32
  last!: i32
  /** Also the bin of missing. */
  binCount!: i32
  /** 1 if the score may only rise with it, −1 if it may only fall, and otherwise 0. */
  direction!: i32
}

/** The trainer reads the first fields, in this order. */
@unmanaged
class Data {
  axes!: List<i32>
  /** Each row's slot on each axis, counted from the axis's first; row after row. */
  slots!: List<u8>
  /** Each row's bin; axis after axis. */
  bins!: List<u16>
  /** The rows that a round has drawn, and then the others; and a copy that the tree at hand reorders. */
  drawn!: List<i32>
  rows!: List<i32>
  /** By output and row. Gradients point downhill, and they and the curvatures include the weights. */
  gradients!: List<f64>
  curvatures!: List<f64>
  weight!: List<f64>
  /** 1 for each bin that goes left. */
  sides!: List<u8>
  /** What the kernels report of the latest split or leaf. */
  news!: List<f64>

  /** The bins that hold rows, in the order in which they may be cut. */
  order!: List<i32>
  spareRows!: List<i32>
  keys!: List<f64>
  spareKeys!: List<f64>
  /** Two pairs for each bin: its rows and gradient, then its curvature and variance. */
  binSums!: Pairs
  /** For the root, and for one child at each depth: each slot's rows and gradient, then its curvature and variance. */
  slotSums!: Pairs
  strengths!: List<f64>
  groupSums!: List<f64>

  rowCount!: i32
  axisCount!: i32
  /** The axes, and a few more with one slot each that make their number a multiple of four. */
  width!: i32
  /** How many pairs the slot sums of one node take. The last holds its sum of squared gradients. */
  nodePairs!: i32
  minNode!: i32
  /** Whether every curvature and weight is one, so that their sums are counts of rows. */
  plain!: bool
  weighted!: bool
  logarithmic!: bool
  /** Whether other threads hold some of the rows, so that sums must be pooled with theirs. */
  pooled!: bool
}
export const data = changetype<Data>(memory.data(offsetof<Data>()))

export function axisAt(a: i32): Axis {
  return changetype<Axis>(data.axes.from(5 * a))
}

export function binsOf(a: i32): List<u16> {
  return changetype<List<u16>>(changetype<usize>(data.bins) + 2 * usize(a) * usize(data.rowCount))
}

/** Returns the addresses of the lists, or 0 if there is no room. */
export function reserveBoosting(
  rowCount: i32,
  axisCount: i32,
  width: i32,
  outputs: i32,
  slotCount: i32,
  mostBins: i32,
  depth: i32,
  minNode: i32,
  weighted: bool,
  logarithmic: bool,
): usize {
  release()
  data.rowCount = rowCount
  data.axisCount = axisCount
  data.width = width
  data.minNode = minNode
  data.weighted = weighted
  data.logarithmic = logarithmic
  data.plain = !weighted && !logarithmic
  data.nodePairs = 1 + (data.plain ? slotCount : 2 * slotCount)
  data.axes = list<i32>(5 * width)
  data.strengths = list<f64>(width)
  data.news = list<f64>(8)
  data.groupSums = list<f64>(3 * MOST_SLOTS)
  data.sides = list<u8>(mostBins)
  data.order = list<i32>(mostBins)
  data.keys = list<f64>(mostBins)
  data.spareKeys = list<f64>(mostBins)
  data.binSums = pairs(2 * mostBins)
  data.slotSums = pairs(u64(data.nodePairs) * max(1, depth))
  data.slots = list<u8>(u64(rowCount) * width)
  data.bins = list<u16>(u64(rowCount) * axisCount)
  data.drawn = list<i32>(rowCount)
  data.rows = list<i32>(rowCount)
  data.spareRows = list<i32>(max(rowCount, mostBins) + 64)
  data.gradients = list<f64>(u64(rowCount) * outputs)
  data.curvatures = list<f64>(u64(rowCount) * outputs)
  data.weight = list<f64>(weighted ? rowCount : 0)
  return commit() ? changetype<usize>(data) : 0
}
