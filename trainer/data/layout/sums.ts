/** Finds the rows whose numbers are sums of other rows'. */

/** A column's numbers; NaN is missing. */
export type Measure = Float64Array

/** Counts must agree exactly; decimals may have been rounded after they were added. */
function agrees(value: number, sum: number, tolerance: number): boolean {
  const exact = Number.isInteger(value) && Number.isInteger(sum)
  return exact ? value === sum : Math.abs(value - sum) <= tolerance * Math.abs(value)
}

/** The first and last rows, where they add up all others. `lacksLabel` marks a row as set apart from the rest. */
export function grandTotals(measures: Measure[], skipped: Uint8Array, lacksLabel: (row: number) => boolean): number[] {
  const holdsNumbers = (flag: number, row: number): boolean =>
    !flag && measures.some((values) => !Number.isNaN(values[row]))
  const ends = new Set([skipped.findIndex(holdsNumbers), skipped.findLastIndex(holdsNumbers)])
  return [...ends].filter((end) => {
    const filled = measures.filter((values) => values[end])
    const terms = filled.map((values) => termsOf(values, end, skipped)).filter((count) => count >= 3)
    if (terms.length === 0) return false
    // Few terms, or one column among very many, may add up by chance.
    const most = Math.max(...terms)
    if (terms.length > 1 && terms.length * 2 >= filled.length) return true
    return (most >= 8 && terms.length * 20 >= filled.length) || lacksLabel(end)
  })
}

/** How many other values add up to that of `total`, or 0 if they do not. */
function termsOf(values: Measure, total: number, skipped: Uint8Array): number {
  const size = Math.abs(values[total])
  let sum = 0
  let terms = 0
  for (let row = 0; row < values.length; row++) {
    if (row === total || skipped[row] || !values[row]) continue
    // This ends the search within a few rows of an ordinary column.
    if (Math.abs(values[row]) >= size) return 0
    sum += values[row]
    terms++
  }
  return agrees(values[total], sum, 1e-4) ? terms : 0
}

const LONGEST_GROUP = 10_000

/** Rows that cut the whole column into groups and add up each: below their groups with step 1, above with −1. */
export function groupTotals(values: Measure, step: 1 | -1): number[] {
  const totals: number[] = []
  let [sum, terms, length, whole] = [0, 0, 0, 0]
  const first = step > 0 ? 0 : values.length - 1
  for (let row = first; row >= 0 && row < values.length; row += step) {
    if (++length > LONGEST_GROUP || values[row] < 0) return []
    if (terms > 1 && agrees(values[row], sum, 1e-9)) {
      totals.push(row)
      whole += sum
      sum = terms = length = 0
    } else if (values[row]) {
      sum += values[row]
      terms++
    }
  }
  const complete = terms === 0 || (terms === 1 && agrees(sum, whole, 1e-9))
  // A design that repeats 1, 2, 3 adds up too, but always to the same.
  const distinct = new Set(totals.map((row) => values[row])).size
  return complete && distinct >= 3 && distinct * 10 > Math.min(totals.length, 100) ? totals : []
}

/** Sums that a labelled row may hold, over the rows that are not `skipped`. */
export class PartialSums {
  private readonly sums: Float64Array
  private readonly terms: Int32Array
  private readonly keyed = new Map<number, { sum: number; terms: number }>()

  /** Rows with equal `keys` agree in everything but the label. */
  constructor(
    private readonly values: Measure,
    skipped: Uint8Array,
    private readonly keys: Int32Array,
    labelled: number[],
  ) {
    this.sums = new Float64Array(values.length + 1)
    this.terms = new Int32Array(values.length + 1)
    for (const row of labelled) this.keyed.set(keys[row], { sum: 0, terms: 0 })
    for (let row = 0; row < values.length; row++) {
      const value = skipped[row] ? 0 : values[row] || 0
      this.sums[row + 1] = this.sums[row] + value
      this.terms[row + 1] = this.terms[row] + (value ? 1 : 0)
      const peers = value ? this.keyed.get(keys[row]) : undefined
      if (!peers) continue
      peers.sum += value
      peers.terms++
    }
  }

  /** The most terms that add up to the row's value, among its peers or in a range [start, end); −1 if none do. */
  termsOf(row: number, ranges: [number, number][]): number {
    const candidates = ranges.map(([start, end]) => ({
      sum: this.sums[end] - this.sums[start],
      terms: this.terms[end] - this.terms[start],
    }))
    candidates.push(this.keyed.get(this.keys[row]) ?? { sum: 0, terms: 0 })
    return Math.max(...candidates.map(({ sum, terms }) => (agrees(this.values[row], sum, 2e-3) ? terms : -1)))
  }
}
