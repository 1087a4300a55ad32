/** What boosting sums over a node's rows, and the step that follows from the sums. */
import { List, Pairs } from '../list'
import { binsOf, data } from './data'

/** A leaf's step is shrunk as if it had this many more rows, with no gradient. */
const RIDGE_ROWS: f64 = 3

/** The derivatives of the score whose tree is being grown. */
@unmanaged
class Output {
  gradients!: List<f64>
  curvatures!: List<f64>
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
  return f64x2(curvature, data.weighted ? data.weight[row] * curvature : curvature)
}

export function sumTotals(rows: List<i32>, n: i32, totals: Totals): void {
  const gradients = output.gradients
  let sums = f64x2.splat(0)
  let moments = f64x2.splat(data.plain ? n : 0)
  for (let i = 0; i < n; i++) {
    const gradient = gradients[rows[i]]
    sums = f64x2.add(sums, f64x2(gradient, gradient * gradient))
  }
  if (!data.plain) for (let i = 0; i < n; i++) moments = f64x2.add(moments, momentsOf(rows[i]))
  totals.rows = n
  totals.gradient = f64x2.extract_lane(sums, 0)
  totals.squares = f64x2.extract_lane(sums, 1)
  totals.curvature = f64x2.extract_lane(moments, 0)
  totals.variance = f64x2.extract_lane(moments, 1)
}

function sumPlainSlots(rows: List<i32>, n: i32, sums: Pairs): void {
  const gradients = output.gradients
  const firsts = data.firsts
  const width = data.width
  for (let i = 0; i < n; i++) {
    const slots = changetype<List<u8>>(changetype<usize>(data.slots) + usize(rows[i]) * usize(width))
    const amounts = f64x2(1, gradients[rows[i]])
    let a = 0
    for (; a + 4 <= width; a += 4) {
      sums.add(firsts[a] + slots[a], amounts)
      sums.add(firsts[a + 1] + slots[a + 1], amounts)
      sums.add(firsts[a + 2] + slots[a + 2], amounts)
      sums.add(firsts[a + 3] + slots[a + 3], amounts)
    }
    for (; a < width; a++) sums.add(firsts[a] + slots[a], amounts)
  }
}

export function sumSlots(rows: List<i32>, n: i32, sums: Pairs): void {
  sums.clear(data.nodePairs)
  if (data.plain) {
    sumPlainSlots(rows, n, sums)
    return
  }
  const firsts = data.firsts
  const width = data.width
  for (let i = 0; i < n; i++) {
    const slots = changetype<List<u8>>(changetype<usize>(data.slots) + usize(rows[i]) * usize(width))
    const amounts = f64x2(1, output.gradients[rows[i]])
    const moments = momentsOf(rows[i])
    for (let a = 0; a < width; a++) sums.from(2 * (firsts[a] + slots[a])).addTwo(amounts, moments)
  }
}

export function sumBins(a: i32, binCount: i32, rows: List<i32>, n: i32): void {
  const bins = binsOf(a)
  const gradients = output.gradients
  const sums = data.binSums
  sums.clear(3 * (binCount + 1))
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    const gradient = gradients[row]
    const own = sums.from(3 * i32(bins[row]))
    own.add(0, f64x2(1, gradient))
    own.add(2, f64x2.splat(gradient * gradient))
    if (!data.plain) own.add(1, momentsOf(row))
  }
  for (let bin = 0; data.plain && bin <= binCount; bin++) sums[3 * bin + 1] = f64x2.splat(sums.first(3 * bin))
}
