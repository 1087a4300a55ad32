/** The cheapest cut of runs in their order, with missing values on either side or alone. */
import { CLASSES } from '../constants'
import { buffers, node } from '../table'
import { tally } from '../tally'
import {
  costOfNoGain,
  costOfSides,
  isCheaper,
  mostGains,
  moveRun,
  ratioCost,
  resetSides,
  sides,
  slackOfBound,
} from './costs'
import { found } from './found'
import { runs } from './runs'

/** Each scan tries the boundaries from `first` to `last`, and returns one that beats the cost found so far, or 0. */
function scanClasses(first: i32, last: i32): i32 {
  let best = 0
  for (let boundary = 1; boundary <= last; boundary++) {
    moveRun(boundary - 1, 1)
    if (boundary < first) continue
    const cost = costOfSides()
    if (!isCheaper(cost, found.cost)) continue
    found.cost = cost
    best = boundary
  }
  return best
}

/** A cut is costed only if its bound reaches the best gain known. */
function scanRatios(first: i32, last: i32, attained: f64): i32 {
  const entries = buffers.entries
  const runEnds = buffers.runEnds
  const total = f64x2(sides.numerator, sides.denominator)
  const slack = slackOfBound()
  const noGain = costOfNoGain()
  let left = f64x2(sides.leftNumerator, sides.leftDenominator)
  let needed = max(attained, noGain - found.cost) * (1 - 1e-6)
  let best = 0
  for (let boundary = 1, e = 0; boundary <= last; boundary++) {
    for (const end = runEnds[boundary]; e < end; e++) left = f64x2.add(left, entries[e])
    const right = f64x2.sub(total, left)
    const most = mostGains(v128.shuffle<f64>(left, right, 0, 2), v128.shuffle<f64>(left, right, 1, 3), slack)
    if ((most < needed && most >= 0) || boundary < first) continue
    const cost = ratioCost(f64x2.extract_lane(left, 0), f64x2.extract_lane(left, 1))
    if (!isCheaper(cost, found.cost)) continue
    found.cost = cost
    best = boundary
    needed = max(needed, (noGain - cost) * (1 - 1e-6))
  }
  return best
}

/** `attained` is a gain that some cut is known to reach. */
export function findThreshold(minNode: i32, attained: f64): void {
  const runRows = buffers.runRows
  const n = node.size
  const present = runs.count - i32(runs.hasMissing)
  for (let side = 0; side <= i32(runs.hasMissing); side++) {
    const head = side * (n - runRows[present])
    let first = 1
    let last = side === 0 && runs.hasMissing ? present : present - 1
    while (last > 0 && n - head - runRows[last] < minNode) last--
    while (first <= last && head + runRows[first] < minNode) first++
    resetSides()
    if (side === 1) moveRun(present, 1)
    const boundary = tally.kind === CLASSES ? scanClasses(first, last) : scanRatios(first, last, attained)
    if (boundary === 0) continue
    found.low = buffers.keys[boundary - 1]
    found.high = buffers.keys[boundary]
    // With none seen in training, missing values go to the larger side.
    found.missingLeft = runs.hasMissing ? side : i32(2 * runRows[boundary] >= n)
  }
}
