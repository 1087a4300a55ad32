/** Least median of squares (Rousseeuw 1984), by elemental subsets. */
import { gather, indices, select } from '../order.js'
import { seededRandom, thinned } from '../random.js'
import { withScratch } from '../scratch.js'
import { Cholesky } from './cholesky.js'
import { leastSquares } from './least-squares.js'
import { combine, type Sample, type Solution, type Solver } from './solver.js'

/** Subsets are screened on this many rows, and the finalists compared on more. The intercept is set from all of them. */
const SCREENING_ROWS = 400
const COMPARING_ROWS = 1500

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

function fewerRows(sample: Sample, most: number): Sample {
  if (sample.y.length <= most) return sample
  const picked = thinned(indices(sample.y.length), most)
  return {
    ...sample,
    columns: sample.columns.map((column) => gather(column, picked)),
    y: gather(sample.y, picked),
    weight: gather(sample.weight, picked),
  }
}

function withBestIntercept({ columns: design, y }: Sample, columns: number[], slopes: number[]): Solution {
  const residual = combine(design, columns, slopes, new Float64Array(y.length))
  for (let i = 0; i < y.length; i++) residual[i] = y[i] - residual[i]
  const { center, radius } = shortestHalf(residual)
  return {
    columns,
    coefficients: slopes.map((value, k) => (k === 0 ? value + center : value)),
    loss: y.length * radius,
  }
}

const screenFor = withScratch((capacity) => {
  /** The columns and then the response, each `SCREENING_ROWS` long. */
  const table = new Float64Array(capacity)
  const sizes = new Float64Array(SCREENING_ROWS)
  /** The median absolute residual if it is below `least`, else `least`. */
  function medianBelow(m: number, coefficients: number[], least: number): number {
    const p = coefficients.length
    for (let i = 0; i < m; i++) sizes[i] = table[p * m + i] - coefficients[0]
    for (let j = 1; j < p; j++)
      for (let i = 0, coefficient = coefficients[j]; i < m; i++) sizes[i] -= coefficient * table[j * m + i]
    let closer = 0
    for (let i = 0; i < m; i++) {
      sizes[i] = Math.abs(sizes[i])
      closer += +(sizes[i] < least)
    }
    return closer > m >> 1 ? select(sizes, m, m >> 1) : least
  }
  return { table, medianBelow }
})

/** Draws enough subsets to get a clean one with 99% certainty when 40% of the rows are outliers. */
function bestElemental({ columns: design, y }: Sample, columns: number[], seed: number): number[] | undefined {
  const m = y.length
  const p = columns.length
  const { table, medianBelow } = screenFor((p + 1) * m)
  for (let j = 0; j <= p; j++) table.set(j < p ? design[columns[j]] : y, j * m)
  const random = seededRandom(seed, 'subsets', m)
  const cholesky = new Cholesky()
  const all = [...columns.keys()]
  const subset: number[] = []
  const product = (a: number, b: number): number =>
    subset.reduce((total, i) => total + table[a * m + i] * table[b * m + i], 0)
  let best: number[] | undefined
  let least = Number.POSITIVE_INFINITY
  for (let tries = Math.min(1000, Math.max(100, Math.ceil(4.6 / 0.6 ** p))); tries > 0; tries--) {
    subset.length = 0
    // A singular subset grows until it determines a fit.
    do
      for (let k = subset.length === 0 ? p : 1 + (subset.length >> 1); k > 0; k--) subset.push(Math.floor(random() * m))
    while (cholesky.factor(all, product).kept.length < p && subset.length < 10 * p)
    if (cholesky.kept.length < p) continue
    const coefficients = cholesky.backward(cholesky.forward(all.map((j) => product(j, p))))
    const size = medianBelow(m, coefficients, least)
    if (size < least) [best, least] = [coefficients, size]
  }
  return best
}

export function leastMedianRegression(whole: Sample, seed: number): Solver {
  const sample = fewerRows(whole, COMPARING_ROWS)
  const few = fewerRows(sample, SCREENING_ROWS)
  const ordinary = leastSquares(whole)
  const constant = withBestIntercept(sample, [0], [0])
  return {
    solve(asked) {
      const { columns, coefficients } = ordinary.solve(asked) as Solution
      // With so few rows a line could pass through half of them whatever the data.
      if (columns.length === 1 || sample.y.length >> 1 < columns.length) return constant
      const fits = [bestElemental(few, columns, seed), coefficients].flatMap((slopes) =>
        slopes ? [withBestIntercept(sample, columns, slopes)] : [],
      )
      return fits.reduce((best, fit) => (fit.loss < best.loss ? fit : best), constant)
    },
    finish: (chosen) => (sample === whole ? chosen : withBestIntercept(whole, chosen.columns, chosen.coefficients)),
  }
}
