import { select } from '../order.js'
import { withScratch } from '../scratch.js'
import { Cholesky } from './cholesky.js'
import { crossProducts } from './cross-products.js'
import type { Sample, Solution, Solver } from './solver.js'

/** Ties would let the simplex cycle. It runs on a response jittered by this share of its spread, then drops the jitter. */
const JITTER = 1e-9

/** The passes over the rows. `capacity` bounds the rows times the columns. */
const passesFor = withScratch((capacity) => {
  const x = new Float64Array(capacity)
  const y = new Float64Array(capacity)
  const weight = new Float64Array(capacity)
  const residual = new Float64Array(capacity)
  const change = new Float64Array(capacity)
  /** The slope of the check loss in each row; zero in the rows that the fit passes through. */
  const pull = new Float64Array(capacity)
  const keys = new Float64Array(capacity)
  const masses = new Float64Array(capacity)
  const ids = new Int32Array(capacity)
  const direction = new Float64Array(1024)
  const gradient = new Float64Array(1024)

  /** Sets `change` to the fitted values of the given coefficients. */
  function project(n: number, coefficients: number[]): void {
    change.fill(0, 0, n)
    direction.set(coefficients)
    for (let j = 0; j < coefficients.length; j++) {
      const coefficient = direction[j]
      if (coefficient !== 0) for (let i = 0, at = j * n; i < n; i++, at++) change[i] += coefficient * x[at]
    }
  }

  function setPull(n: number, p: number, i: number, value: number): void {
    for (let j = 0; j < p; j++) gradient[j] += (value - pull[i]) * weight[i] * x[j * n + i]
    pull[i] = value
  }

  function start(
    columns: Float64Array[],
    sample: Sample,
    origin: number,
    jitter: number,
    guess: number[],
    tau: number,
  ): void {
    const n = sample.y.length
    for (let j = 0; j < columns.length; j++) x.set(columns[j], j * n)
    y.set(sample.y)
    weight.set(sample.weight)
    project(n, guess)
    for (let i = 0, noise = 1; i < n; i++) {
      noise = (Math.imul(noise, 1664525) + 1013904223) | 0
      residual[i] = y[i] - origin + (jitter * noise) / 2 ** 31 - change[i]
      pull[i] = tau - +(residual[i] < 0)
    }
    for (let j = 0; j < columns.length; j++) {
      let total = 0
      for (let i = 0, at = j * n; i < n; i++, at++) total += pull[i] * weight[i] * x[at]
      gradient[j] = total
    }
  }

  /** The row at which the running total of `masses`, in the order of `keys`, reaches `needed`. */
  function weightedSelect(total: number, needed: number): number {
    for (let count = total, rest = needed; ; ) {
      // The answer is nearly always among the smallest keys, so the pivot is the least of a few.
      let at = count >> 1
      for (let k = 1; k < 8 && count > 64; k++) if (keys[(k * count) >> 3] < keys[at]) at = (k * count) >> 3
      const pivot = keys[at]
      const id = ids[at]
      let below = 0
      let through = 0
      for (let i = 0; i < count; i++) {
        if (keys[i] > pivot) continue
        through += masses[i]
        if (keys[i] < pivot) below += masses[i]
      }
      const side = below >= rest ? -1 : through < rest ? 1 : 0
      let kept = 0
      for (let i = 0; side !== 0 && i < count; i++) {
        if (side * (keys[i] - pivot) <= 0) continue
        keys[kept] = keys[i]
        masses[kept] = masses[i]
        ids[kept++] = ids[i]
      }
      if (kept === 0) return id
      count = kept
      if (side > 0) rest -= through
    }
  }

  /** The row that stops a slide along `change`: where the slope of the loss, at first negative, reaches zero. */
  function blocking(n: number, slope: number): number {
    let count = 0
    for (let i = 0; i < n; i++) {
      const size = Math.abs(change[i])
      const key = residual[i] / change[i]
      keys[count] = key
      masses[count] = weight[i] * size
      ids[count] = i
      count += +(key > 0) & +(size > 1e-9) & +(pull[i] !== 0)
    }
    return count === 0 ? -1 : weightedSelect(count, -slope)
  }

  /** Slides until `entering` is on the fit. Only the few rows that change sides alter the gradient. */
  function slide(n: number, p: number, entering: number, leaving: number, tau: number): void {
    const distance = residual[entering] / change[entering]
    setPull(n, p, entering, 0)
    if (leaving >= 0) setPull(n, p, leaving, tau)
    for (let i = 0; i < n; i++) {
      residual[i] = pull[i] === 0 ? 0 : residual[i] - distance * change[i]
      if (residual[i] * pull[i] < 0) setPull(n, p, i, residual[i] < 0 ? tau - 1 : tau)
    }
  }

  function loss(n: number, tau: number): number {
    let total = 0
    for (let i = 0; i < n; i++) total += weight[i] * (y[i] - change[i]) * (tau - +(y[i] < change[i]))
    return total
  }
  return { gradient, start, project, blocking, slide, loss }
}, 1 << 20)

