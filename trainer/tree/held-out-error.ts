/** The standard error of a held-out loss, where rows have weights or groups. */

import { productsAbout, squaresAbout, sum } from '../stats/order.js'

/** What was sampled independently: the groups of the held-out rows, or without groups the rows. */
export interface Units {
  /** By row. */
  unitOf: Int32Array
  /** By unit. */
  weights: Float64Array
}

/** Each unit has a total loss T and a total weight W. */
export interface UnitSums {
  count: number
  /** ΣW and ΣW². */
  weight: number
  weightSquares: number
  /** ΣT² and ΣTW, for each subtree. */
  squares: Float64Array
  products: Float64Array
}

/** The rows of one leaf, and their losses, which are already weighted. */
export interface LeafLosses {
  rows: Int32Array
  losses: Float64Array
}

/** `subtrees` holds the leaves of each. */
export function unitSums({ unitOf, weights }: Units, subtrees: LeafLosses[][]): UnitSums {
  const count = weights.length
  const [squares, products] = [0, 1].map(() => new Float64Array(subtrees.length))
  const totals = new Float64Array(count)
  subtrees.forEach((leaves, k) => {
    totals.fill(0)
    for (const leaf of leaves) for (let i = 0; i < leaf.rows.length; i++) totals[unitOf[leaf.rows[i]]] += leaf.losses[i]
    squares[k] = squaresAbout(totals, 0)
    products[k] = productsAbout(totals, 0, weights, 0)
  })
  return { count, weight: sum(weights), weightSquares: squaresAbout(weights, 0), squares, products }
}

/** That of a ratio, ΣT / ΣW, as in a survey. `at` holds the subtree of each fold. */
export function ratioError(folds: UnitSums[], at: number[], loss: number): number {
  const count = sum(folds.map((fold) => fold.count))
  const squares = folds.map(
    (fold, f) => fold.squares[at[f]] - 2 * loss * fold.products[at[f]] + loss * loss * fold.weightSquares,
  )
  return Math.sqrt((Math.max(0, sum(squares)) * count) / Math.max(1, count - 1)) / sum(folds.map((fold) => fold.weight))
}
