/** Weighted least squares with a mean for each cell, which is one arm of one stratum, and slopes that the cells share. */
import { gather } from '../../stats/order.js'
import { Cholesky } from '../../stats/regression/cholesky.js'
import { crossProducts } from '../../stats/regression/cross-products.js'
import { meanOf, rowsOf, type Stratum } from './balance.js'

export interface Regression {
  /** The terms that are not collinear, by row, and their slopes. */
  terms: Float64Array[]
  slopes: number[]
  /** By position in `rowsOf`: those terms less their cells' means, and the residuals. */
  centered: Float64Array[]
  residuals: Float64Array
  /** Of the centred terms' weighted cross products. */
  cholesky: Cholesky
}

export function withinCells(values: Float64Array, strata: Stratum[], weight: Float64Array): Float64Array {
  const result = gather(values, rowsOf(strata))
  let at = 0
  for (const cell of strata.flat()) {
    const center = meanOf(values, cell, weight)
    for (const end = at + cell.length; at < end; at++) result[at] -= center
  }
  return result
}

/** Subtracts the columns, each times its coefficient. */
export function less(values: Float64Array, columns: Float64Array[], coefficients: number[]): Float64Array {
  const result = values.slice()
  columns.forEach((column, k) => {
    for (let i = 0; i < result.length; i++) result[i] -= coefficients[k] * column[i]
  })
  return result
}

export function regress(y: Float64Array, terms: Float64Array[], strata: Stratum[], weight: Float64Array): Regression {
  const columns = [...terms, y].map((values) => withinCells(values, strata, weight))
  const product = crossProducts(columns, gather(weight, rowsOf(strata)))
  const cholesky = new Cholesky().factor([...terms.keys()], product, () => 1e-9 * columns[0].length)
  const { kept } = cholesky
  const slopes = cholesky.backward(cholesky.forward(kept.map((term) => product(term, terms.length))))
  const centered = kept.map((term) => columns[term])
  const residuals = less(columns[terms.length], centered, slopes)
  return { terms: kept.map((term) => terms[term]), slopes, centered, residuals, cholesky }
}
