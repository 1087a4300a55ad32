/** The choice of a node's variable: the tree's score test, on the tree's groups. */
import { groupCountFor, groupEnd, MOST_OWN_GROUPS } from '../../kernels/ranks.js'
import { scoreOfSums } from '../../stats/score.js'
import { type Axis, MOST_SLOTS, SLOT_SUMS } from './grid.js'
import type { Totals } from './sums.js'

const groupSums = new Float64Array(3 * MOST_SLOTS)

/** From the node's slot sums, on one degree of freedom. Negative if the variable cannot vary in the node. */
export function testAxis({ first, last, ordered, coarse }: Axis, sums: Float64Array, totals: Totals): number {
  let filled = 0
  for (let slot = first; slot < last; slot++) filled += +(sums[SLOT_SUMS * slot] > 0)
  const present = totals.rows - sums[SLOT_SUMS * last]
  if (filled + +(present < totals.rows) < 2) return coarse && filled > 0 ? 0 : -1

  const parts = ordered && filled > MOST_OWN_GROUPS ? groupCountFor(totals.rows, 2) : 0
  const mean = totals.gradient / totals.curvature
  const dispersion = totals.squares / totals.variance
  let at = -3
  for (let slot = first, below = 0, part = 0, end = -1; slot <= last; slot++) {
    const from = SLOT_SUMS * slot
    const rows = sums[from]
    if (rows === 0) continue
    const ownGroup = parts === 0 || slot === last
    if (ownGroup || 2 * below + rows > end) {
      while (!ownGroup && 2 * below + rows > end) end = groupEnd(present, ++part, parts)
      at += 3
      groupSums[at] = groupSums[at + 1] = groupSums[at + 2] = 0
    }
    groupSums[at] += sums[from + 1] - mean * sums[from + 2]
    groupSums[at + 1] += sums[from + 2]
    groupSums[at + 2] += dispersion * sums[from + 3]
    below += rows
  }
  return scoreOfSums(groupSums, at / 3 + 1)
}
