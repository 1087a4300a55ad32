/** Linear splits (Loh 2009): the first linear discriminant of two numeric variables, tested like any other. */
import { LIMITS } from '../../limits.js'
import { withScratch } from '../../stats/scratch.js'
import type { Variable } from '../variable.js'
import type { Pair } from './pairs.js'
import type { NodeTest } from './test.js'

export interface Direction extends Pair {
  weights: [number, number]
}

const projectorFor = withScratch((capacity) => {
  const columns = new Float64Array(capacity)
  const inliers = new Uint8Array(capacity)
  /** Where each class's rows end. */
  const ends = new Int32Array(LIMITS.classes)
  const weights = new Float64Array(2)

  function meanAndSd(from: number, to: number): [number, number] {
    let count = 0
    let total = 0
    for (let i = from; i < to; i++) {
      if (Number.isNaN(columns[i])) continue
      count++
      total += columns[i]
    }
    const mean = total / count
    let squares = 0
    for (let i = from; i < to; i++) if (!Number.isNaN(columns[i])) squares += (columns[i] - mean) * (columns[i] - mean)
    return [mean, Math.sqrt(squares / Math.max(1, count - 1))]
  }

  /** Centres and scales a variable, marks the rows within two SD of their class mean, and returns the scale. */
  function standardize(values: Float64Array, rows: Int32Array, offset: number, labelCount: number): number {
    const n = rows.length
    for (let i = 0; i < n; i++) columns[offset + i] = values[rows[i]]
    const [center, scale] = meanAndSd(offset, offset + n)
    for (let i = offset; i < offset + n; i++) columns[i] = (columns[i] - center) / scale
    for (let j = 0, from = offset; j < labelCount; from = offset + ends[j++]) {
      const [mean, sd] = meanAndSd(from, offset + ends[j])
      for (let i = from; i < offset + ends[j]; i++) inliers[i] = Number(Math.abs(columns[i] - mean) <= 2 * sd + 1e-9)
    }
    return scale
  }

  /** Solves the 2 × 2 problem B w = λ W w for the larger root. False if the direction is an axis or undefined. */
  function discriminate(x: number, y: number, labelCount: number): boolean {
    let n = 0
    let sumX = 0
    let sumY = 0
    let wxx = 0
    let wxy = 0
    let wyy = 0
    let bxx = 0
    let bxy = 0
    let byy = 0
    for (let j = 0, i = 0; j < labelCount; j++) {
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
    weights[0] = wx / length
    weights[1] = wy / length
    return bxx + byy > 1e-9 * n && weights[0] > 1e-6 && Math.abs(weights[1]) > 1e-6
  }

  function project(x: number, y: number, n: number, out: Float64Array): void {
    for (let i = 0; i < n; i++) out[i] = weights[0] * columns[x + i] + weights[1] * columns[y + i]
  }
  return { ends, weights, standardize, discriminate, project }
})

/** The strongest direction among the test's rows, which are sorted by class. */
export function bestDirection(candidates: number[], variables: Variable[], test: NodeTest): Direction | undefined {
  const { rows, workspace } = test
  const { labels, keys } = workspace.buffers
  const n = rows.length
  const { ends, weights, standardize, discriminate, project } = projectorFor(n * candidates.length)
  for (let i = 0; i < n; i++) ends[labels[i]] = i + 1
  const labelCount = labels[n - 1] + 1
  const scales = candidates.map((candidate, k) => standardize(variables[candidate].values, rows, k * n, labelCount))
  let best: Direction | undefined
  for (let a = 0; a < candidates.length; a++) {
    for (let b = a + 1; b < candidates.length; b++) {
      if (!(scales[a] > 0 && scales[b] > 0 && discriminate(a * n, b * n, labelCount))) continue
      project(a * n, b * n, n, keys)
      const groupCount = workspace.kernels.groupKeys()
      const score = groupCount && test.ofGroups(groupCount)
      if (best && score <= best.score) continue
      best = {
        first: candidates[a],
        second: candidates[b],
        score,
        weights: [weights[0] / scales[a], weights[1] / scales[b]],
      }
    }
  }
  return best
}
