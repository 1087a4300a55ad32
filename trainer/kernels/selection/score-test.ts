/** The score test of a node's residuals against groups, as trainer/stats/score.ts defines it. */
import { BINS } from '../constants'
import { List, Pairs } from '../list'
import { cochran } from '../one-degree'
import { buffers, node, table, Variable } from '../table'
import { batch, fetchRows, ROWS_AT_A_TIME } from './batch'
import { binSizes, groupOfBin } from './cut-bins'

@unmanaged
class Terms {
  /** Where rows are alike, a group's moments follow from their number and this variance. */
  alike!: bool
  variance!: f64
}
export const terms = changetype<Terms>(memory.data(offsetof<Terms>()))

/** Loads the residuals written by position, and centres them. */
export function takeAlikeResiduals(): void {
  const residuals = buffers.residuals
  const n = node.size
  let total: f64 = 0
  let size: f64 = 0
  let squares: f64 = 0
  for (let i = 0; i < n; i++) {
    total += residuals[i]
    size += residuals[i] * residuals[i]
  }
  for (let i = 0, center = total / n; i < n; i++) {
    const centered = residuals[i] - center
    residuals[i] = centered
    squares += centered * centered
  }
  terms.alike = true
  // Equal residuals leave only rounding error, which is nothing to test.
  terms.variance = squares > 1e-20 * size ? squares / n : 0
}

/** Loads the signed roots of some residuals about their mean. The test has no need of their being centred. */
export function takeRoots(deviations: List<f64>): void {
  const n = node.size
  const from = changetype<Pairs>(deviations)
  const to = changetype<Pairs>(buffers.residuals)
  let totals = f64x2.splat(0)
  let squares = f64x2.splat(0)
  deviations[n] = 0
  for (let i = 0; i < (n + 1) >> 1; i++) {
    const size = f64x2.abs(from[i])
    const root = v128.or(f64x2.sqrt(size), v128.xor(from[i], size))
    to[i] = root
    totals = f64x2.add(totals, root)
    squares = f64x2.add(squares, size)
  }
  const mean = (f64x2.extract_lane(totals, 0) + f64x2.extract_lane(totals, 1)) / n
  terms.alike = true
  terms.variance = (f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)) / n - mean * mean
}

/** Loads and centres residuals with their moments, whose variances are then scaled by the rows' own dispersion. */
export function takeResiduals(): void {
  const residuals = buffers.residuals
  const moments = buffers.moments
  const n = node.size
  let total: f64 = 0
  let size: f64 = 0
  let squares: f64 = 0
  let totals = f64x2.splat(0)
  for (let i = 0; i < n; i++) {
    total += residuals[i]
    size += residuals[i] * residuals[i]
    totals = f64x2.add(totals, moments[i])
  }
  for (let i = 0, center = total / f64x2.extract_lane(totals, 0); i < n; i++) {
    const centered = residuals[i] - center * moments.first(i)
    residuals[i] = centered
    squares += centered * centered
  }
  terms.alike = false
  terms.variance = squares > 1e-20 * size ? squares / f64x2.extract_lane(totals, 1) : 0
}

/** Cochran's Q, from each group's residual and rows in `groupSums` and its moments in `groupMoments`. */
export function scoreSums(groupCount: i32): f64 {
  const sums = buffers.groupSums
  const moments = buffers.groupMoments
  let squares: f64 = 0
  let pooled: f64 = 0
  let precision: f64 = 0
  let filled = 0
  for (let group = 0; group < groupCount; group++) {
    const rows = sums.second(group)
    const variance = terms.variance * (terms.alike ? rows : moments.second(group))
    if (rows === 0 || !(variance > 0)) continue
    const residual = sums.first(group)
    const expected = terms.alike ? rows : moments.first(group)
    const inverse = 1 / variance
    filled++
    squares += residual * inverse * residual
    pooled += residual * inverse * expected
    precision += expected * inverse * expected
  }
  return cochran(squares, pooled, precision, filled)
}

