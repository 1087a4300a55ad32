/** Linear splits (Loh 2009): the first linear discriminant of two numeric variables, tested like any other. */
import type { Cuts, Grouper } from './groups.js'
import type { Pair } from './pairs.js'
import type { Variable } from './variable.js'

export interface Direction extends Pair {
  weights: [number, number]
}

export class DiscriminantTester {
  private columns = new Float64Array(0)
  private inliers = new Uint8Array(0)
  private projection = new Float64Array(0)
  private weightX = 0
  private weightY = 0

  constructor(
    private readonly variables: Variable[],
    private readonly grouper: Grouper,
  ) {}

  best(
    candidates: number[],
    rows: Int32Array,
    cuts: Cuts,
    labels: Int32Array,
    labelCount: number,
  ): Direction | undefined {
    const n = rows.length
    if (this.columns.length < n * candidates.length) {
      this.columns = new Float64Array(n * candidates.length)
      this.inliers = new Uint8Array(n * candidates.length)
    }
    if (this.projection.length < n) this.projection = new Float64Array(n)
    // Rows are laid out class by class, so that each class's moments add up in registers.
    const ends = new Int32Array(labelCount)
    for (let i = 0; i < n; i++) ends[labels[i]]++
    for (let j = 1; j < labelCount; j++) ends[j] += ends[j - 1]
    const free = ends.slice()
    const sortedRows = new Int32Array(n)
    const sortedLabels = new Int32Array(n)
    for (let i = n - 1; i >= 0; i--) {
      const at = --free[labels[i]]
      sortedRows[at] = rows[i]
      sortedLabels[at] = labels[i]
    }
    const scales = candidates.map((candidate, k) =>
      this.standardize(this.variables[candidate].values, sortedRows, k * n, ends),
    )

    const { columns, projection, grouper } = this
    let best: Direction | undefined
    for (let a = 0; a < candidates.length; a++) {
      for (let b = a + 1; b < candidates.length; b++) {
        if (!(scales[a] > 0 && scales[b] > 0 && this.discriminate(a * n, b * n, ends))) continue
        const { weightX, weightY } = this
        for (let i = 0; i < n; i++) projection[i] = weightX * columns[a * n + i] + weightY * columns[b * n + i]
        const groupCount = grouper.assignValues(projection, n, cuts)
        const score = groupCount && grouper.scoreGroups(groupCount, n, sortedLabels, labelCount)
        if (best && score <= best.score) continue
        best = {
          first: candidates[a],
          second: candidates[b],
          score,
          weights: [weightX / scales[a], weightY / scales[b]],
        }
      }
    }
    return best
  }

  /** Centres and scales a variable, marks the rows within two SD of their class mean, and returns the scale. */
  private standardize(values: Float64Array, rows: Int32Array, offset: number, ends: Int32Array): number {
    const { columns, inliers } = this
    const n = rows.length
    for (let i = 0; i < n; i++) columns[offset + i] = values[rows[i]]
    const [center, scale] = meanAndSd(columns, offset, offset + n)
    for (let i = offset; i < offset + n; i++) columns[i] = (columns[i] - center) / scale
    for (let j = 0, from = offset; j < ends.length; from = offset + ends[j++]) {
      const [mean, sd] = meanAndSd(columns, from, offset + ends[j])
      for (let i = from; i < offset + ends[j]; i++) inliers[i] = Number(Math.abs(columns[i] - mean) <= 2 * sd + 1e-9)
    }
    return scale
  }

  /** Solves the 2 × 2 problem B w = λ W w for the larger root. False if the direction is an axis or undefined. */
  private discriminate(x: number, y: number, ends: Int32Array): boolean {
    const { columns, inliers } = this
    let [n, sumX, sumY, wxx, wxy, wyy, bxx, bxy, byy] = [0, 0, 0, 0, 0, 0, 0, 0, 0]
    for (let j = 0, i = 0; j < ends.length; j++) {
      let count = 0
      let sx = 0
      let sy = 0
      for (const end = ends[j]; i < end; i++) {
        if ((inliers[x + i] & inliers[y + i]) === 0) continue
        const u = columns[x + i]
        const v = columns[y + i]
        count++
        sx += u
        sy += v
        wxx += u * u
        wxy += u * v
        wyy += v * v
      }
      if (count === 0) continue
      n += count
      sumX += sx
      sumY += sy
      bxx += (sx * sx) / count
      bxy += (sx * sy) / count
      byy += (sy * sy) / count
    }
    if (n < 3) return false
    // The ridge keeps the direction defined when the classes lie on parallel lines.
    wxx += 1e-8 * n - bxx
    wxy -= bxy
    wyy += 1e-8 * n - byy
    bxx -= (sumX * sumX) / n
    bxy -= (sumX * sumY) / n
    byy -= (sumY * sumY) / n
    const m11 = wyy * bxx - wxy * bxy
    const m12 = wyy * bxy - wxy * byy
    const m21 = wxx * bxy - wxy * bxx
    const m22 = wxx * byy - wxy * bxy
    const root = (m11 + m22) / 2 + Math.sqrt(Math.max(0, ((m11 - m22) * (m11 - m22)) / 4 + m12 * m21))
    const upper = Math.abs(m12) + Math.abs(root - m11) > Math.abs(m21) + Math.abs(root - m22)
    const wx = upper ? m12 : root - m22
    const wy = upper ? root - m11 : m21
    const length = Math.sqrt(wx * wx + wy * wy) * Math.sign(wx)
    this.weightX = wx / length
    this.weightY = wy / length
    return bxx + byy > 1e-9 * n && this.weightX > 1e-6 && Math.abs(this.weightY) > 1e-6
  }
}

function meanAndSd(values: Float64Array, from: number, to: number): [number, number] {
  let count = 0
  let total = 0
  for (let i = from; i < to; i++) {
    if (Number.isNaN(values[i])) continue
    count++
    total += values[i]
  }
  const mean = total / count
  let squares = 0
  for (let i = from; i < to; i++) if (!Number.isNaN(values[i])) squares += (values[i] - mean) * (values[i] - mean)
  return [mean, Math.sqrt(squares / Math.max(1, count - 1))]
}
