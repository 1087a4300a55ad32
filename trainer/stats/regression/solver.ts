/** What the regression solvers have in common. */

/** A design matrix by column, with its response. */
export interface Sample {
  columns: Float64Array[]
  y: Float64Array
  weight: Float64Array
  /** Column 0 is all ones. */
  intercept: boolean
}

export interface Solution {
  /** The columns that were kept, in the order they were asked for; collinear ones are dropped. */
  columns: number[]
  coefficients: number[]
  /** The minimised objective. */
  loss: number
  /** Set when no finite maximum exists, and a penalty gave this one. */
  penalized?: boolean
  /** Where the method has standard errors. */
  covariance?(): number[][] | undefined
}

export interface Solver {
  /** Undefined when no finite fit exists. `start` holds a guess for every column of the sample. */
  solve(columns: number[], start?: number[]): Solution | undefined
  /** Polishes the solution that was finally chosen, where that is too slow to do for every candidate. */
  finish?(chosen: Solution): Solution
  /** The log p-value of the terms that only the larger fit has, where the method has a test. */
  logP?(smaller: Solution, larger: Solution): number
}

/** Writes the fitted values into `out`. */
export function combine(
  all: Float64Array[],
  columns: number[],
  coefficients: ArrayLike<number>,
  out: Float64Array,
): Float64Array {
  out.fill(0)
  for (let k = 0; k < columns.length; k++) {
    const column = all[columns[k]]
    const coefficient = coefficients[k]
    if (coefficient !== 0) for (let i = 0; i < out.length; i++) out[i] += coefficient * column[i]
  }
  return out
}

export function dot(a: Float64Array, b: Float64Array, weight: Float64Array): number {
  let total = 0
  for (let i = 0; i < weight.length; i++) total += a[i] * b[i] * weight[i]
  return total
}
