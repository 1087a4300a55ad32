/** The mean of the design over those at risk, which Cox's information and score residuals are measured from. */
import type { Hazard, RiskSets } from './baseline.js'
import { overTies } from './ties.js'

/** A leaf's part of the design of all the leaves together, which is zero for its rows outside these columns. */
export interface Block {
  rows: Int32Array
  first: number
  columns: Float64Array[]
  /** Each row's relative risk, times its weight. */
  risks: Float64Array
}

/** By event time. The three kinds of mean differ only where events are tied, as the risk set then shrinks among them. */
export interface Means {
  /** Averaged over the time's events, */
  ofEvents: Float64Array[]
  /** over the hazard's jump, */
  ofJump: Float64Array[]
  /** and over the part of it that a tied event escapes. */
  ofEscaped: Float64Array[]
  /** The direction in which the mean moves among tied events, and their weight times its variance along that. */
  spreads: { direction: Float64Array; amount: number }[]
}

/** The design's mean over those at risk at each event time, weighted by risk. Every `stride` times share that of their last. */
function plainMeans(
  blocks: Block[],
  { times, passed, entered }: RiskSets,
  size: number,
  stride: number,
): Float64Array[] {
  const count = Math.ceil(times.length / stride)
  const startOf = (past: number): number => size * (past === times.length ? count : Math.floor(past / stride))
  const totals = new Float64Array((count + 2) * size)
  const addChanges = ({ rows, risks }: Block, column: Float64Array, a: number): void => {
    for (let i = 0; i < rows.length; i++) {
      totals[startOf(passed[rows[i]]) + a] += risks[i] * column[i]
      totals[startOf(entered[rows[i]]) + a] -= risks[i] * column[i]
    }
  }
  for (const block of blocks)
    for (const [a, column] of block.columns.entries()) addChanges(block, column, block.first + a)
  for (let at = (count + 1) * size - 1; at >= size; at--) totals[at] += totals[at + size]
  const means = Array.from({ length: count }, (_, k) => {
    const own = totals.subarray((k + 1) * size, (k + 2) * size)
    // A block's first column is its intercept.
    let atRisk = 0
    for (let b = 0; b < blocks.length; b++) atRisk += own[blocks[b].first]
    for (let a = 0; a < size; a++) own[a] /= atRisk
    return own
  })
  return times.map((_, k) => means[Math.floor(k / stride)])
}

/** For each time with tied events, the design's mean over those who fail, weighted by risk. */
function failingMeans(blocks: Block[], { tied, passed }: RiskSets, size: number): Map<number, Float64Array> {
  const isTied = new Uint8Array(passed.length)
  for (const row of tied) isTied[row] = 1
  const totals = new Map<number, Float64Array>()
  for (const { rows, first, columns, risks } of blocks)
    for (let i = 0; i < rows.length; i++) {
      if (!isTied[rows[i]]) continue
      const own = totals.get(passed[rows[i]] - 1) ?? new Float64Array(size)
      totals.set(passed[rows[i]] - 1, own)
      for (let a = 0; a < columns.length; a++) own[first + a] += risks[i] * columns[a][i]
    }
  for (const own of totals.values()) {
    const risk = blocks.reduce((total, { first }) => total + own[first], 0)
    for (let a = 0; a < size; a++) own[a] /= risk
  }
  return totals
}

/** Among tied events the mean moves away from that of those who fail, by u − 1 times its distance from it. */
export function riskSetMeans(blocks: Block[], sets: RiskSets, hazard: Hazard, size: number, stride: number): Means {
  const plain = plainMeans(blocks, sets, size, stride)
  const means: Means = { ofEvents: plain.slice(), ofJump: plain.slice(), ofEscaped: plain.slice(), spreads: [] }
  // Times are pooled only where there are so many that ties are slight.
  for (const [k, failing] of stride > 1 ? [] : failingMeans(blocks, sets, size)) {
    const over = (term: (u: number, f: number) => number): number => overTies(sets.counts[k], hazard.failing[k], term)
    const direction = plain[k].map((value, a) => value - failing[a])
    const moved = (u: number): Float64Array => plain[k].map((value, a) => value + (u - 1) * direction[a])
    const [growth, square] = [over((u) => u), over((u) => u * u)]
    means.ofEvents[k] = moved(growth)
    means.ofJump[k] = moved(square / growth)
    means.ofEscaped[k] = moved(over((u, f) => f * u * u) / over((u, f) => f * u))
    means.spreads.push({ direction, amount: sets.events[k] * (square - growth * growth) })
  }
  return means
}
