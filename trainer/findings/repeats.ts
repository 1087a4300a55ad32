/** Rows that repeat far more often than their columns' values would make them by chance. */
import type { Finding } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import { gather, rank } from '../stats/order.js'

/** Copies of a row usually lie near each other, and among this many rows they show even when they do not. */
const MOST_ROWS = 20_000
/** Coarse columns that go together repeat by nature, so one column at least must have more values than this. */
const COARSE = 20

/** By two hashes of each row's bits, which together take 53. */
function countRepeats(columns: ArrayLike<number>[], rows: Int32Array): number {
  const n = rows.length
  const [first, second] = [new Int32Array(n), new Int32Array(n)]
  const cell = new Float64Array(1)
  const words = new Int32Array(cell.buffer)
  for (const values of columns) {
    for (let i = 0; i < n; i++) {
      const value = values[rows[i]]
      cell[0] = Number.isNaN(value) ? Number.POSITIVE_INFINITY : value + 0
      const one = Math.imul(first[i] ^ words[1], 0x85ebca6b)
      const other = Math.imul(second[i] ^ words[0] ^ (one >>> 15), 0xc2b2ae35)
      first[i] = one ^ (other >>> 13)
      second[i] = other ^ (one >>> 16)
    }
  }
  const hashes = new Set<number>()
  for (let i = 0; i < n; i++) hashes.add(first[i] * 2 ** 21 + (second[i] >>> 11))
  return n - hashes.size
}

/** That two of the values, drawn at random, are equal. */
function chanceOfMatch(values: Float64Array): number {
  const n = values.length
  const codes = new Int32Array(n)
  const counts = new Int32Array(rank(values, codes).length + 1)
  let matches = 0
  for (let i = 0; i < n; i++) matches += counts[codes[i]]++
  return (2 * matches) / (n * (n - 1))
}

/** Copies fall on both sides of a fold, so held-out losses reward a tree for remembering them. */
export function repeatedRows({ rows: all, variables, response, groups, options }: Problem): Finding | undefined {
  const predictors = variables.filter(({ splits, fits }) => splits || fits)
  if (groups || options.count || response.visits || !predictors.some(({ size }) => size > COARSE)) return undefined
  const rows = all.subarray(0, MOST_ROWS)
  const n = rows.length
  const columns = [...predictors.map(({ values }) => values), ...response.y, response.time, response.labels].filter(
    (values) => values.length > 0,
  )
  const repeats = countRepeats(columns, rows)
  if (repeats < Math.max(10, 0.15 * n)) return undefined
  const byChance = columns.reduce((pairs, values) => pairs * chanceOfMatch(gather(values, rows)), n * (n - 1))
  if (repeats < 10 * byChance) return undefined
  return {
    code: 'repeated_rows',
    message: `${repeats} of ${n < all.length ? 'the first ' : ''}${n} rows repeat another exactly. Copies of one case are held out apart, so the held-out loss flatters the model and the tree may be too large; remove them, or name the column that tells cases apart in --group`,
  }
}
