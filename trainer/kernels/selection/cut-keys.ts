/** Finds where a node's values are cut, from the values themselves. */

import { List } from '../list'
import { kthSmallest } from '../sort'
import { buffers } from '../table'
import { positionOf, rule, spreadAt } from './cuts'

/** Values are cut into at most four groups, numbered from 0; this one is for the missing. */
export const MISSING = 4
/** Keeps a value that equals a cut on its lower side, however the mean was rounded. */
const NUDGE = 1e-9
const MOST_SLICES = 2048

const cuts = changetype<List<f64>>(memory.data(8 * 4))
const cutPositions = changetype<List<i32>>(memory.data(4 * 3))
const sliceSizes = changetype<List<i32>>(memory.data(4 * (MOST_SLICES + 1)))

export function groupOf(key: f64): i32 {
  return (i32(isNaN(key)) << 2) + i32(key > cuts[0]) + i32(key > cuts[1]) + i32(key > cuts[2])
}

export function setMomentCuts(origin: f64, count: f64, total: f64, squares: f64): void {
  const sd = Math.sqrt(max(0, squares - (total * total) / count) / max(1, count - 1))
  for (let k = 0; k < 3; k++)
    cuts[k] = k + 1 < rule.parts ? origin + total / count + (spreadAt(k) + NUDGE) * sd : Infinity
}

function cutByMoments(keys: List<f64>, n: i32): bool {
  let first = 0
  while (first < n && isNaN(keys[first])) first++
  if (first === n) return false
  const origin = keys[first]
  let count = 0
  let total: f64 = 0
  let squares: f64 = 0
  for (let i = first; i < n; i++) {
    const deviation = keys[i] - origin
    if (isNaN(deviation)) continue
    count++
    total += deviation
    squares += deviation * deviation
  }
  setMomentCuts(origin, count, total, squares)
  return squares > 0 || count < n
}

/** A histogram finds the slices that hold the quantiles; only their few values are then searched. */
function cutBySlices(present: List<f64>, count: i32, parts: i32, low: f64, high: f64): void {
  const slices = min(MOST_SLICES, count >> 2)
  const perUnit = slices / (high - low)
  sliceSizes.clear(slices + 1)
  for (let i = 0; i < count; i++) sliceSizes.add(((present[i] - low) * perUnit) as i32, 1)
  let kept = 0
  for (let slice = 0, below = 0, k = 1, due = positionOf(count, 1, parts); slice <= slices; slice++) {
    const inside = sliceSizes[slice]
    const before = k
    for (; k < parts && due < below + inside; due = positionOf(count, ++k, parts))
      cutPositions[k - 1] = kept + due - below
    if (k > before) kept += inside
    else sliceSizes[slice] = 0
    below += inside
  }
  for (let i = 0, at = 0; i < count; i++) {
    const key = present[i]
    present[at] = key
    at += i32(sliceSizes[((key - low) * perUnit) as i32] !== 0)
  }
  for (let k = 1; k < parts; k++) cuts[k - 1] = kthSmallest(present, kept, cutPositions[k - 1])
}

/** Sets the cuts to the distinct values in order, unless there are more than four. */
function cutAtOwnValues(present: List<f64>, count: i32): bool {
  for (let i = 0; i < count; i++) {
    const key = present[i]
    if (key === cuts[0] || key === cuts[1] || key === cuts[2] || key === cuts[3]) continue
    if (cuts[3] !== Infinity) return false
    let at = 3
    for (; at > 0 && cuts[at - 1] > key; at--) cuts[at] = cuts[at - 1]
    cuts[at] = key
  }
  return true
}

function placeTiesByMidrank(keys: List<f64>, n: i32, count: i32, parts: i32): void {
  for (let k = 1; k < parts; k++) {
    const cut = cuts[k - 1]
    let twiceMidrank = 0
    for (let i = 0; i < n; i++) twiceMidrank += i32(keys[i] < cut) + i32(keys[i] <= cut)
    if (twiceMidrank * parts > 2 * count * k) cuts[k - 1] = cut - abs(cut) * f64.EPSILON - f64.MIN_VALUE
  }
}

/** False if the first n keys are all alike. Otherwise `groupOf` then places them. */
export function cutKeys(n: i32): bool {
  const keys = buffers.keys
  if (rule.byMoments) return cutByMoments(keys, n)
  const present = buffers.spareKeys
  let count = 0
  let lows = f64x2.splat(Infinity)
  let highs = f64x2.splat(-Infinity)
  for (let i = 0; i < n; i++) {
    const key = keys[i]
    present[count] = key
    count += i32(!isNaN(key))
    // These pass over NaN, and need no branch.
    lows = f64x2.pmin(lows, f64x2.splat(key))
    highs = f64x2.pmax(highs, f64x2.splat(key))
  }
  const low = f64x2.extract_lane(lows, 0)
  const high = f64x2.extract_lane(highs, 0)
  if (count === 0 || (low === high && count === n)) return false
  for (let k = 0; k < 4; k++) cuts[k] = Infinity
  if (rule.ownValues && cutAtOwnValues(present, count)) return true
  cuts[1] = Infinity
  cuts[2] = Infinity
  const parts = min(MISSING, rule.parts) - i32(rule.missingTakesPart && count < n)
  if (count > 24 && isFinite(count / (high - low)) && isFinite(high - low))
    cutBySlices(present, count, parts, low, high)
  else for (let k = 1; k < parts; k++) cuts[k - 1] = kthSmallest(present, count, positionOf(count, k, parts))
  if (rule.byMidrank || cuts[0] === high) placeTiesByMidrank(keys, n, count, parts)
  return true
}
