/** The bins of a profile. Each holds several training rows, and no edge is a row's value. */

const MOST_BINS = 10
const LEAST_ROWS = 10
/** Rarer levels are pooled, since which of them come first in a sample is mostly chance. */
const LEAST_LEVEL_SHARE = 0.02

/** The number with the fewest digits that lies strictly between two others, if there is one. */
function shortestBetween(low: number, high: number): number | undefined {
  if (low < 0 && high > 0) return 0
  for (let digits = 1; digits <= 17; digits++) {
    const value = Number((low / 2 + high / 2).toPrecision(digits))
    if (value > low && value < high) return value
  }
  return undefined
}

/** Cuts into bins of about equal size. A value that many rows share gets a bin of its own. */
export function cutsOf(values: Float64Array): number[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort()
  const size = Math.max(LEAST_ROWS, Math.floor(sorted.length / MOST_BINS))
  const cuts: number[] = []
  for (let at = LEAST_ROWS, start = 0; at <= sorted.length - LEAST_ROWS; at++) {
    if (sorted[at - 1] === sorted[at] || at - start < LEAST_ROWS) continue
    const [tieEnds, tieBegins] = [sorted[at - size] === sorted[at - 1], sorted[at + size - 1] === sorted[at]]
    const isFull = at - start >= size && sorted.length - at >= size / 2
    const cut = tieEnds || tieBegins || isFull ? shortestBetween(sorted[at - 1], sorted[at]) : undefined
    if (cut === undefined) continue
    cuts.push(cut)
    start = at
  }
  return cuts
}

/** The commonest levels, given each one's number of rows. */
export function commonLevels(counts: Int32Array, rows: number): number[] {
  const least = Math.max(LEAST_ROWS, counts.length > MOST_BINS ? LEAST_LEVEL_SHARE * rows : 0)
  return [...counts.keys()]
    .filter((level) => counts[level] >= least)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, 2 * MOST_BINS)
}
