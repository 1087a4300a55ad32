/** The search for a variable's cut, among its bins. */

import type { Cut } from '../../../shared/model.js'
import { midpoint } from '../../tree/search.js'
import type { Axis } from './grid.js'
import { type Derivatives, stiffness, type Totals } from './sums.js'

/** Where each of a bin's totals is kept. */
const [ROWS, GRADIENT, CURVATURE, VARIANCE, SQUARES, BIN_SUMS] = [0, 1, 2, 3, 4, 5]

export interface Division {
  axis: Axis
  cut: Cut
  missingLeft: boolean
  /** 1 for each bin that goes left. It is overwritten by the next search. */
  sides: Uint8Array
  left: Totals
}

export class CutFinder {
  private readonly sums: Float64Array
  private readonly sides: Uint8Array
  private readonly order: Int32Array

  constructor(
    axes: Axis[],
    private readonly minNode: number,
    private readonly logarithmic: boolean,
  ) {
    const most = axes.reduce((count, { binCount }) => Math.max(count, binCount + 1), 0)
    this.sums = new Float64Array(BIN_SUMS * most)
    this.sides = new Uint8Array(most)
    this.order = new Int32Array(most)
  }

  private count({ bins, binCount }: Axis, rows: Int32Array, { gradients, curvatures, weight }: Derivatives): void {
    const sums = this.sums.fill(0, 0, BIN_SUMS * (binCount + 1))
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]
      const at = BIN_SUMS * bins[row]
      const gradient = gradients[row]
      sums[at + ROWS]++
      sums[at + GRADIENT] += gradient
      sums[at + CURVATURE] += curvatures[row]
      sums[at + VARIANCE] += weight ? weight[row] * curvatures[row] : curvatures[row]
      sums[at + SQUARES] += gradient * gradient
    }
  }

  /** The bins that hold rows, in the order in which they may be cut. A thin level is ordered as if nearer the mean. */
  private arrange({ binCount, ordered }: Axis, totals: Totals): Int32Array {
    const { sums, order, minNode, logarithmic } = this
    let count = 0
    for (let bin = 0; bin < binCount; bin++) if (sums[BIN_SUMS * bin + ROWS] > 0) order[count++] = bin
    if (ordered) return order.subarray(0, count)
    const keyOf = (bin: number): number => {
      const at = BIN_SUMS * bin
      const rows = sums[at + ROWS]
      const curvature = sums[at + CURVATURE]
      const excess = sums[at + GRADIENT] - (totals.gradient / totals.curvature) * curvature
      return excess / (stiffness(rows, curvature, sums[at + VARIANCE], logarithmic) + (minNode * curvature) / rows)
    }
    return order.subarray(0, count).sort((a, b) => keyOf(a) - keyOf(b) || a - b)
  }

  /** How many of the bins go left, and whether missing values join them. */
  private scan(order: Int32Array, missing: number, totals: Totals): [number, boolean] {
    const { sums, minNode, logarithmic } = this
    let best = totals.gradient ** 2 / stiffness(totals.rows, totals.curvature, totals.variance, logarithmic)
    const found: [number, boolean] = [0, false]
    for (let joins = 0, from = BIN_SUMS * missing; joins <= +(sums[from + ROWS] > 0); joins++) {
      let rows = joins * sums[from + ROWS]
      let gradient = joins * sums[from + GRADIENT]
      let curvature = joins * sums[from + CURVATURE]
      let variance = joins * sums[from + VARIANCE]
      for (let k = 0; k < order.length; k++) {
        const at = BIN_SUMS * order[k]
        rows += sums[at + ROWS]
        gradient += sums[at + GRADIENT]
        curvature += sums[at + CURVATURE]
        variance += sums[at + VARIANCE]
        if (rows < minNode || totals.rows - rows < minNode) continue
        const other = totals.gradient - gradient
        const gain =
          (gradient * gradient) / stiffness(rows, curvature, variance, logarithmic) +
          (other * other) /
            stiffness(totals.rows - rows, totals.curvature - curvature, totals.variance - variance, logarithmic)
        if (!(gain > best)) continue
        best = gain
        found[0] = k + 1
        found[1] = joins === 1
      }
    }
    return found
  }

  private sumLeft({ binCount }: Axis): Totals {
    const { sums, sides } = this
    const left = { rows: 0, gradient: 0, curvature: 0, variance: 0, squares: 0 }
    for (let bin = 0, at = 0; bin <= binCount; bin++, at += BIN_SUMS) {
      if (!sides[bin]) continue
      left.rows += sums[at + ROWS]
      left.gradient += sums[at + GRADIENT]
      left.curvature += sums[at + CURVATURE]
      left.variance += sums[at + VARIANCE]
      left.squares += sums[at + SQUARES]
    }
    return left
  }

  /** Midway between the node's values on either side, or at the nearest place to that where bins meet. */
  private threshold({ lows, highs }: Axis, below: number, above: number): number {
    const middle = highs[below] / 2 + lows[above] / 2
    let [last, next] = [below, below + 1]
    for (; next < above; next++) {
      if (!(highs[next] >= lows[next])) continue
      if (lows[next] / 2 + highs[next] / 2 > middle) break
      last = next
    }
    this.sides.fill(1, 0, next)
    return midpoint(highs[last], lows[next])
  }

  find(axis: Axis, rows: Int32Array, derivatives: Derivatives, totals: Totals): Division | undefined {
    const { binCount: missing, ordered } = axis
    this.count(axis, rows, derivatives)
    const order = this.arrange(axis, totals)
    const [count, joins] = this.scan(order, missing, totals)
    if (count === 0) return undefined
    const sides = this.sides.fill(0, 0, missing + 1)
    let cut: Cut = null
    if (!ordered) for (let k = 0; k < count; k++) sides[order[k]] = 1
    else if (count === order.length) sides.fill(1, 0, missing)
    else cut = this.threshold(axis, order[count - 1], order[count])
    sides[missing] = +joins
    let left = this.sumLeft(axis)
    const larger = 2 * left.rows > totals.rows
    const anyMissing = this.sums[BIN_SUMS * missing + ROWS] > 0
    // Values that the node has not seen go to its larger child. Unseen levels always go right, so the larger child is
    // put there.
    if (ordered && !anyMissing) sides[missing] = +larger
    if (!ordered && larger) {
      for (let k = 0; k < order.length; k++) sides[order[k]] ^= 1
      sides[missing] = +(anyMissing && !joins)
      left = this.sumLeft(axis)
    }
    if (!ordered) cut = [...order.filter((level) => sides[level]).sort()]
    return { axis, cut, missingLeft: sides[missing] === 1, sides, left }
  }
}
