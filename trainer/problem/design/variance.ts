/**
 * Robust variances: from each row's part in the error of an estimate, and the design, to a variance and its degrees of
 * freedom. A unit is what was sampled independently: a group, or without groups a row. Arrays are by position in `rows`.
 */
import { gather, indices } from '../../stats/order.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { twoSidedCritical } from '../../stats/tails.js'
import type { Design } from './design.js'

/** A unit with more leverage than this is fitted exactly, so its residual says nothing of its variance. */
export const FULL_LEVERAGE = 1 - 1e-9

/** Degrees of freedom are reckoned for this correlation within groups. With none, a few large groups would get too many. */
const WORKING_CORRELATION = 0.03

/** The variance of a total under that correlation, from the sum of its rows' standard deviations and of their squares. */
export const workingVariance = (total: number, squares: number): number =>
  WORKING_CORRELATION * total * total + (1 - WORKING_CORRELATION) * squares

const NORMAL_CRITICAL = twoSidedCritical(0.05, Number.POSITIVE_INFINITY)

/** The factor on a variance that makes normal 95% limits as wide as those of t. */
export const widening = (df: number): number => (twoSidedCritical(0.05, df) / NORMAL_CRITICAL) ** 2

/** Numbers the distinct keys from 0, in order of first appearance. */
function numbered(keys: ArrayLike<number>): { of: Int32Array; count: number } {
  const places = new Map<number, number>()
  const of = new Int32Array(keys.length)
  for (let i = 0; i < of.length; i++) of[i] = places.get(keys[i]) ?? places.set(keys[i], places.size).size - 1
  return { of, count: places.size }
}

export interface Units {
  of: Int32Array
  count: number
  /** The positions, unit by unit. Unit u has those from `starts[u]` to `starts[u + 1]`. */
  order: Int32Array
  starts: Int32Array
}

/** Where a bootstrap sample holds a group several times, each copy is a unit. */
export function unitsOf({ groups }: Design, rows: Int32Array): Units {
  const n = rows.length
  if (!groups) return { of: indices(n), count: n, order: indices(n), starts: indices(n + 1) }
  const copies = new Int32Array(groups.length)
  const { of, count } = numbered(Float64Array.from(rows, (row) => groups[row] + 2 ** 32 * copies[row]++))
  const starts = new Int32Array(count + 1)
  for (let i = 0; i < n; i++) starts[of[i] + 1]++
  for (let unit = 0; unit < count; unit++) starts[unit + 1] += starts[unit]
  const [order, next] = [new Int32Array(n), starts.slice()]
  for (let i = 0; i < n; i++) order[next[of[i]]++] = i
  return { of, count, order, starts }
}

/** The correlation of two rows of one unit, from 0 to 1, given their residuals and the standard deviations of those. */
export function correlationWithin(
  { count, order, starts }: Units,
  residuals: Float64Array,
  spreads: Float64Array,
): number {
  let [observed, possible] = [0, 0]
  for (let unit = 0; unit < count; unit++) {
    for (let at = starts[unit], residual = 0, spread = 0; at < starts[unit + 1]; at++) {
      observed += residual * residuals[order[at]]
      possible += spread * spreads[order[at]]
      residual += residuals[order[at]]
      spread += spreads[order[at]]
    }
  }
  return possible > 0 ? Math.max(0, Math.min(1, observed / possible)) : 0
}

/** The factor by which such a correlation multiplies the variance of the rows' weighted mean. */
export function designEffect(design: Design, rows: Int32Array, correlation: number): number {
  const weights = design.weight ? gather(design.weight, rows) : new Float64Array(rows.length).fill(1)
  const { of, count } = unitsOf(design, rows)
  const squares = (values: Float64Array): number => values.reduce((total, value) => total + value * value, 0)
  return 1 + correlation * (squares(totalsBy(of, count, weights)) / squares(weights) - 1)
}

