/** Whether two spellings of a word are different things, judged by the other columns of their rows. */
import { mostCommon } from '../layout/header.js'
import type { CategoricalColumn, Column } from '../table.js'

const MOST_ROWS = 200
const MOST_PAIRS = 20
const MOST_COLUMNS = 200
/** A row of one spelling must outrank a row of the other this much more often than it is outranked. */
const LEAST_DOMINANCE = 0.5
/** The chance of telling apart spellings that are typed at random is under this. */
const LEVEL = 0.001

/** A column that only rises or falls, such as a row number, would also tell when the typist changed. */
function isSorted(values: Float64Array): boolean {
  return [1, -1].some((sign) => values.every((value, row) => !(sign * (value - values[row - 1]) < 0)))
}

/** Mann and Whitney's test. `tests` is how many are made in all. */
function differ(first: number[], second: number[], tests: number): boolean {
  const [a, b] = [first, second].map((values) => values.filter((value) => !Number.isNaN(value)))
  let excess = 0
  for (const x of a) for (const y of b) excess += Number(x > y) - Number(x < y)
  const pairs = a.length * b.length
  const chiSquare = (3 * excess * excess) / (pairs * (a.length + b.length + 1))
  return Math.abs(excess) >= LEAST_DOMINANCE * pairs && chiSquare > 2 * Math.log(tests / LEVEL)
}

/** `sets` list the codes of each word's spellings. A categorical column is asked about its commonest level in each. */
export function areToldApart(column: CategoricalColumn, sets: number[][], columns: Column[]): boolean {
  const rowsOf = new Map(sets.flat().map((code): [number, number[]] => [code, []]))
  column.codes.forEach((code, row) => {
    const rows = rowsOf.get(code)
    if (rows && rows.length < MOST_ROWS) rows.push(row)
  })
  const pairs = sets
    .map((codes) => codes.map((code) => rowsOf.get(code) as number[]).sort((a, b) => b.length - a.length))
    .sort((a, b) => b[1].length - a[1].length)
    .slice(0, MOST_PAIRS)
  const others = columns
    .filter((other) => other !== column && (other.kind === 'categorical' || !isSorted(other.values)))
    .slice(0, MOST_COLUMNS)
  const tests = pairs.length * others.length
  return pairs.some(([first, second]) =>
    others.some((other) => {
      if (other.kind !== 'categorical')
        return differ(
          first.map((row) => other.values[row]),
          second.map((row) => other.values[row]),
          tests,
        )
      return [first, second].some((rows) => {
        const usual = mostCommon(rows.map((row) => other.codes[row]))
        const isUsual = (row: number): number => Number(other.codes[row] === usual)
        return differ(first.map(isUsual), second.map(isUsual), 2 * tests)
      })
    }),
  )
}