/** A value near the quantile, and a robust spread, so that one wild response does not drown the others in jitter. */
function locate(y: Float64Array, tau: number): { origin: number; spread: number } {
  const some = Float64Array.from(
    { length: Math.min(y.length, 101) },
    (_, k) => y[Math.floor((k * y.length) / Math.min(y.length, 101))],
  )
  const at = (p: number): number => select(some, some.length, Math.round(p * (some.length - 1)))
  const origin = at(tau)
  return {
    origin,
    spread: at(0.8) - at(0.2) || Math.abs((y.find((value) => value !== origin) ?? origin + 1) - origin) || 1,
  }
}

export function quantileRegression(sample: Sample, tau: number): Solver {
  const { columns: design, y, weight } = sample
  const n = y.length
  const product = crossProducts(design, weight)
  const { origin, spread } = locate(y, tau)

  function solve(asked: number[], start?: number[]): Solution | undefined {
    const columns = new Cholesky().factor(asked, product).kept
    const p = columns.length
    const passes = passesFor(n * p)
    const guess = columns.map((column) => (start ? start[column] - (column === 0 ? origin : 0) : 0))
    passes.start(
      columns.map((column) => design[column]),
      sample,
      origin,
      JITTER * spread,
      guess,
      tau,
    )
    // Edge k moves the fit at its own basic row by one and leaves the other basic rows in place.
    const edges = columns.map((_, k) => columns.map((_, j) => Number(j === k)))
    const basis = columns.map(() => -1)

    for (let round = 0; ; round++) {
      if (round > 200 + 100 * p) return undefined
      let leaving = -1
      let direction = 0
      let slope = round < p ? Number.POSITIVE_INFINITY : -1e-11 * product(0, 0)
      for (let k = 0; k < p; k++) {
        if (round < p && basis[k] >= 0) continue
        const gain = edges[k].reduce((total, value, j) => total + value * passes.gradient[j], 0)
        const own = basis[k] < 0 ? 0 : weight[basis[k]]
        for (const sign of [1, -1]) {
          const rate = -sign * gain + own * (sign > 0 ? 1 - tau : tau)
          if (rate < slope) [leaving, direction, slope] = [k, sign, rate]
        }
      }
      if (leaving < 0) break
      let entering = -1
      for (let turn = 0; turn < 2 && entering < 0; turn++) {
        passes.project(
          n,
          edges[leaving].map((value) => (turn ? -direction : direction) * value),
        )
        entering = passes.blocking(n, slope)
      }
      if (entering < 0) return undefined
      passes.slide(n, p, entering, basis[leaving], tau)
      basis[leaving] = entering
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
    passes.project(n, coefficients)
    return { columns, coefficients, loss: passes.loss(n, tau) }
  }
  return { solve }
}
