/** Finds where a node's values are cut, from their counts by bin. */
import { BINS } from '../constants'
import { List } from '../list'
import { groupEnd, MOST_OWN_GROUPS } from '../ranks'
import { node, Variable } from '../table'
import { groupOf, MISSING, setMomentCuts } from './cut-keys'
import { positionOf, rule } from './cuts'

/** Bins that hold several values place the cuts well enough only if a node spreads over this many of them. */
const FEWEST_BINS = 32

/** Input: the node's rows in each bin, the missing last. */
export const binSizes = changetype<List<i32>>(memory.data(4 * (BINS + 1)))
/** Output: a group for every bin, which means nothing where the bin has no rows. */
export const groupOfBin = changetype<List<i32>>(memory.data(4 * (BINS + 1)))

/** Whether a pass over the bins, with `width` sums in each, is sound for the rule and cheaper than one over the values. */
export function suitsBins(variable: Variable, width: i32): bool {
  if (!variable.binned || !(variable.exact || rule.byMidrank)) return false
  return i64(variable.binCount) * width <= i64(6) * node.size
}

function cutByMoments(variable: Variable, count: i32): i32 {
  const binCount = variable.binCount
  const values = variable.tops
  let first = 0
  while (binSizes[first] === 0) first++
  const origin = values[first]
  let total: f64 = 0
  let squares: f64 = 0
  for (let bin = first + 1; bin < binCount; bin++) {
    const deviation = values[bin] - origin
    total += binSizes[bin] * deviation
    squares += binSizes[bin] * deviation * deviation
  }
  setMomentCuts(origin, count, total, squares)
  for (let bin = 0; bin <= binCount; bin++) groupOfBin[bin] = groupOf(values[bin])
  return MISSING + 1
}

/** Returns the group of the greatest value. A bin's rank is doubled, and is that of its middle or else of its first row. */
function cutByRank(binCount: i32, count: i32, parts: i32, byMidrank: bool): i32 {
  const ownPart = byMidrank ? -1 : 0
  let group = -1
  let lastRank = -1
  let bin = 0
  for (let below = 0; below < count; bin++) {
    const size = binSizes[bin]
    const rank = 2 * below + (size & ownPart)
    while (rank > lastRank) {
      const k = ++group + 1
      lastRank =
        k === parts ? i32.MAX_VALUE : byMidrank ? (groupEnd(count, k, parts) as i32) : 2 * positionOf(count, k, parts)
    }
    groupOfBin[bin] = group
    below += size
  }
  for (; bin <= binCount; bin++) groupOfBin[bin] = parts
  return max(0, group)
}

/** Returns a bound on the number of groups; 0 if the variable is constant, or −1 if its bins are too coarse. */
export function cutBins(variable: Variable): i32 {
  const binCount = variable.binCount
  const n = node.size
  const count = n - binSizes[binCount]
  let occupied = 0
  for (let bin = 0; bin < binCount; bin++) {
    groupOfBin[bin] = occupied
    occupied += i32(binSizes[bin] > 0)
  }
  groupOfBin[binCount] = occupied
  if (!variable.exact && occupied < FEWEST_BINS) return -1
  if (occupied + i32(count < n) < 2) return 0
  if (variable.categorical || (rule.ownValues && occupied <= MOST_OWN_GROUPS)) return occupied + 1
  if (rule.byMoments) return cutByMoments(variable, count)
  const parts = rule.parts - i32(rule.missingTakesPart && count < n)
  if (cutByRank(binCount, count, parts, rule.byMidrank) === 0) cutByRank(binCount, count, parts, true)
  return parts + 1
}
