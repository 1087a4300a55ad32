/** What boosting sums over a set of rows, and the step that follows from the sums. */

/** A leaf's step is shrunk as if it had this many more rows, with no gradient. */
const RIDGE_ROWS = 3

/** By row. Gradients point downhill, and they and the curvatures include the weights. */
export interface Derivatives {
  gradients: Float64Array
  curvatures: Float64Array
  /** Absent when every row weighs one. */
  weight: Float64Array | undefined
}

export interface Totals {
  rows: number
  gradient: number
  curvature: number
  /** Of weight × curvature, which is the variance of the summed gradient up to a factor. */
  variance: number
  /** Of the squared gradients. */
  squares: number
}

export function totalsOf(rows: Int32Array, { gradients, curvatures, weight }: Derivatives): Totals {
  let [gradient, curvature, variance, squares] = [0, 0, 0, 0]
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]
    gradient += gradients[row]
    curvature += curvatures[row]
    variance += weight ? weight[row] * curvatures[row] : curvatures[row]
    squares += gradients[row] * gradients[row]
  }
  return { rows: rows.length, gradient, curvature, variance, squares }
}

export const difference = (whole: Totals, part: Totals): Totals => ({
  rows: whole.rows - part.rows,
  gradient: whole.gradient - part.gradient,
  curvature: whole.curvature - part.curvature,
  variance: whole.variance - part.variance,
  squares: whole.squares - part.squares,
})

/**
 * What a gradient is divided by to give a step: the curvature plus a ridge. The ridge is measured by the leaf's own
 * rows, so that light rows and small counts are shrunk no more than others. On a log scale it is at least one event.
 */
export function stiffness(rows: number, curvature: number, variance: number, logarithmic: boolean): number {
  const typicalWeight = variance / curvature
  return curvature + Math.max((logarithmic ? 1 : RIDGE_ROWS) * typicalWeight, (RIDGE_ROWS * curvature) / rows)
}
