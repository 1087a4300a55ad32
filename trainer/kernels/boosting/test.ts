/** The choice of a node's variable: the tree's score test, on the tree's groups. */
import { Pairs } from '../list'
import { cochran } from '../one-degree'
import { groupCountFor, groupEnd, MOST_OWN_GROUPS } from '../ranks'
import { Axis, data } from './data'
import { Totals } from './sums'

/** From the node's slot sums, on one degree of freedom. Negative if the variable cannot vary in the node. */
export function testAxis(axis: Axis, sums: Pairs, totals: Totals): f64 {
  const shift = data.plain ? 0 : 1
  const last = axis.last
  let filled = 0
  for (let slot = axis.first; slot < last; slot++) filled += i32(sums.first(slot << shift) > 0)
  const present = totals.rows - sums.first(last << shift)
  // Rows that share a slot may still lie in different bins.
  if (filled + i32(present < totals.rows) < 2) return filled > 0 && last - axis.first < axis.binCount ? 0 : -1

  const parts = axis.ordered && filled > MOST_OWN_GROUPS ? groupCountFor(totals.rows, 2) : 0
  const mean = totals.gradient / totals.curvature
  const dispersion = totals.squares / totals.variance
  const groups = data.groupSums
  let at = -3
  let below: f64 = 0
  let end: f64 = -1
  for (let slot = axis.first, part = 0; slot <= last; slot++) {
    const rows = sums.first(slot << shift)
    if (rows === 0) continue
    const ownGroup = parts === 0 || slot === last
    if (ownGroup || 2 * below + rows > end) {
      while (!ownGroup && 2 * below + rows > end && part < parts) end = groupEnd(present, ++part, parts)
      at += 3
      groups[at] = groups[at + 1] = groups[at + 2] = 0
    }
    const curvature = shift ? sums.first(2 * slot + 1) : rows
    groups.add(at, sums.second(slot << shift) - mean * curvature)
    groups.add(at + 1, curvature)
    groups.add(at + 2, dispersion * (shift ? sums.second(2 * slot + 1) : rows))
    below += rows
  }

  let squares: f64 = 0
  let pooled: f64 = 0
  let precision: f64 = 0
  let count = 0
  for (let k = 0; k <= at; k += 3) {
    if (!(groups[k + 2] > 0)) continue
    count++
    squares += (groups[k] * groups[k]) / groups[k + 2]
    pooled += (groups[k] * groups[k + 1]) / groups[k + 2]
    precision += (groups[k + 1] * groups[k + 1]) / groups[k + 2]
  }
  return cochran(squares, pooled, precision, count)
}
