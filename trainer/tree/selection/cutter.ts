/** Finds where a node's values are cut: from the values themselves, or from their counts by bin. */
import { select } from '../../stats/order.js'
import { BINS, type Variable } from '../variable.js'
import type { Cuts } from './cuts.js'

/** Values are cut into at most four groups, numbered from 0; this one is for the missing. */
export const MISSING = 4
/** Keeps a value that equals a cut on its lower side, however the mean was rounded. */
const NUDGE = 1e-9
/** Bins that hold several values place the cuts well enough only if a node spreads over this many of them. */
const FEWEST_BINS = 32
const MOST_SLICES = 2048

export interface Cutter {
  /** Input of `cutKeys`: a value for each position in the node. */
  readonly keys: Float64Array
  /** Input of `cutBins`: the node's rows in each bin, the missing last. */
  readonly binSizes: Int32Array
  /** Output of `cutBins`, for the bins that have rows. */
  readonly groupOfBin: Int32Array
  /** False if the first n keys are all alike. Otherwise `groupOf` then places them. */
  cutKeys(n: number, rule: Cuts): boolean
  groupOf(key: number): number
  /** Returns a bound on the number of groups; 0 if the variable is constant, or −1 if its bins are too coarse. */
  cutBins(variable: Variable, n: number, rule: Cuts): number
}

/** A value is at most the interpolated quantile exactly when it is at most the order statistic just below. */
const positionOf = (count: number, k: number, parts: number): number => Math.floor(((count - 1) * k) / parts)

const justBelow = (value: number): number => value - Math.abs(value) * Number.EPSILON - Number.MIN_VALUE

