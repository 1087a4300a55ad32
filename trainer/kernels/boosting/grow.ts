/** Grows one tree on the gradient. Rows that were not drawn are routed through it too, so that their scores stay current. */
import { addLeaf, addSplit, random } from '../host'
import { List, Pairs } from '../list'
import { findCut } from './cuts'
import { axisAt, binsOf, data } from './data'
import { makeSumsExact } from './exact'
import { output, stiffness, sumSlots, sumTotals, Totals } from './sums'
import { testAxis } from './test'

/** The share of the variables that each node tests. */
const TRIED = 0.5
const TOTALS_BYTES = 40
const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15
const FIRST_MIXER: u64 = (u64(0xbf58476d) << 32) | 0x1ce4e5b9
const SECOND_MIXER: u64 = (u64(0x94d049bb) << 32) | 0x133111eb

/** The totals of the root, and of the child at hand at each depth. */
const stack = memory.data(TOTALS_BYTES * 64)
function totalsAt(level: i32): Totals {
  return changetype<Totals>(stack + TOTALS_BYTES * level)
}

/** The strongest of a random share of the variables that has a cut worth making, or −1. */
function divide(rows: List<i32>, n: i32, level: i32, sums: Pairs): i32 {
  const totals = totalsAt(level)
  const strengths = data.strengths
  const width = data.axisCount
  if (totals.rows < 2 * data.minNode || !(totals.squares > 0) || width === 0) return -1
  const certain = i32(random() * width)
  for (let a = 0; a < width; a++)
    strengths[a] = a === certain || random() < TRIED ? testAxis(axisAt(a), sums, totals) : -1
  for (let attempt = 0; attempt < 3; attempt++) {
    let best = certain
    for (let a = 0; a < width; a++) if (strengths[a] > strengths[best]) best = a
    if (!(strengths[best] >= 0)) break
    if (findCut(best, rows, n, totals, totalsAt(level + 1))) return best
    strengths[best] = -1
  }
  return -1
}

/** Moves the rows whose bins go left to the front, keeping their order, and counts them. */
function partition(rows: List<i32>, n: i32, bins: List<u16>): i32 {
  const sides = data.sides
  const right = data.spareRows
  let count = 0
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    rows[count] = row
    right[i - count] = row
    count += sides[bins[row]]
  }
  rows.from(count).copy(right, n - count)
  return count
}

/** The node's drawn rows and its others are two ranges of `rows`. */
function grow(from: i32, n: i32, otherFrom: i32, otherCount: i32, level: i32, depth: i32, sums: Pairs): void {
  const rows = data.rows.from(from)
  const totals = totalsAt(level)
  const a = level < depth ? divide(rows, n, level, sums) : -1
  if (a < 0) {
    data.news[0] = totals.gradient / stiffness(totals.rows, totals.curvature, totals.variance)
    data.news[1] = otherFrom
    data.news[2] = otherCount
    data.news[3] = totals.rows
    addLeaf(from, n)
    return
  }
  addSplit(a)
  const count = partition(rows, n, binsOf(a))
  const others = partition(data.rows.from(otherFrom), otherCount, binsOf(a))
  // The smaller child is summed, and its sibling takes what is left of their parent's sums.
  const own = data.slotSums.from((level + 1) * data.nodePairs)
  const child = totalsAt(level + 1)
  const leftIsSmaller = 2 * child.rows < totals.rows
  if (level + 1 < depth) {
    const squares = sumSlots(leftIsSmaller ? rows : rows.from(count), leftIsSmaller ? count : n - count, own)
    child.squares = leftIsSmaller ? squares : totals.squares - squares
    for (let k = 0; k < data.nodePairs; k++) sums[k] = f64x2.sub(sums[k], own[k])
  }
  grow(from, count, otherFrom, others, level + 1, depth, leftIsSmaller ? own : sums)
  child.rows = totals.rows - child.rows
  child.gradient = totals.gradient - child.gradient
  child.curvature = totals.curvature - child.curvature
  child.variance = totals.variance - child.variance
  child.squares = totals.squares - child.squares
  grow(from + count, n - count, otherFrom + others, otherCount - others, level + 1, depth, leftIsSmaller ? sums : own)
}

/**
 * Moves a random share of the first n rows of `drawn` to its front, and counts them. A row's draw is SplitMix64's hash
 * of its number, and so does not depend on which thread has it.
 */
export function drawRows(n: i32, share: f64): i32 {
  const rows = data.drawn
  const rest = data.spareRows
  const limit = u64(share * 4294967296)
  const seed = (u64(random() * 4294967296) << 32) | u64(random() * 4294967296)
  let count = 0
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    let hash = seed + u64(row) * GOLDEN
    hash = (hash ^ (hash >> 30)) * FIRST_MIXER
    hash = (hash ^ (hash >> 27)) * SECOND_MIXER
    rows[count] = row
    rest[i - count] = row
    count += i32(hash >> 32 < limit)
  }
  rows.from(count).copy(rest, n - count)
  return count > 0 ? count : n
}

/** Reports the tree's splits and leaves to the trainer, in preorder. */
export function growBoosted(score: i32, drawnCount: i32, otherCount: i32, depth: i32, exact: bool, pooled: bool): void {
  data.pooled = pooled
  output.gradients = data.gradients.from(score * data.rowCount)
  output.curvatures = data.curvatures.from(score * data.rowCount)
  data.rows.copy(data.drawn, drawnCount + otherCount)
  if (exact) makeSumsExact(data.rows, drawnCount)
  totalsAt(0).squares = sumSlots(data.rows, drawnCount, data.slotSums)
  sumTotals(data.slotSums, totalsAt(0))
  grow(0, drawnCount, drawnCount, otherCount, 0, depth, data.slotSums)
}
