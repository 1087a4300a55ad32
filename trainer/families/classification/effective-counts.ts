/** How many independent rows a leaf's class shares are worth, for Wilson's limits (Korn and Graubard 1998). */
import { correlationWithin, designEffect, unitsOf, varianceOf, widening } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'

interface Share {
  /** The variance of one row's class indicator. */
  spread: number
  influence: Float64Array
}

/** The share of each class that is present and not alone. Of two, either says all. */
function* sharesIn({ response: { labels, weight } }: Problem, rows: Int32Array): Generator<Share> {
  const weights = gather(weight, rows)
  const total = sum(weights)
  const present = [...new Set(gather(labels, rows))]
  for (const label of present.length > 2 ? present : present.slice(1)) {
    const share = sum(weights.filter((_, i) => labels[rows[i]] === label)) / total
    yield {
      spread: share * (1 - share),
      influence: weights.map((w, i) => (w * (+(labels[rows[i]] === label) - share)) / total),
    }
  }
}

/** The largest correlation of any class within groups, over all the rows. */
function overallCorrelation(problem: Problem): number {
  const { design, rows, response } = problem
  const units = unitsOf(design, rows)
  const weights = gather(response.weight, rows)
  const total = sum(weights)
  return Math.max(
    0,
    ...Array.from(sharesIn(problem, rows), ({ spread, influence }) =>
      correlationWithin(
        units,
        influence,
        weights.map((w) => (w * Math.sqrt(spread)) / total),
      ),
    ),
  )
}

/**
 * Never more than Kish's number, (Σw)² / Σw². A leaf of one class or one group cannot show how alike a group's rows
 * are, so it takes that from the whole table.
 */
export function effectiveSizes(problem: Problem, leaves: Int32Array[]): number[] {
  const { design, response, options } = problem
  let correlation: number | undefined
  return leaves.map((rows) => {
    const weights = gather(response.weight, rows)
    const kish = sum(weights) ** 2 / sum(weights.map((w) => w * w))
    if (options.standardErrors === 'model') return kish
    const sizes = Array.from(sharesIn(problem, rows), ({ spread, influence }) => {
      const found = varianceOf(design, rows, influence)
      return found ? [Math.max(1, spread / found.variance / widening(found.df))] : []
    }).flat()
    if (sizes.length > 0) return Math.min(kish, ...sizes)
    correlation ??= design.groups ? overallCorrelation(problem) : 0
    return kish / designEffect(design, rows, correlation)
  })
}
