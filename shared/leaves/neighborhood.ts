/** Class probabilities from the training points of a kernel or nearest-neighbour leaf (Loh 2009). */
import type { Shares } from '../model.js'

/** Training points of a kernel or neighbour leaf. Categorical coordinates must match; numeric ones give a distance. */
export interface Neighborhood {
  shares: Shares
  /** The part of each probability that comes from `shares`, and not from the points. */
  shrinkage?: number
  variables: number[]
  /** One list of coordinates per variable. */
  points: number[][]
  classes: number[]
  weights: number[]
  rule:
    | { kind: 'kernel'; bandwidths: [number, number, number][] }
    | { kind: 'neighbor'; k: number; counts: number[]; scale: [number, number, number] }
}

/** Squared Mahalanobis distance, given two scales and a correlation. */
function squaredDistance(dx: number, dy: number, [sx, sy, rho]: [number, number, number]): number {
  const u = dx / sx
  const v = dy / sy
  return (u * u - 2 * rho * u * v + v * v) / (1 - rho * rho)
}

/** The distance within which `k` points lie, counting repeats. */
function reach(distances: number[], counts: number[], k: number): number {
  let radius = -1
  for (let found = 0; found < k; ) {
    let next = Number.POSITIVE_INFINITY
    let count = 0
    for (let p = 0; p < distances.length; p++) {
      const distance = distances[p]
      if (distance <= radius || distance > next) continue
      count = distance === next ? count + counts[p] : counts[p]
      next = distance
    }
    if (next === Number.POSITIVE_INFINITY) break
    radius = next
    found += count
  }
  // Points equally far on either side may differ in the last digit.
  return radius * (1 + 1e-9)
}

/** Fills `out` and returns true, or returns false when the row lacks a variable or matches no point. */
export function neighborhoodProbabilities(
  { shares, shrinkage = 0, variables, points, classes, weights, rule }: Neighborhood,
  values: ArrayLike<number>,
  isCategorical: (variable: number) => boolean,
  out: number[],
): boolean {
  const at = variables.map((variable) => values[variable])
  if (at.some(Number.isNaN)) return false
  const axes = variables.map((_, axis) => axis)
  const matched = axes.filter((axis) => isCategorical(variables[axis]))
  const [x, y] = axes.filter((axis) => !isCategorical(variables[axis]))
  const distances = classes.map((label, p) => {
    for (const axis of matched) if (points[axis][p] !== at[axis]) return Number.POSITIVE_INFINITY
    const dx = x === undefined ? 0 : at[x] - points[x][p]
    const dy = y === undefined ? 0 : at[y] - points[y][p]
    const distance = squaredDistance(dx, dy, rule.kind === 'kernel' ? rule.bandwidths[label] : rule.scale)
    return Number.isNaN(distance) ? Number.POSITIVE_INFINITY : distance
  })
  const nearest = distances.reduce((least, distance) => Math.min(least, distance), Number.POSITIVE_INFINITY)
  if (nearest === Number.POSITIVE_INFINITY) return false

  out.fill(0)
  if (rule.kind === 'kernel') {
    // Measuring from the nearest point keeps the densities from underflowing far from the data.
    for (let p = 0; p < classes.length; p++) {
      if (distances[p] - nearest < 200) out[classes[p]] += weights[p] * Math.exp((nearest - distances[p]) / 2)
    }
    rule.bandwidths.forEach(([hx, hy, rho], label) => {
      out[label] /= hx * hy * Math.sqrt(1 - rho * rho)
    })
  } else {
    const radius = reach(distances, rule.counts, rule.k)
    for (let p = 0; p < classes.length; p++) if (distances[p] <= radius) out[classes[p]] += weights[p]
  }
  const total = out.reduce((sum, mass) => sum + mass, 0)
  if (!(total > 0 && Number.isFinite(total))) return false
  for (let label = 0; label < out.length; label++) out[label] = ((1 - shrinkage) * out[label]) / total
  for (let k = 0; k < shares.length; k += 2) out[shares[k]] += shrinkage * shares[k + 1]
  return true
}
