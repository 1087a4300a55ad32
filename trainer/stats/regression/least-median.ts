/** Least median of squares (Rousseeuw 1984), by elemental subsets. */
import { indices, select } from '../order.js'
import { seededRandom, thinned } from '../random.js'
import { Cholesky } from './cholesky.js'
import { leastSquares } from './least-squares.js'
import { combine, type Sample, type Solution, type Solver } from './solver.js'

/** Subsets are compared on at most this many rows; the intercept is then set from all of them. */
const SCREENING_ROWS = 500

/** The midpoint and half-length of the shortest interval that holds more than half the values. Sorts them. */
export function shortestHalf(values: Float64Array): { center: number; radius: number } {
  values.sort()
  const span = values.length >> 1
  let width = Number.POSITIVE_INFINITY
  for (let i = 0; i + span < values.length; i++) width = Math.min(width, values[i + span] - values[i])
  const ties: number[] = []
  for (let i = 0; i + span < values.length; i++) if (values[i + span] - values[i] <= width * (1 + 1e-9)) ties.push(i)
  const from = ties[(ties.length - 1) >> 1]
  return { center: values[from] + width / 2, radius: width / 2 }
}

export function leastMedianRegression(sample: Sample, seed: number): Solver {
  const { columns: design, y } = sample
  const n = y.length
  const picked = thinned(indices(n), SCREENING_ROWS)
  const few = design.map((column) => Float64Array.from(picked, (i) => column[i]))
  const fewY = Float64Array.from(picked, (i) => y[i])
  const m = picked.length
  const residual = new Float64Array(n)
  const fewResidual = new Float64Array(m)
  const ordinary = leastSquares(sample)
  const cholesky = new Cholesky()

  function withBestIntercept(columns: number[], slopes: number[]): Solution {
    combine(design, columns, slopes, residual)
    for (let i = 0; i < n; i++) residual[i] = y[i] - residual[i]
    const { center, radius } = shortestHalf(residual)
    return { columns, coefficients: slopes.map((value, k) => (k === 0 ? value + center : value)), loss: n * radius }
  }

  /** Enough subsets to draw a clean one with 99% certainty when 40% of the rows are outliers. */
  function bestElemental(columns: number[]): number[] | undefined {
    const random = seededRandom(seed, 'subsets', n)
    const tries = Math.min(1000, Math.max(150, Math.ceil(4.6 / 0.6 ** columns.length)))
    let best: number[] | undefined
    let least = Number.POSITIVE_INFINITY
    for (let attempt = 0; attempt < tries; attempt++) {
      const subset: number[] = []
      const product = (a: Float64Array, b: Float64Array): number => subset.reduce((total, i) => total + a[i] * b[i], 0)
      // A singular subset grows until it determines a fit.
      do
        for (let k = subset.length === 0 ? columns.length : 1 + (subset.length >> 2); k > 0; k--)
          subset.push(Math.floor(random() * m))
      while (
        cholesky.factor(columns, (a, b) => product(few[a], few[b])).kept.length < columns.length &&
        subset.length < 10 * columns.length
      )
      if (cholesky.kept.length < columns.length) continue
      const coefficients = cholesky.backward(cholesky.forward(columns.map((column) => product(few[column], fewY))))
      combine(few, columns, coefficients, fewResidual)
      let closer = 0
      for (let i = 0; i < m; i++) {
        fewResidual[i] = Math.abs(fewY[i] - fewResidual[i])
        closer += +(fewResidual[i] < least)
      }
      if (closer <= m >> 1) continue
      least = select(fewResidual, m, m >> 1)
      best = coefficients
    }
    return best
  }

  let constant: Solution | undefined
  return {
    solve(asked) {
      constant ??= withBestIntercept([0], [0])
      const { columns, coefficients } = ordinary.solve(asked) as Solution
      // With so few rows a line could pass through half of them whatever the data.
      if (columns.length === 1 || n >> 1 < columns.length) return constant
      const fits = [bestElemental(columns), coefficients].flatMap((slopes) =>
        slopes ? [withBestIntercept(columns, slopes)] : [],
      )
      return fits.reduce((best, fit) => (fit.loss < best.loss ? fit : best), constant)
    },
  }
}
