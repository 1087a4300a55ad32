/** Class totals and the Gini split cost. */
import { MOST_SUBSET_LEVELS } from '../../kernels/constants.js'
import { LIMITS } from '../../limits.js'
import { withScratch } from '../../stats/scratch.js'
import type { SplitCost } from '../../tree/fitter.js'

/** What a row counts for: its class's factor, times its case weight if there are any. */
export interface Masses {
  labels: Int32Array
  factors: number[]
  weight: Float64Array | undefined
}

/** Gini impurity is 1 − Σp², so the cost is minus each side's Σ mass² over its mass, which one row changes in one term. */
export const classCounter = withScratch((capacity) => {
  const totals = new Float64Array(capacity)
  const left = new Float64Array(capacity)
  const right = new Float64Array(capacity)
  const factorOf = new Float64Array(capacity)
  /** The left side's mass and sum of squares, then the right's. */
  const sums = new Float64Array(4)
  let masses: Masses
  let counted: Int32Array | undefined

  /** Leaves each class's case weight in `totals`. */
  function count(rows: Int32Array, { labels, factors, weight }: Masses): Float64Array {
    const n = rows.length
    for (let j = 0; j < factors.length; j++) totals[j] = 0
    if (weight) for (let i = 0; i < n; i++) totals[labels[rows[i]]] += weight[rows[i]]
    else for (let i = 0; i < n; i++) totals[labels[rows[i]]]++
    counted = rows
    return totals
  }

  const gini: SplitCost & { subsetLimit: number } = {
    subsetLimit: 2,
    reset(rows) {
      // The node's own fit has usually just counted these rows.
      if (rows !== counted) count(rows, masses)
      sums[0] = sums[1] = sums[2] = sums[3] = 0
      for (let j = masses.factors.length - 1; j >= 0; j--) {
        left[j] = 0
        right[j] = totals[j] * factorOf[j]
        sums[2] += right[j]
        sums[3] += right[j] * right[j]
      }
    },
    move(rows, from, to, direction) {
      const { labels, weight } = masses
      let moved = 0
      let leftSquares = 0
      let rightSquares = 0
      for (let i = from; i < to; i++) {
        const row = rows[i]
        const label = labels[row]
        const amount = direction * factorOf[label] * (weight ? weight[row] : 1)
        moved += amount
        leftSquares += amount * (2 * left[label] + amount)
        rightSquares += amount * (amount - 2 * right[label])
        left[label] += amount
        right[label] -= amount
      }
      sums[0] += moved
      sums[1] += leftSquares
      sums[2] -= moved
      sums[3] += rightSquares
    },
    cost() {
      const least = 1e-9 * (sums[0] + sums[2])
      return -(sums[0] > least ? sums[1] / sums[0] : 0) - (sums[2] > least ? sums[3] / sums[2] : 0)
    },
  }

  function costFor(own: Masses, classesPresent: number): SplitCost {
    if (own !== masses) factorOf.set(own.factors)
    masses = own
    // With two classes the best subset is found by ordering the levels.
    gini.subsetLimit = classesPresent > 2 ? MOST_SUBSET_LEVELS : 2
    return gini
  }
  return { count, costFor }
}, LIMITS.classes)
