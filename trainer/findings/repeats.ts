/** Rows that repeat far more often than their columns' values would make them by chance. */
import type { Finding } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import { gather, rank } from '../stats/order.js'

/** Copies of a row usually lie near each other, and among this many rows they show even when they do not. */
const MOST_ROWS = 20_000
/** Coarse columns that go together repeat by nature, so one column at least must have more values than this. */
const COARSE = 20

/** Copies fall on both sides of a fold, so held-out losses reward a tree for remembering them. */
export function repeatedRows({ rows: all, variables, response, groups, options }: Problem): Finding | undefined {
  const predictors = variables.filter(({ splits, fits }) => splits || fits)
  if (groups || options.count || response.visits || !predictors.some(({ size }) => size > COARSE)) return undefined
  const rows = all.subarray(0, MOST_ROWS)
  const n = rows.length
  const outcomes = [...response.y, response.time, response.labels].flatMap((values) => {
    if (values.length === 0) return []
    const codes = new Int32Array(n)
    return [{ size: rank(gather(values, rows), codes).length, codes }]
  })
  const hashes = new Float64Array(n)
  let chanceOfMatch = 1
  const absorb = (size: number, codeAt: (i: number) => number): void => {
    const counts = new Int32Array(size + 1)
    let matches = 0
    for (let i = 0; i < n; i++) {
      const code = codeAt(i)
      matches += counts[code]++
      hashes[i] = (hashes[i] * 8191 + code + 1) % 1_099_511_627_689
    }
    chanceOfMatch *= (2 * matches) / (n * (n - 1))
  }
  for (const { size, codes } of predictors) absorb(size, (i) => codes[rows[i]])
  for (const { size, codes } of outcomes) absorb(size, (i) => codes[i])
  hashes.sort()
  const repeats = hashes.reduce((count, hash, i) => count + +(i > 0 && hash === hashes[i - 1]), 0)
  if (repeats < Math.max(10, 0.15 * n) || repeats < 10 * chanceOfMatch * n * (n - 1)) return undefined
  return {
    code: 'repeated_rows',
    message: `${repeats} of ${n < all.length ? 'the first ' : ''}${n} rows repeat another exactly. Copies of one case are held out apart, so the held-out loss flatters the model and the tree may be too large; remove them, or name the column that tells cases apart in --group`,
  }
}
