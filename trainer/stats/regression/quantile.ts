/**
 * Exact quantile regression by the simplex method of Barrodale and Roberts: the fit passes through as many rows as it
 * has coefficients, and each step frees one of them and slides to the weighted median of the rows it meets.
 */
import { select } from '../order.js'
import { Cholesky } from './cholesky.js'
import { crossProducts } from './least-squares.js'
import { combine, dot, type Sample, type Solution, type Solver } from './solver.js'

export const checkLoss = (residual: number, tau: number): number => residual * (residual < 0 ? tau - 1 : tau)

/** Ties would let the simplex cycle. It runs on a response jittered by this share of its spread, then drops the jitter. */
const JITTER = 1e-9

/** The position at which the running total of `masses`, in the order of `keys`, reaches `needed`. Reorders all three. */
function weightedSelect(
  keys: Float64Array,
  masses: Float64Array,
  ids: Int32Array,
  count: number,
  needed: number,
): number {
  let low = 0
  let high = count
  let rest = needed
  while (high - low > 1) {
    const pivot = keys[(low + high) >>> 1]
    let split = low
    let below = 0
    let tied = 0
    let at = low
    for (let i = low; i < high; i++) {
      const key = keys[i]
      if (key > pivot) continue
      const mass = masses[i]
      const id = ids[i]
      keys[i] = keys[split]
      masses[i] = masses[split]
      ids[i] = ids[split]
      keys[split] = key
      masses[split] = mass
      ids[split] = id
      if (key === pivot) {
        tied += mass
        at = split
      } else below += mass
      split++
    }
    if (below + tied < rest && split < high) {
      rest -= below + tied
      low = split
    } else if (below < rest || below === 0) return at
    else {
      high = low
      for (let i = low; i < split; i++) {
        if (keys[i] === pivot) continue
        keys[high] = keys[i]
        masses[high] = masses[i]
        ids[high++] = ids[i]
      }
    }
  }
  return low
}

export function quantileRegression({ columns: design, y, weight }: Sample, tau: number): Solver {
  const n = y.length
  const [jittered, residual, change, pull, keys, masses] = Array.from({ length: 6 }, () => new Float64Array(n))
  const ids = new Int32Array(n)
  const product = crossProducts(design, weight)
  const totalWeight = product(0, 0)
  // A robust spread, so that one wild response does not drown the others in jitter.
  const some = Math.min(n, 101)
  for (let k = 0; k < some; k++) keys[k] = y[Math.floor((k * n) / some)]
  const origin = select(keys, some, Math.floor(tau * (some - 1)))
  let spread = select(keys, some, Math.ceil(0.8 * (some - 1))) - select(keys, some, Math.floor(0.2 * (some - 1)))
  for (let i = 0; spread === 0 && i < n; i++) spread = Math.abs(y[i] - origin)
  for (let i = 0, noise = 1; i < n; i++) {
    noise = (Math.imul(noise, 1664525) + 1013904223) | 0
    jittered[i] = y[i] - origin + (JITTER * (spread || 1) * noise) / 2 ** 31
  }

  /** The row that stops the slide: where the slope of the loss, at first negative, reaches zero. */
  function slide(slope: number): number {
    let count = 0
    for (let i = 0; i < n; i++) {
      const key = residual[i] / change[i]
      keys[count] = key
      masses[count] = weight[i] * Math.abs(change[i])
      ids[count] = i
      count += +(key > 0) & +(Math.abs(change[i]) > 1e-9)
    }
    return count === 0 ? -1 : ids[weightedSelect(keys, masses, ids, count, -slope)]
  }

  function solve(asked: number[], start?: number[]): Solution | undefined {
    const columns = new Cholesky().factor(asked, product).kept
    const p = columns.length
    const guess = columns.map((column) => (start ? start[column] - (column === 0 ? origin : 0) : 0))
    combine(design, columns, guess, change)
    for (let i = 0; i < n; i++) residual[i] = jittered[i] - change[i]
    // Edge k moves the fit at its own basic row by one and leaves the other basic rows in place.
    const edges = columns.map((_, k) => columns.map((_, j) => Number(j === k)))
    const basis = columns.map(() => -1)

    for (let round = 0; ; round++) {
      if (round > 200 + 100 * p) return undefined
      for (let i = 0; i < n; i++) pull[i] = tau - +(residual[i] < 0)
      for (const row of basis) if (row >= 0) pull[row] = 0
      const gradient = columns.map((column) => dot(design[column], pull, weight))
      let leaving = -1
      let direction = 0
      let slope = round < p ? Number.POSITIVE_INFINITY : -1e-11 * totalWeight
      for (let k = 0; k < p; k++) {
        if (round < p && basis[k] >= 0) continue
        const gain = edges[k].reduce((total, value, j) => total + value * gradient[j], 0)
        const own = basis[k] < 0 ? 0 : weight[basis[k]]
        for (const sign of [1, -1]) {
          const rate = -sign * gain + own * (sign > 0 ? 1 - tau : tau)
          if (rate < slope) [leaving, direction, slope] = [k, sign, rate]
        }
      }
      if (leaving < 0) break
      let entering = -1
      for (let turn = 0; turn < 2 && entering < 0; turn++) {
        combine(
          design,
          columns,
          edges[leaving].map((value) => (turn ? -direction : direction) * value),
          change,
        )
        entering = slide(slope)
      }
      if (entering < 0) return undefined
      const distance = residual[entering] / change[entering]
      for (let i = 0; i < n; i++) residual[i] -= distance * change[i]
      basis[leaving] = entering
      for (const row of basis) if (row >= 0) residual[row] = 0
      const along = edges.map((edge) =>
        edge.reduce((total, value, j) => total + value * design[columns[j]][entering], 0),
      )
      const pivot = edges[leaving].map((value) => value / along[leaving])
      edges.forEach((edge, k) => {
        edges[k] = k === leaving ? pivot : edge.map((value, j) => value - along[k] * pivot[j])
      })
    }

    const coefficients = columns.map((_, j) =>
      basis.reduce((total, row, k) => total + edges[k][j] * (y[row] - origin), 0),
    )
    coefficients[0] += origin
    combine(design, columns, coefficients, change)
    let loss = 0
    for (let i = 0; i < n; i++) loss += weight[i] * checkLoss(y[i] - change[i], tau)
    return { columns, coefficients, loss }
  }
  return { solve }
}