/** The statistic for the groups in `groups`. */
export function residualsByGroups(groupCount: i32): f64 {
  const groups = buffers.groups
  const residuals = buffers.residuals
  const moments = buffers.moments
  const groupSums = buffers.groupSums
  const groupMoments = buffers.groupMoments
  const n = node.size
  groupSums.clear(groupCount)
  for (let i = 0; i < n; i++) groupSums.add(groups[i], f64x2(residuals[i], 1))
  if (!terms.alike) {
    groupMoments.clear(groupCount)
    for (let i = 0; i < n; i++) groupMoments.add(groups[i], moments[i])
  }
  return scoreSums(groupCount)
}

function sumThree(k: i32, from: i32, to: i32, secondCopy: i32): void {
  const rows = node.rows
  const residuals = buffers.residuals
  const moments = buffers.moments
  const width = table.width as i32
  const shift = i32(!terms.alike)
  const binsA = table.bins.from(batch.variables[k])
  const binsB = table.bins.from(batch.variables[k + 1])
  const binsC = table.bins.from(batch.variables[k + 2])
  const sumsA = batch.sums.from(batch.firstCells[k] << shift)
  const sumsB = batch.sums.from(batch.firstCells[k + 1] << shift)
  const sumsC = batch.sums.from(batch.firstCells[k + 2] << shift)
  const ones = f64x2.splat(1)
  for (let i = from, copy = 0; shift === 0 && i < to; i++, copy ^= secondCopy) {
    const at = rows[i] * width
    const own = f64x2.replace_lane(ones, 0, residuals[i])
    sumsA.add(copy + binsA[at], own)
    sumsB.add(copy + binsB[at], own)
    sumsC.add(copy + binsC[at], own)
  }
  for (let i = from; shift === 1 && i < to; i++) {
    const at = rows[i] * width
    const own = f64x2.replace_lane(ones, 0, residuals[i])
    const ownMoments = moments[i]
    sumsA.from(i32(binsA[at]) << 1).addTwo(own, ownMoments)
    sumsB.from(i32(binsB[at]) << 1).addTwo(own, ownMoments)
    sumsC.from(i32(binsC[at]) << 1).addTwo(own, ownMoments)
  }
}

/** Sums the residuals and rows in every bin of the batch's variables. Any moments follow each such pair. */
export function sumResiduals(): void {
  const cells = batch.cells
  // Where cells are few, rows take turns between two copies, as one that follows another into a cell must wait for it.
  const secondCopy = terms.alike && cells < 64 * batch.size && cells < node.size ? cells + BINS + 1 : 0
  batch.sums.clear(cells << i32(!terms.alike))
  if (secondCopy) batch.sums.from(secondCopy).clear(cells)
  for (let from = 0; from < node.size; from += ROWS_AT_A_TIME) {
    const to = min(node.size, from + ROWS_AT_A_TIME)
    fetchRows(from, to)
    for (let k = 0; k < batch.size; k += 3) sumThree(k, from, to, secondCopy)
  }
  for (let cell = 0; secondCopy && cell < cells; cell++) batch.sums.add(cell, batch.sums[secondCopy + cell])
}

export function sizeBinsByResiduals(variable: Variable, firstCell: i32): void {
  const shift = i32(!terms.alike)
  for (let bin = 0, last = variable.binCount; bin <= last; bin++)
    binSizes[bin] = batch.sums.second((firstCell + bin) << shift) as i32
}

export function residualsByBins(variable: Variable, firstCell: i32, groupCount: i32): f64 {
  const groupSums = buffers.groupSums
  const groupMoments = buffers.groupMoments
  const shift = i32(!terms.alike)
  const cells = batch.sums.from(firstCell << shift)
  groupSums.clear(groupCount)
  groupMoments.clear(groupCount)
  // Neighbouring bins mostly share a group, and add up quicker in registers.
  for (let bin = 0, last = variable.binCount; bin <= last; ) {
    const group = groupOfBin[bin]
    let sums = groupSums[group]
    let moments = groupMoments[group]
    for (; bin <= last && groupOfBin[bin] === group; bin++) {
      sums = f64x2.add(sums, cells[bin << shift])
      moments = f64x2.add(moments, cells[(bin << shift) + shift])
    }
    groupSums[group] = sums
    groupMoments[group] = moments
  }
  return scoreSums(groupCount)
}
