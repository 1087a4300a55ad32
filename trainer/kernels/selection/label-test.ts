/** Pearson's χ² of a node's labels against groups, every row counting once. */
import { List } from '../list'
import { toOneDegree } from '../one-degree'
import { buffers, MOST_COUNTS, node, table, Variable } from '../table'
import { batch, fetchRows, ROWS_AT_A_TIME } from './batch'
import { binSizes, groupOfBin } from './cut-bins'
import { renumber } from './groups'

/** Loads the labels written by position, renumbered to those present, and returns how many are. */
export function takeLabels(): i32 {
  const labels = buffers.labels
  const totals = buffers.nextBits
  const n = node.size
  const count = renumber(labels, n)
  totals.clear(count)
  for (let i = 0; i < n; i++) totals.add(labels[i], 1)
  for (let j = 0; j < count; j++) buffers.inverseTotals[j] = 1 / f64(totals[j])
  node.labelCount = count
  node.laterLabel = i32(buffers.originals[1] > buffers.originals[0])
  return count
}

/** The same for labels of 0 and 1. */
export function takeSigns(ones: i32): i32 {
  buffers.inverseTotals[0] = 1 / f64(node.size - ones)
  buffers.inverseTotals[1] = 1 / f64(ones)
  node.labelCount = ones > 0 && ones < node.size ? 2 : 1
  return node.labelCount
}

/** χ² = n (Σ O² / (row total × column total) − 1). Single precision lets equal tables tie whatever their order. */
export function scoreFromRatio(ratio: f64, filledGroups: i32): f64 {
  if (filledGroups < 2 || ratio - 1 < 1e-13) return 0
  return f32(toOneDegree(node.size * (ratio - 1), f64(filledGroups - 1) * (node.labelCount - 1)))
}

/** Adds some labels' part of each group's total and sum of squares. */
function addCounts(counts: List<i32>, groupCount: i32, firstLabel: i32, width: i32): void {
  const inverseTotals = buffers.inverseTotals.from(firstLabel)
  const sums = buffers.groupSums
  for (let group = 0, at = 0; group < groupCount; group++) {
    let total = 0
    let squares: f64 = 0
    for (let j = 0; j < width; j++) {
      const count = counts[at++]
      total += count
      squares += count * inverseTotals[j] * count
    }
    if (firstLabel === 0) sums[group] = f64x2(total, squares)
    else sums.add(group, f64x2(total, squares))
  }
}

function scoreCounts(groupCount: i32): f64 {
  const sums = buffers.groupSums
  let ratio: f64 = 0
  let filled = 0
  for (let group = 0; group < groupCount; group++) {
    filled += i32(sums.first(group) > 0)
    ratio += sums.second(group) / (sums.first(group) + f64(sums.first(group) === 0))
  }
  return scoreFromRatio(ratio, filled)
}

/** The statistic for the groups in `groups`. A table too large to hold is counted some labels at a time. */
export function labelsByGroups(groupCount: i32): f64 {
  const counts = buffers.counts
  const groups = buffers.groups
  const labels = buffers.labels
  const labelCount = node.labelCount
  const step = i64(groupCount) * labelCount <= MOST_COUNTS ? labelCount : MOST_COUNTS / groupCount
  for (let first = 0; first < labelCount; first += step) {
    const width = min(step, labelCount - first)
    counts.clear(groupCount * width)
    for (let i = 0, n = node.size; i < n; i++) {
      const label = labels[i] - first
      if (u32(label) < u32(width)) counts.add(groups[i] * width + label, 1)
    }
    addCounts(counts, groupCount, first, width)
  }
  return scoreCounts(groupCount)
}

function countThree(k: i32, from: i32, to: i32): void {
  const rows = node.rows
  const labels = buffers.labels
  const labelCount = node.labelCount
  const width = table.width as i32
  const binsA = table.bins.from(batch.variables[k])
  const binsB = table.bins.from(batch.variables[k + 1])
  const binsC = table.bins.from(batch.variables[k + 2])
  const countsA = batch.counts.from(batch.firstCells[k] * labelCount)
  const countsB = batch.counts.from(batch.firstCells[k + 1] * labelCount)
  const countsC = batch.counts.from(batch.firstCells[k + 2] * labelCount)
  for (let i = from; i < to; i++) {
    const at = rows[i] * width
    const label = labels[i]
    countsA.add(i32(binsA[at]) * labelCount + label, 1)
    countsB.add(i32(binsB[at]) * labelCount + label, 1)
    countsC.add(i32(binsC[at]) * labelCount + label, 1)
  }
}

/** Counts the labels in every bin of the batch's variables. */
export function countLabels(): void {
  batch.counts.clear(batch.cells * node.labelCount)
  for (let from = 0; from < node.size; from += ROWS_AT_A_TIME) {
    const to = min(node.size, from + ROWS_AT_A_TIME)
    fetchRows(from, to)
    for (let k = 0; k < batch.size; k += 3) countThree(k, from, to)
  }
}

export function sizeBinsByLabels(variable: Variable, firstCell: i32): void {
  const labelCount = node.labelCount
  const counts = batch.counts.from(firstCell * labelCount)
  for (let bin = 0, at = 0, last = variable.binCount; bin <= last; bin++) {
    let total = 0
    for (let j = 0; j < labelCount; j++) total += counts[at++]
    binSizes[bin] = total
  }
}

export function labelsByBins(variable: Variable, firstCell: i32, groupCount: i32): f64 {
  const labelCount = node.labelCount
  const counts = buffers.counts
  counts.clear(groupCount * labelCount)
  for (let bin = 0, last = variable.binCount; bin <= last; bin++) {
    const from = batch.counts.from((firstCell + bin) * labelCount)
    const to = counts.from(groupOfBin[bin] * labelCount)
    for (let j = 0; j < labelCount; j++) to.add(j, from[j])
  }
  addCounts(counts, groupCount, 0, labelCount)
  return scoreCounts(groupCount)
}
