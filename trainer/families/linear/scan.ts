/** The split cost of linear leaves: least squares on each side, from running cross products. */

import { Cholesky, sumOfSquares } from '../../stats/regression/cholesky.js'
import { withScratch } from '../../stats/scratch.js'
import type { SplitCost } from '../../tree/fitter.js'

/** A node's design with the response that the scan explains, by position in `rows`. */
export interface Working {
  rows: Int32Array
  columns: Float64Array[]
  response: Float64Array
  weight: Float64Array
}

/** Sums the wanted products of each row's entries. Pairs are listed by first column, so a zero there skips them all. */
const summerFor = withScratch((capacity) => {
  const entries = new Float64Array(capacity)
  const starts = new Int32Array(capacity)
  const seconds = new Int32Array(capacity)
  const sums = new Float64Array(capacity)

  function addRow(table: Float64Array, at: number, width: number): void {
    for (let c = 0; c < width; c++) entries[c] = table[at + c]
    for (let a = 0; a < width - 1; a++) {
      const value = entries[a]
      if (value !== 0) for (let k = starts[a], end = starts[a + 1]; k < end; k++) sums[k] += value * entries[seconds[k]]
    }
  }
  return { starts, seconds, sums, addRow }
}, 1 << 16)

export class LinearCost implements SplitCost {
  readonly subsetLimit = 9
  readonly grid: number | undefined
  shortlist: number | undefined
  /** The node's rows, each with its columns and then its response, times the root of its weight. */
  private table = new Float64Array(0)
  private readonly offsetOf: Int32Array
  private readonly width: number
  /** The cross products that some set needs: column a's are with `seconds` from `starts[a]` to `starts[a + 1]`. */
  private readonly starts: Int32Array
  private readonly seconds: Int32Array
  private readonly slots: Int32Array
  private readonly left: Float64Array
  private readonly total: Float64Array
  private readonly cholesky = new Cholesky()
  private summed: Int32Array | undefined

  constructor(
    rowCount: number,
    columnCount: number,
    private readonly sets: number[][],
  ) {
    const width = columnCount + 1
    this.width = width
    this.offsetOf = new Int32Array(rowCount)
    this.slots = new Int32Array(width * width).fill(-1)
    const partners = Array.from({ length: columnCount }, () => new Set<number>())
    for (const set of sets)
      for (const a of set) for (const b of [...set, columnCount]) if (b <= a || b === columnCount) partners[a].add(b)
    const pairs = partners.flatMap((own, a) => [...own].map((b) => [a, b]))
    pairs.forEach(([a, b], k) => {
      this.slots[a * width + b] = this.slots[b * width + a] = k
    })
    this.starts = new Int32Array(width)
    for (let a = 0; a < columnCount; a++) this.starts[a + 1] = this.starts[a] + partners[a].size
    this.seconds = Int32Array.from(pairs, (pair) => pair[1])
    this.left = new Float64Array(pairs.length)
    this.total = new Float64Array(pairs.length)
    this.grid = pairs.length > 60 ? 100 : 1000
  }

  load({ rows, columns, response, weight }: Working): this {
    const { width, offsetOf } = this
    if (this.table.length < rows.length * width) this.table = new Float64Array(rows.length * width)
    const { table } = this
    for (let i = 0; i < rows.length; i++) {
      const root = Math.sqrt(weight[i])
      offsetOf[rows[i]] = i * width
      for (let c = 0; c < width - 1; c++) table[i * width + c] = root * columns[c][i]
      table[i * width + width - 1] = root * response[i]
    }
    this.summed = undefined
    return this
  }

  private add(sums: Float64Array, rows: Int32Array, from: number, to: number, direction: number): void {
    const { table, offsetOf, width } = this
    const summer = summerFor(Math.max(width, sums.length))
    summer.starts.set(this.starts)
    summer.seconds.set(this.seconds)
    summer.sums.fill(0, 0, sums.length)
    for (let i = from; i < to; i++) summer.addRow(table, offsetOf[rows[i]], width)
    for (let k = 0; k < sums.length; k++) sums[k] += direction * summer.sums[k]
  }

  reset(rows: Int32Array): void {
    this.left.fill(0)
    if (this.summed !== rows) this.add(this.total.fill(0), rows, 0, rows.length, 1)
    this.summed = rows
  }

  move(rows: Int32Array, from: number, to: number, direction: number): void {
    this.add(this.left, rows, from, to, direction)
  }

  cost(): number {
    const { left, total, slots, width } = this
    return (
      -this.explained((a, b) => left[slots[a * width + b]]) -
      this.explained((a, b) => total[slots[a * width + b]] - left[slots[a * width + b]])
    )
  }

  private explained(entry: (a: number, b: number) => number): number {
    const { cholesky, total, slots, width } = this
    // A column that is all zero on one side keeps some rounding error after subtraction, so the tolerance follows the
    // whole node's sums.
    const floor = (a: number): number => 1e-10 * total[slots[a * width + a]]
    let most = 0
    for (const set of this.sets) {
      const { kept } = cholesky.factor(set, entry, floor)
      most = Math.max(most, sumOfSquares(cholesky.forward(kept.map((column) => entry(column, width - 1)))))
    }
    return most
  }
}