export function totalsBy(of: Int32Array, count: number, values: Float64Array): Float64Array {
  const totals = new Float64Array(count)
  for (let i = 0; i < of.length; i++) totals[of[i]] += values[i]
  return totals
}

/** How an estimate is made of weighted means. */
export interface Means {
  /** Each row's multiplier in the estimate, up to one factor; signs are ignored. By default its sampling weight. */
  shares?: Float64Array
  /** Which mean a row belongs to, as any numbers from 0: its arm, or its leaf and arm. By default there is one mean. */
  cells?: Int32Array
}

/**
 * The variance of one estimate whose error is about the sum of `influence`. For a weighted mean, a row's influence is
 * w (y − mean) / Σw. Each unit's total is inflated for the pull that it has on its own mean (Bell and McCaffrey 2002),
 * and the degrees of freedom are Satterthwaite's, for `twoSidedCritical`. A mean that rests on one unit is taken to vary
 * as the others do. Undefined if every mean does.
 */
export function varianceOf(
  design: Design,
  rows: Int32Array,
  influence: Float64Array,
  means: Means = {},
): { variance: number; df: number } | undefined {
  const given = means.shares ?? (design.weight ? gather(design.weight, rows) : new Float64Array(rows.length).fill(1))
  const shares = given.map(Math.abs)
  const squares = shares.map((share) => share * share)
  const units = unitsOf(design, rows)
  const cells = means.cells ? numbered(means.cells) : { of: new Int32Array(rows.length), count: 1 }
  // A piece is the part of a unit that lies in one cell.
  const pieces =
    design.groups && means.cells
      ? numbered(Float64Array.from(units.of, (unit, i) => unit * cells.count + cells.of[i]))
      : units
  const [cellShares, cellSquares] = [shares, squares].map((own) => totalsBy(cells.of, cells.count, own))
  const [pieceShares, pieceSquares, scores] = [shares, squares, influence].map((own) =>
    totalsBy(pieces.of, pieces.count, own),
  )
  const [totals, expected, inflated] = [0, 1, 2].map(() => new Float64Array(units.count))
  let unseen = 0
  for (let i = 0, piece = 0; piece < pieces.count; i++) {
    if (pieces.of[i] !== piece) continue
    const [unit, cell, own] = [units.of[i], cells.of[i], pieceSquares[piece]]
    const leverage = pieceShares[piece] / cellShares[cell]
    if (leverage > FULL_LEVERAGE) unseen += own
    const kept = own > 0 && leverage <= FULL_LEVERAGE ? 1 - 2 * leverage + (leverage ** 2 * cellSquares[cell]) / own : 0
    totals[unit] += kept > 0 ? scores[piece] / Math.sqrt(kept) : scores[piece]
    if (kept > 0) {
      expected[unit] += own
      inflated[unit] += own / (1 - leverage)
    }
    piece++
  }
  let [variance, seen, spread] = [0, 0, 0]
  for (let unit = 0; unit < units.count; unit++) {
    variance += totals[unit] * totals[unit]
    seen += expected[unit]
    spread += expected[unit] * inflated[unit]
  }
  return seen > 0 ? { variance: variance * (1 + unseen / seen), df: Math.max(1, (seen * seen) / spread) } : undefined
}

/** Bread × meat × bread, from each coefficient's score. Also gives the number of units. */
export function sandwich(
  design: Design,
  rows: Int32Array,
  bread: number[][],
  scores: Float64Array[],
): { covariance: number[][]; units: number } {
  const { of, count } = unitsOf(design, rows)
  const meat = crossProducts(
    scores.map((own) => totalsBy(of, count, own)),
    new Float64Array(count).fill(1),
  )
  const half = bread.map((row) => row.map((_, b) => row.reduce((total, value, k) => total + value * meat(k, b), 0)))
  const covariance = half.map((row) =>
    bread.map((other) => row.reduce((total, value, k) => total + value * other[k], 0)),
  )
  return { covariance, units: count }
}
