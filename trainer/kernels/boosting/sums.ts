/** What boosting sums over a node's rows, and the step that follows from the sums. */
import { pool } from '../host'
import { List, Pairs } from '../list'
import { axisAt, binsOf, data } from './data'

/** A leaf's step is shrunk as if it had this many more rows, with no gradient. */
const RIDGE_ROWS: f64 = 3

/** The derivatives of the score whose tree is being grown. */
@unmanaged
class Output {
  gradients!: List<f64>
  curvatures!: List<f64>
  /** Adding these and taking them off again rounds a squared gradient and a variance, as `exact.ts` explains. */
  squareRounder!: f64
  varianceRounder!: f64
}
export const output = changetype<Output>(memory.data(offsetof<Output>()))

@unmanaged
export class Totals {
  rows!: f64
  gradient!: f64
  curvature!: f64
  /** Of weight × curvature, which is the variance of the summed gradient up to a factor. */
  variance!: f64
  /** Of the squared gradients. */
  squares!: f64
}

/**
 * What a gradient is divided by to give a step: the curvature plus a ridge. The ridge is measured by the leaf's own
 * rows, so that light rows and small counts are shrunk no more than others. On a log scale it is at least one event.
 */
export function stiffness(rows: f64, curvature: f64, variance: f64): f64 {
  if (data.plain) return rows + RIDGE_ROWS
  return curvature + max((data.logarithmic ? 1 : RIDGE_ROWS) * (variance / curvature), (RIDGE_ROWS * curvature) / rows)
}

/** A row's curvature and variance. */
function momentsOf(row: i32): v128 {
  const curvature = output.curvatures[row]
  const rounder = output.varianceRounder
  return f64x2(curvature, data.weighted ? data.weight[row] * curvature + rounder - rounder : curvature)
}

/** Fills the totals from the slot sums of the first axis, which hold every row. */
export function sumTotals(sums: Pairs, totals: Totals): void {
  let amounts = f64x2.splat(0)
  let moments = f64x2.splat(0)
  for (let slot = 0; slot <= axisAt(0).last; slot++) {
    amounts = f64x2.add(amounts, sums[data.plain ? slot : 2 * slot])
    moments = f64x2.add(moments, data.plain ? f64x2.splat(sums.first(slot)) : sums[2 * slot + 1])
  }
  setTotals(totals, amounts, moments)
}

export function setTotals(totals: Totals, amounts: v128, moments: v128): void {
  totals.rows = f64x2.extract_lane(amounts, 0)
  totals.gradient = f64x2.extract_lane(amounts, 1)
  totals.curvature = f64x2.extract_lane(moments, 0)
  totals.variance = f64x2.extract_lane(moments, 1)
}

/** Rows are taken this many at a time. Their data are read first, in a loop that lets the processor fetch many at once. */
const BLOCK = 128
const blockAmounts = changetype<Pairs>(memory.data(32 * BLOCK, 16))

function slotsOf(row: i32): List<u8> {
  return changetype<List<u8>>(changetype<usize>(data.slots) + usize(row) * usize(data.width))
}

/** Copies the rows' amounts, and their moments if they have any. Returns the sum of the squared gradients. */
function fetchBlock(rows: List<i32>, n: i32): f64 {
  const gradients = output.gradients
  const last = data.width - 1
  const rounder = output.squareRounder
  let squares: f64 = 0
  let seen = 0
  for (let i = 0; i < n; i++) {
    const slots = slotsOf(rows[i])
    const gradient = gradients[rows[i]]
    seen += slots[0] + slots[last]
    squares += gradient * gradient + rounder - rounder
    blockAmounts[2 * i] = f64x2(1, gradient)
  }
  // Storing this keeps the compiler from dropping the reads.
  data.spareRows[0] = seen
  if (!data.plain) for (let i = 0; i < n; i++) blockAmounts[2 * i + 1] = momentsOf(rows[i])
  return squares
}

/** Four axes at a time, whose addresses then stay in registers. */
function addBlock(rows: List<i32>, n: i32, sums: Pairs): void {
  const width = data.width
  const shift = data.plain ? 0 : 1
  const slots = changetype<usize>(data.slots)
  for (let a = 0; a < width; a += 4) {
    const first = sums.from(axisAt(a).first << shift)
    const second = sums.from(axisAt(a + 1).first << shift)
    const third = sums.from(axisAt(a + 2).first << shift)
    const fourth = sums.from(axisAt(a + 3).first << shift)
    for (let i = 0; !shift && i < n; i++) {
      const own = changetype<List<u8>>(slots + usize(rows[i]) * usize(width) + a)
      const amounts = blockAmounts[2 * i]
      first.add(own[0], amounts)
      second.add(own[1], amounts)
      third.add(own[2], amounts)
      fourth.add(own[3], amounts)
    }
    for (let i = 0; shift && i < n; i++) {
      const own = changetype<List<u8>>(slots + usize(rows[i]) * usize(width) + a)
      const amounts = blockAmounts[2 * i]
      const moments = blockAmounts[2 * i + 1]
      first.from(2 * i32(own[0])).addTwo(amounts, moments)
      second.from(2 * i32(own[1])).addTwo(amounts, moments)
      third.from(2 * i32(own[2])).addTwo(amounts, moments)
      fourth.from(2 * i32(own[3])).addTwo(amounts, moments)
    }
  }
}

/** Returns the sum of the squared gradients. */
export function sumSlots(rows: List<i32>, n: i32, sums: Pairs): f64 {
  sums.clear(data.nodePairs)
  let squares: f64 = 0
  for (let from = 0; from < n; from += BLOCK) {
    squares += fetchBlock(rows.from(from), min(BLOCK, n - from))
    addBlock(rows.from(from), min(BLOCK, n - from), sums)
  }
  sums[data.nodePairs - 1] = f64x2(squares, 0)
  if (data.pooled) pool(changetype<usize>(sums), 2 * data.nodePairs)
  return sums.first(data.nodePairs - 1)
}

export function sumBins(a: i32, binCount: i32, rows: List<i32>, n: i32): void {
  const bins = binsOf(a)
  const gradients = output.gradients
  const sums = data.binSums
  sums.clear(2 * (binCount + 1))
  if (data.plain) {
    for (let i = 0; i < n; i++) sums.add(2 * i32(bins[rows[i]]), f64x2(1, gradients[rows[i]]))
    for (let bin = 0; bin <= binCount; bin++) sums[2 * bin + 1] = f64x2.splat(sums.first(2 * bin))
  } else
    for (let i = 0; i < n; i++)
      sums.from(2 * i32(bins[rows[i]])).addTwo(f64x2(1, gradients[rows[i]]), momentsOf(rows[i]))
  if (data.pooled) pool(changetype<usize>(sums), 4 * (binCount + 1))
}