export function createCutter(capacity: number): Cutter {
  const keys = new Float64Array(capacity)
  /** The keys that are not missing, in an order that searching them disturbs. */
  const present = new Float64Array(capacity)
  const sliceSizes = new Int32Array(MOST_SLICES + 1)
  const cutPositions = new Int32Array(3)
  const cuts = new Float64Array(4)
  const binSizes = new Int32Array(BINS + 1)
  const groupOfBin = new Int32Array(BINS + 1)

  const groupOf = (key: number): number =>
    Number.isNaN(key) ? MISSING : +(key > cuts[0]) + +(key > cuts[1]) + +(key > cuts[2])

  function setMomentCuts(origin: number, count: number, total: number, squares: number, spreads: number[]): void {
    const sd = Math.sqrt(Math.max(0, squares - (total * total) / count) / Math.max(1, count - 1))
    for (let k = 0; k < 3; k++)
      cuts[k] = k < spreads.length ? origin + total / count + (spreads[k] + NUDGE) * sd : Number.POSITIVE_INFINITY
  }

  function cutKeysByMoments(n: number, spreads: number[]): boolean {
    let first = 0
    while (first < n && Number.isNaN(keys[first])) first++
    if (first === n) return false
    const origin = keys[first]
    let count = 0
    let total = 0
    let squares = 0
    for (let i = first; i < n; i++) {
      const deviation = keys[i] - origin
      if (Number.isNaN(deviation)) continue
      count++
      total += deviation
      squares += deviation * deviation
    }
    setMomentCuts(origin, count, total, squares, spreads)
    return squares > 0 || count < n
  }

  /** A histogram finds the slices that hold the quantiles; only their few values are then searched. */
  function cutBySlices(count: number, parts: number, low: number, high: number): void {
    const slices = Math.min(MOST_SLICES, count >> 2)
    const perUnit = slices / (high - low)
    for (let slice = 0; slice <= slices; slice++) sliceSizes[slice] = 0
    for (let i = 0; i < count; i++) sliceSizes[((present[i] - low) * perUnit) | 0]++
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
      if (sliceSizes[((key - low) * perUnit) | 0] !== 0) present[at++] = key
    }
    for (let k = 1; k < parts; k++) cuts[k - 1] = select(present, kept, cutPositions[k - 1])
  }

  /** Sets the cuts to the distinct values in order, unless there are more than four. */
  function cutAtOwnValues(count: number): boolean {
    for (let i = 0; i < count; i++) {
      const key = present[i]
      if (key === cuts[0] || key === cuts[1] || key === cuts[2] || key === cuts[3]) continue
      if (cuts[3] !== Number.POSITIVE_INFINITY) return false
      let at = 3
      for (; at > 0 && cuts[at - 1] > key; at--) cuts[at] = cuts[at - 1]
      cuts[at] = key
    }
    return true
  }

  function placeTiesByMidrank(n: number, count: number, parts: number): void {
    for (let k = 1; k < parts; k++) {
      const cut = cuts[k - 1]
      let twiceMidrank = 0
      for (let i = 0; i < n; i++) twiceMidrank += +(keys[i] < cut) + +(keys[i] <= cut)
      if (twiceMidrank * parts > 2 * count * k) cuts[k - 1] = justBelow(cut)
    }
  }

  function cutKeys(n: number, rule: Cuts): boolean {
    if (rule.spreads) return cutKeysByMoments(n, rule.spreads)
    let count = 0
    let low = Number.POSITIVE_INFINITY
    let high = Number.NEGATIVE_INFINITY
    for (let i = 0; i < n; i++) {
      const key = keys[i]
      if (Number.isNaN(key)) continue
      present[count++] = key
      if (key < low) low = key
      if (key > high) high = key
    }
    if (count === 0 || (low === high && count === n)) return false
    cuts[0] = cuts[1] = cuts[2] = cuts[3] = Number.POSITIVE_INFINITY
    if (rule.ownValues && cutAtOwnValues(count)) return true
    cuts[1] = cuts[2] = Number.POSITIVE_INFINITY
    const parts = Math.min(MISSING, rule.parts) - +(rule.missingTakesPart && count < n)
    if (count > 24 && Number.isFinite(count / (high - low)) && Number.isFinite(high - low))
      cutBySlices(count, parts, low, high)
    else for (let k = 1; k < parts; k++) cuts[k - 1] = select(present, count, positionOf(count, k, parts))
    if (rule.byMidrank || cuts[0] === high) placeTiesByMidrank(n, count, parts)
    return true
  }

  function cutBinsByMoments(distinct: Float64Array, count: number, spreads: number[]): number {
    const binCount = distinct.length
    let first = 0
    while (binSizes[first] === 0) first++
    const origin = distinct[first]
    let total = 0
    let squares = 0
    for (let bin = first + 1; bin < binCount; bin++) {
      const deviation = distinct[bin] - origin
      total += binSizes[bin] * deviation
      squares += binSizes[bin] * deviation * deviation
    }
    setMomentCuts(origin, count, total, squares, spreads)
    for (let bin = first; bin < binCount; bin++) groupOfBin[bin] = groupOf(distinct[bin])
    groupOfBin[binCount] = MISSING
    return MISSING + 1
  }

  /** Returns the group of the greatest value. */
  function cutBinsByRank(binCount: number, count: number, parts: number, byMidrank: boolean): number {
    let group = 0
    for (let bin = 0, below = 0; below < count; below += binSizes[bin++]) {
      if (byMidrank) while ((2 * below + binSizes[bin]) * parts > 2 * count * (group + 1)) group++
      else while (group + 1 < parts && below > positionOf(count, group + 1, parts)) group++
      groupOfBin[bin] = group
    }
    groupOfBin[binCount] = parts
    return group
  }

  function cutBins({ kind, binCount, distinct }: Variable, n: number, rule: Cuts): number {
    const count = n - binSizes[binCount]
    let occupied = 0
    for (let bin = 0; bin < binCount; bin++) {
      groupOfBin[bin] = occupied
      occupied += +(binSizes[bin] > 0)
    }
    groupOfBin[binCount] = occupied
    if (kind !== 'categorical' && !distinct && occupied < FEWEST_BINS) return -1
    if (occupied + +(count < n) < 2) return 0
    if (kind === 'categorical' || (rule.ownValues && occupied <= 4)) return occupied + 1
    if (rule.spreads) return cutBinsByMoments(distinct as Float64Array, count, rule.spreads)
    const parts = rule.parts - +(rule.missingTakesPart && count < n)
    if (cutBinsByRank(binCount, count, parts, rule.byMidrank) === 0) cutBinsByRank(binCount, count, parts, true)
    return parts + 1
  }

  return { keys, binSizes, groupOfBin, cutKeys, groupOf, cutBins }
}
