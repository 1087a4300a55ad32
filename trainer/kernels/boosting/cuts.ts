/** The search for a variable's cut, among its bins. */
import { List } from '../list'
import { sort } from '../sort'
import { Axis, axisAt, data } from './data'
import { setTotals, stiffness, sumBins, Totals } from './sums'

/** The best cut: how many of the bins in `order` go left, of how many, and whether missing values join them. */
@unmanaged
class Cut {
  count!: i32
  filled!: i32
  joins!: bool
}
const cut = changetype<Cut>(memory.data(offsetof<Cut>()))

/** Lists the bins that hold rows. A level of few rows is ordered as if its mean were nearer the node's. */
function arrange(axis: Axis, totals: Totals): void {
  const sums = data.binSums
  const order = data.order
  let count = 0
  for (let bin = 0; bin < axis.binCount; bin++) {
    order[count] = bin
    count += i32(sums.first(2 * bin) > 0)
  }
  cut.filled = count
  if (axis.ordered) return
  for (let k = 0; k < count; k++) {
    const own = sums.from(2 * order[k])
    const rows = own.first(0)
    const curvature = own.first(1)
    const excess = own.second(0) - (totals.gradient / totals.curvature) * curvature
    data.keys[k] = excess / (stiffness(rows, curvature, own.second(1)) + (data.minNode * curvature) / rows)
  }
  sort(data.keys, order, count, data.spareKeys, data.spareRows)
}

function scan(axis: Axis, totals: Totals): void {
  const sums = data.binSums
  const order = data.order
  const missing = sums.from(2 * axis.binCount)
  const minNode = f64(data.minNode)
  let best = (totals.gradient * totals.gradient) / stiffness(totals.rows, totals.curvature, totals.variance)
  cut.count = 0
  for (let joins = 0; joins <= i32(missing.first(0) > 0); joins++) {
    let amounts = joins ? missing[0] : f64x2.splat(0)
    let moments = joins ? missing[1] : f64x2.splat(0)
    for (let k = 0; k < cut.filled; k++) {
      amounts = f64x2.add(amounts, sums[2 * order[k]])
      moments = f64x2.add(moments, sums[2 * order[k] + 1])
      const rows = f64x2.extract_lane(amounts, 0)
      if (rows < minNode || totals.rows - rows < minNode) continue
      const left = f64x2.extract_lane(amounts, 1)
      const right = totals.gradient - left
      const curvature = f64x2.extract_lane(moments, 0)
      const variance = f64x2.extract_lane(moments, 1)
      const leftStiffness = stiffness(rows, curvature, variance)
      const rightStiffness = stiffness(totals.rows - rows, totals.curvature - curvature, totals.variance - variance)
      const gain = (left * left) / leftStiffness + (right * right) / rightStiffness
      if (!(gain > best)) continue
      // A cut that parts only the missing values from the rest has no direction.
      if (k + 1 < cut.filled && axis.direction * (right / rightStiffness - left / leftStiffness) < 0) continue
      best = gain
      cut.count = k + 1
      cut.joins = joins === 1
    }
  }
}

function sumLeft(axis: Axis, left: Totals): void {
  let amounts = f64x2.splat(0)
  let moments = f64x2.splat(0)
  for (let bin = 0; bin <= axis.binCount; bin++) {
    if (!data.sides[bin]) continue
    amounts = f64x2.add(amounts, data.binSums[2 * bin])
    moments = f64x2.add(moments, data.binSums[2 * bin + 1])
  }
  setTotals(left, amounts, moments)
}

/**
 * False if no cut gains anything. Otherwise it fills `left` and `sides`. For a number, `news` then holds the bins on
 * either side of the cut, where the second is −1 if every value goes left; the trainer settles the bins between them.
 */
export function findCut(a: i32, rows: List<i32>, n: i32, totals: Totals, left: Totals): bool {
  const axis = axisAt(a)
  const missing = axis.binCount
  const order = data.order
  const sides = data.sides
  sumBins(a, missing, rows, n)
  arrange(axis, totals)
  scan(axis, totals)
  if (cut.count === 0) return false
  sides.clear(missing + 1)
  for (let k = 0; k < cut.count; k++) sides[order[k]] = 1
  sides[missing] = u8(cut.joins)
  sumLeft(axis, left)
  data.news[0] = order[cut.count - 1]
  data.news[1] = cut.count < cut.filled ? order[cut.count] : -1

  // Values that the node has not seen go to its larger child. Unseen levels always go right, so that child is put there.
  const larger = 2 * left.rows > totals.rows
  const anyMissing = data.binSums.first(2 * missing) > 0
  if (axis.ordered && !anyMissing) sides[missing] = u8(larger)
  if (!axis.ordered && larger) {
    for (let k = 0; k < cut.filled; k++) sides[order[k]] = 1 - sides[order[k]]
    sides[missing] = u8(anyMissing && !cut.joins)
    sumLeft(axis, left)
  }
  return true
}
