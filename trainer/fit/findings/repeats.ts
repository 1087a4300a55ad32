/** Rows that repeat far more often than their columns' values would make them by chance. */
import type { Finding } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { gather } from '../../stats/order.js'
import { rank } from '../../stats/ranks.js'

/**
 * Only this many rows are examined. Copies usually lie near each other, and so many rows will hold some even when they
 * do not.
 */
const MOST_ROWS = 20_000
/**
 * Rows of correlated columns with few values repeat naturally, so at least one column must have more values than this.
 */
const COARSE = 20

/** Mixes a column's values into two hashes of each row, which have 53 bits between them. */
function absorb(hashes: Int32Array, words: Int32Array): void {
  for (let at = 0; at < words.length; at += 2) {
    const one = Math.imul(hashes[at] ^ words[at + 1], 0x85ebca6b)
    const other = Math.imul(hashes[at + 1] ^ words[at] ^ (one >>> 15), 0xc2b2ae35)
    hashes[at] = one ^ (other >>> 13)
    hashes[at + 1] = other ^ (one >>> 16)
  }
}

function countRepeats(columns: (Float64Array | Int32Array)[], rows: Int32Array): number {
  const n = rows.length
  const hashes = new Int32Array(2 * n)
  const cells = new Float64Array(n)
  for (const values of columns) {
    cells.set(rows[n - 1] === n - 1 ? values.subarray(0, n) : gather(values, rows))
    absorb(hashes, new Int32Array(cells.buffer))
  }
  for (let i = 0; i < n; i++) cells[i] = hashes[2 * i] * 2 ** 21 + (hashes[2 * i + 1] >>> 11)
  return n - rank(cells, hashes).length
}

/** The chance that two of the values, drawn at random, are equal. */
function chanceOfMatch(values: Float64Array): number {
  const n = values.length
  const codes = new Int32Array(n)
  const counts = new Int32Array(rank(values, codes).length + 1)
  let matches = 0
  for (let i = 0; i < n; i++) matches += counts[codes[i]]++
  return (2 * matches) / (n * (n - 1))
}

/** Copies fall on both sides of a fold, so held-out losses reward a tree for remembering them. */
export function repeatedRows({ rows: all, variables, response, design, options }: Problem): Finding | undefined {
  const predictors = variables.filter(({ splits, fits }) => splits || fits)
  if (design.groups || options.count || response.visits || !predictors.some(({ size }) => size > COARSE))
    return undefined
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
