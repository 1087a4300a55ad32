/** The loaded node in the order of one variable, as runs of rows that no split will separate. */
import { BINS, CLASSES } from '../constants'
import { List } from '../list'
import { batch, MOST_BYTES } from '../selection/batch'
import { sort } from '../sort'
import { buffers, gatherKeys, node, table, Variable } from '../table'
import { tally } from '../tally'

/**
 * Run k has the entries from `runEnds[k]` to `runEnds[k + 1]`, follows `runRows[k]` rows, and has the value or level
 * `keys[k]`. Missing comes last. An entry is a numerator with its denominator, or a mass with its label.
 */
@unmanaged
class Runs {
  count!: i32
  hasMissing!: bool
}
export const runs = changetype<Runs>(memory.data(offsetof<Runs>()))

const binSizes = changetype<List<i32>>(memory.data(4 * (BINS + 1)))

export function entryAt(position: i32): v128 {
  const numerator = buffers.numerators[position]
  if (tally.kind === CLASSES) return f64x2(numerator, buffers.labels[position])
  return f64x2(numerator, tally.unit ? 1 : buffers.denominators[position])
}

export function finishRuns(count: i32): void {
  buffers.runEnds[0] = 0
  buffers.runRows[0] = 0
  runs.count = count
  runs.hasMissing = isNaN(buffers.keys[count - 1])
}

/** Puts the node's positions in `order` by a variable, whose values go to `keys`. */
export function sortNode(variable: Variable): void {
  const order = buffers.order
  gatherKeys(variable)
  for (let i = 0, n = node.size; i < n; i++) order[i] = i
  sort(buffers.keys, order, node.size, buffers.spareKeys, buffers.spareInts)
}

/** Makes runs of the node's entries, which are one for each row and sorted by `keys`. */
export function joinEqualKeys(): void {
  const keys = buffers.keys
  const runEnds = buffers.runEnds
  const runRows = buffers.runRows
  const n = node.size
  let count = 0
  for (let i = 0; i < n; i++) {
    const key = keys[i]
    keys[count] = key
    runEnds[count + 1] = i + 1
    runRows[count + 1] = i + 1
    count += i32(i + 1 === n) | (i32(!isNaN(key)) & i32(key !== keys[i + 1]))
  }
  finishRuns(count)
}

function arrangeBySorting(variable: Variable): void {
  const order = buffers.order
  const entries = buffers.entries
  sortNode(variable)
  for (let i = 0, n = node.size; i < n; i++) entries[i] = entryAt(order[i])
  joinEqualKeys()
}

/** Rows take turns among four copies of each bin, since one that follows another into the same cell must wait for it. */
function ratiosByBin(variable: Variable): void {
  const rows = node.rows
  const bins = variable.bins
  const numerators = buffers.numerators
  const denominators = buffers.denominators
  const width = table.width as i32
  const n = node.size
  const unit = tally.unit
  const shift = n > 16 * variable.binCount ? 2 : 0
  const turns = (1 << shift) - 1
  const sums = batch.sums
  const sizes = buffers.counts
  const ones = f64x2.splat(1)
  sums.clear((variable.binCount + 1) << shift)
  for (let i = 0; unit && i < n; i++)
    sums.add((i32(bins[rows[i] * width]) << shift) + (i & turns), f64x2.replace_lane(ones, 0, numerators[i]))
  if (!unit) sizes.clear((variable.binCount + 1) << shift)
  for (let i = 0; !unit && i < n; i++) {
    const cell = (i32(bins[rows[i] * width]) << shift) + (i & turns)
    sums.add(cell, f64x2(numerators[i], denominators[i]))
    sizes.add(cell, 1)
  }
  let count = 0
  for (let bin = 0, below = 0; bin <= variable.binCount; bin++) {
    const before = below
    let total = f64x2.splat(0)
    for (let cell = bin << shift; cell < (bin + 1) << shift; cell++) {
      total = f64x2.add(total, sums[cell])
      below += unit ? (sums.second(cell) as i32) : sizes[cell]
    }
    if (below === before) continue
    buffers.entries[count] = total
    buffers.keys[count++] = variable.tops[bin]
    buffers.runEnds[count] = count
    buffers.runRows[count] = below
  }
  finishRuns(count)
}

function classesByBin(variable: Variable): void {
  const rows = node.rows
  const bins = variable.bins
  const numerators = buffers.numerators
  const labels = buffers.labels
  const entries = buffers.entries
  const width = table.width as i32
  const labelCount = node.labelCount
  const masses = changetype<List<f64>>(batch.sums)
  masses.clear((variable.binCount + 1) * labelCount)
  binSizes.clear(variable.binCount + 1)
  for (let i = 0, n = node.size; i < n; i++) {
    const bin: i32 = bins[rows[i] * width]
    masses.add(bin * labelCount + labels[i], numerators[i])
    binSizes.add(bin, 1)
  }
  let count = 0
  for (let bin = 0, below = 0, at = 0; bin <= variable.binCount; bin++) {
    if (binSizes[bin] === 0) continue
    for (let j = 0; j < labelCount; j++) {
      const mass = masses[bin * labelCount + j]
      entries[at] = f64x2(mass, j)
      at += i32(mass !== 0)
    }
    below += binSizes[bin]
    buffers.keys[count++] = variable.tops[bin]
    buffers.runEnds[count] = at
    buffers.runRows[count] = below
  }
  finishRuns(count)
}

/** A run for each value. Few values are summed where they fall; many are sorted. */
export function arrange(variable: Variable): void {
  const classes = tally.kind === CLASSES
  const cells = (variable.binCount + 1) * (classes ? node.labelCount : 1)
  if (!variable.exact || cells > 12 * node.size || cells > MOST_BYTES / 8) arrangeBySorting(variable)
  else if (classes) classesByBin(variable)
  else ratiosByBin(variable)
}
