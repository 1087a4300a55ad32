/** The score test of a node's residuals against groups, as trainer/stats/score.ts defines it. */
import { toOneDegree } from '../one-degree'
import { buffers, node, table, Variable } from '../table'
import { batch } from './batch'
import { binSizes, groupOfBin } from './cut-bins'

@unmanaged
class Terms {
  /** Where rows are alike, a group's moments follow from their number and this variance. */
  alike!: bool
  variance!: f64
}
export const terms = changetype<Terms>(memory.data(offsetof<Terms>()))

/** Takes up the residuals written by position, and centres them. */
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

/** The same with their moments, whose variances are then scaled by the rows' own dispersion. */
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
  const statistic = squares - (pooled * pooled) / precision
  return statistic > 1e-11 ? f32(toOneDegree(statistic, filled - 1)) : 0
}

/** Of the groups in `groups`. */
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

/** Sums the residuals in every bin of the batch's variables, in one pass over the rows. Moments follow each sum. */
export function sumResiduals(): void {
  const rows = node.rows
  const residuals = buffers.residuals
  const moments = buffers.moments
  const width = table.width as i32
  const allBins = table.bins
  const size = batch.size
  const alike = terms.alike
  batch.sums.clear(batch.cells << i32(!alike))
  for (let i = 0, n = node.size; i < n; i++) {
    const bins = allBins.from(rows[i] * width)
    const own = f64x2(residuals[i], 1)
    if (alike) {
      for (let k = 0; k < size; k++) batch.sums.add(batch.firstCells[k] + bins[batch.variables[k]], own)
      continue
    }
    const ownMoments = moments[i]
    for (let k = 0; k < size; k++) {
      const cell = batch.sums.from((batch.firstCells[k] + bins[batch.variables[k]]) << 1)
      cell.add(0, own)
      cell.add(1, ownMoments)
    }
  }
}

export function sizeBinsByResiduals(variable: Variable, firstCell: i32): void {
  const shift = i32(!terms.alike)
  for (let bin = 0, last = variable.binCount; bin <= last; bin++)
    binSizes[bin] = batch.sums.second((firstCell + bin) << shift) as i32
}

export function residualsByBins(variable: Variable, firstCell: i32, groupCount: i32): f64 {
  const groupSums = buffers.groupSums
  const groupMoments = buffers.groupMoments
  const last = variable.binCount
  groupSums.clear(groupCount)
  if (terms.alike) for (let bin = 0; bin <= last; bin++) groupSums.add(groupOfBin[bin], batch.sums[firstCell + bin])
  else {
    groupMoments.clear(groupCount)
    for (let bin = 0; bin <= last; bin++) {
      const cell = batch.sums.from((firstCell + bin) << 1)
      groupSums.add(groupOfBin[bin], cell[0])
      groupMoments.add(groupOfBin[bin], cell[1])
    }
  }
  return scoreSums(groupCount)
}
