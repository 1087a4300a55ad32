/** The choice of a node's variable, by a score test on its groups, and then of that variable's cut. */

import { toOneDegree } from '../../kernels/one-degree.js'
import type { Cut } from '../../shared/model.js'
import type { Axis } from './grid.js'

/** Sums over a node's rows: of slopes, curvatures and squared slopes. */
export interface Totals {
  slope: number
  curvature: number
  squares: number
}

/** `ridge` is added to a leaf's curvature, which must itself be at least `least`. */
export interface Restraint {
  ridge: number
  least: number
}

export interface Division {
  cut: Cut
  missingLeft: boolean
  /** 1 for each bin that goes left. It is overwritten by the next search. */
  sides: Uint8Array
  left: Totals
}

/** Σ (O − E)² / V over the levels, or over about `groups` ranges, on one degree of freedom. */
export function testAxis({ first, last, ordered }: Axis, sums: Float64Array, totals: Totals, groups: number): number {
  const { slope, curvature, squares } = totals
  const mean = slope / curvature
  const dust = 1e-9 * curvature
  const enough = ordered ? (0.9 * (curvature - sums[2 * last + 1])) / groups + dust : dust
  let statistic = 0
  let count = 0
  for (let slot = first, excess = 0, size = 0; slot <= last; slot++) {
    excess += sums[2 * slot] - mean * sums[2 * slot + 1]
    size += sums[2 * slot + 1]
    if (size < (slot < last - 1 ? enough : dust)) continue
    statistic += (excess * excess) / size
    count++
    excess = size = 0
  }
  return count < 2 ? -1 : toOneDegree((statistic * curvature) / squares, count - 1)
}

/** The number with the fewest digits from `low` up to, and not including, `high`, near their middle. */
function thresholdBetween(low: number, high: number): number {
  const middle = low / 2 + high / 2
  for (let digits = 1; digits < 17; digits++) {
    const short = Number(middle.toPrecision(digits))
    if (Math.abs(short - middle) < high / 4 - low / 4 && short < high) return short
  }
  return low
}

export class CutFinder {
  private readonly sums: Float64Array
  private readonly sides: Uint8Array
  private readonly order: Int32Array
  private readonly thresholds = new Map<number, number>()

  constructor(axes: Axis[]) {
    const most = axes.reduce((count, { binCount }) => Math.max(count, binCount + 1), 0)
    this.sums = new Float64Array(3 * most)
    this.sides = new Uint8Array(most)
    this.order = new Int32Array(most)
  }

  private count({ bins, binCount }: Axis, rows: Int32Array, slopes: Float64Array, curvatures: Float64Array): void {
    const sums = this.sums.fill(0, 0, 3 * binCount + 3)
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]
      const at = 3 * bins[row]
      const slope = slopes[row]
      sums[at] += slope
      sums[at + 1] += curvatures[row]
      sums[at + 2] += slope * slope
    }
  }

  /** The bins that hold rows, in the order in which they may be cut. A thin level is ordered as if nearer the mean. */
  private arrange({ binCount, ordered }: Axis, { slope, curvature }: Totals, { ridge, least }: Restraint): Int32Array {
    const { sums, order } = this
    let count = 0
    for (let bin = 0; bin < binCount; bin++) if (sums[3 * bin + 1] > 0) order[count++] = bin
    const keyOf = (bin: number): number =>
      (sums[3 * bin] - (slope / curvature) * sums[3 * bin + 1]) / (sums[3 * bin + 1] + ridge + least)
    return ordered ? order.subarray(0, count) : order.subarray(0, count).sort((a, b) => keyOf(a) - keyOf(b) || a - b)
  }

  /** How many of the bins go left, and whether missing values join them. */
  private scan(order: Int32Array, missing: number, totals: Totals, { ridge, least }: Restraint): [number, boolean] {
    const { sums } = this
    let best = (totals.slope * totals.slope) / (totals.curvature + ridge)
    const found: [number, boolean] = [0, false]
    for (let joins = 0; joins <= +(sums[3 * missing + 1] > 0); joins++) {
      let slope = joins * sums[3 * missing]
      let size = joins * sums[3 * missing + 1]
      for (let k = 0; k < order.length; k++) {
        slope += sums[3 * order[k]]
        size += sums[3 * order[k] + 1]
        const rest = totals.curvature - size
        if (size < least || rest < least) continue
        const other = totals.slope - slope
        const gain = (slope * slope) / (size + ridge) + (other * other) / (rest + ridge)
        if (gain <= best) continue
        best = gain
        found[0] = k + 1
        found[1] = joins === 1
      }
    }
    return found
  }

  private sumLeft({ binCount }: Axis): Totals {
    const { sums, sides } = this
    const left = { slope: 0, curvature: 0, squares: 0 }
    for (let bin = 0; bin <= binCount; bin++) {
      if (!sides[bin]) continue
      left.slope += sums[3 * bin]
      left.curvature += sums[3 * bin + 1]
      left.squares += sums[3 * bin + 2]
    }
    return left
  }

  /** Cuts midway through the bins that are empty in this node. */
  private threshold({ lows, highs, variable }: Axis, below: number, above: number): number {
    let last = (below + above - 1) >> 1
    while (!(highs[last] >= lows[last])) last--
    let next = last + 1
    while (!(highs[next] >= lows[next])) next++
    this.sides.fill(1, 0, next)
    const key = 256 * variable + last
    if (!this.thresholds.has(key)) this.thresholds.set(key, thresholdBetween(highs[last], lows[next]))
    return this.thresholds.get(key) as number
  }

  find(
    axis: Axis,
    rows: Int32Array,
    slopes: Float64Array,
    curvatures: Float64Array,
    totals: Totals,
    restraint: Restraint,
  ): Division | undefined {
    const { binCount: missing, ordered } = axis
    this.count(axis, rows, slopes, curvatures)
    const order = this.arrange(axis, totals, restraint)
    const [count, joins] = this.scan(order, missing, totals, restraint)
    if (count === 0) return undefined
    const sides = this.sides.fill(0, 0, missing + 1)
    let cut: Cut = null
    if (!ordered) for (let k = 0; k < count; k++) sides[order[k]] = 1
    else if (count === order.length) sides.fill(1, 0, missing)
    else cut = this.threshold(axis, order[count - 1], order[count])
    sides[missing] = +joins
    let left = this.sumLeft(axis)
    const larger = 2 * left.curvature > totals.curvature
    const anyMissing = this.sums[3 * missing + 1] > 0
    // What the node has not seen goes to its larger side, which for levels must be the right.
    if (ordered && !anyMissing) sides[missing] = +larger
    if (!ordered && larger) {
      for (let k = 0; k < order.length; k++) sides[order[k]] ^= 1
      sides[missing] = +(anyMissing && !joins)
      left = this.sumLeft(axis)
    }
    if (!ordered) cut = [...order.filter((level) => sides[level]).sort()]
    return { cut, missingLeft: sides[missing] === 1, sides, left }
  }
}
