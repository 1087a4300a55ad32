/** Weighted least squares by the normal equations. Callers centre their columns, which keeps those well conditioned. */

import { logFTail } from '../tails.js'
import { Cholesky, sumOfSquares } from './cholesky.js'
import { crossProducts } from './cross-products.js'
import { dot, type Sample, type Solver } from './solver.js'

/** `extra` is the squared error and the degrees of freedom within rows that stand for cells of a larger sample. */
export function leastSquares({ columns: design, y, weight, intercept }: Sample, extra = { loss: 0, df: 0 }): Solver {
  const origin = intercept ? dot(y, design[0], weight) / dot(design[0], design[0], weight) : 0
  const centered = new Float64Array(y.length)
  for (let i = 0; i < y.length; i++) centered[i] = y[i] - origin
  const response = design.length
  const product = crossProducts([...design, centered], weight)
  const total = product(response, response)
  const cholesky = new Cholesky()
  const residualDf = (columns: number[]): number => y.length + extra.df - columns.length

  return {
    solve(asked) {
      const columns = cholesky.factor(asked, product).kept
      const z = cholesky.forward(columns.map((column) => product(response, column)))
      const unexplained = total - sumOfSquares(z)
      const loss = extra.loss + (unexplained > 1e-13 * total ? unexplained : 0)
      const coefficients = cholesky.backward(z)
      if (intercept) coefficients[0] += origin
      const covariance = (): number[][] | undefined => {
        if (residualDf(columns) < 1) return undefined
        return cholesky
          .factor(columns, product)
          .inverse()
          .map((row) => row.map((value) => (value * loss) / residualDf(columns)))
      }
      return { columns, coefficients, loss, covariance }
    },
    logP(smaller, larger) {
      const added = larger.columns.length - smaller.columns.length
      const df = residualDf(larger.columns)
      return added < 1 || df < 1 ? 0 : logFTail((smaller.loss - larger.loss) / added / (larger.loss / df), added, df)
    },
  }
}
