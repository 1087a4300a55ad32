/** Several responses at once (Loh and Zheng 2013). The loss is their weighted mean squared error in standard units. */

import { EigenvalueDecomposition, Matrix } from 'ml-matrix'
import type { Problem } from '../../problem/problem.js'
import { gather, standardDeviation, sum } from '../../stats/order.js'
import { combine, dot } from '../../stats/regression/solver.js'
import { scoreTest, signedRoot, summedTest } from '../../stats/score.js'
import { summedCost } from '../../tree/costs.js'
import type { Learner } from '../../tree/fitter.js'
import { MeanCost } from '../split-costs.js'
import { type Part, type Parted, withArms } from '../subgroups/arms.js'
import { labelPatterns } from './patterns.js'

interface MeansFit {
  loss: number
  means: number[]
}

/** Scores on the principal components that have any variance. */
function principalComponents(centered: Float64Array[], weight: Float64Array): Float64Array[] {
  const covariance = new Matrix(centered.map((a) => centered.map((b) => dot(a, b, weight))))
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true })
  return realEigenvalues.flatMap((variance, k) =>
    variance > 1e-10 * covariance.trace()
      ? [combine(centered, [...centered.keys()], eigenvectorMatrix.getColumn(k), new Float64Array(weight.length))]
      : [],
  )
}

export function multiresponseLearner(problem: Problem): Learner {
  const { response, options, rules, rowCount } = problem
  const { y, weight, names } = response
  const given = options.responseWeights ?? y.map(() => 1)
  const shares = given.map((share) => share / sum(given))
  const missingSign = +(options.selection === 'multivariate' && options.missingSign === 'above')
  const labels = new Int32Array(rowCount)
  const tested = new Float64Array(rowCount)
  const amounts = y.map(() => ({ residuals: new Float64Array(rowCount), weights: new Float64Array(rowCount) }))
  const cost = {
    ...summedCost(amounts.map(({ residuals, weights }) => new MeanCost(residuals, weights))),
    subsetLimit: 9,
  }

  /** A response that no row of the node has takes the fallback. */
  const meansOf = (rows: Int32Array, fallback: number[] | undefined): number[] =>
    y.map((values, k) => {
      let total = 0
      let weights = 0
      for (let i = 0; i < rows.length; i++) {
        if (Number.isNaN(values[rows[i]])) continue
        total += weight[rows[i]] * values[rows[i]]
        weights += weight[rows[i]]
      }
      return weights > 0 ? total / weights : (fallback?.[k] ?? 0)
    })

  return withArms(problem, (sample): Parted<MeansFit> => {
    const scales = y.map((values) =>
      options.noStandardize
        ? 1
        : standardDeviation(gather(values, sample).filter((value) => !Number.isNaN(value))) || 1,
    )
    const factors = shares.map((share, k) => share / scales[k] ** 2)
    function losses(rows: Int32Array, { means }: Pick<MeansFit, 'means'>): Float64Array {
      const result = new Float64Array(rows.length)
      y.forEach((values, k) => {
        for (let i = 0; i < rows.length; i++) {
          const residual = values[rows[i]] - means[k]
          if (!Number.isNaN(residual)) result[i] += factors[k] * weight[rows[i]] * residual * residual
        }
      })
      return result
    }
    function parts(rows: Int32Array, { means }: MeansFit): Part[] {
      amounts.forEach(({ residuals, weights }, k) => {
        for (let i = 0; i < rows.length; i++) {
          const row = rows[i]
          const present = !Number.isNaN(y[k][row])
          weights[row] = present ? factors[k] * weight[row] : 0
          residuals[row] = present ? weights[row] * (y[k][row] - means[k]) : 0
        }
      })
      return amounts
    }
    return {
      fit(rows, parent) {
        const means = meansOf(rows, parent?.means)
        return { means, loss: sum(losses(rows, { means })) }
      },
      contrast(rows, { means }) {
        const centered = y.map((values, k) => {
          const column = gather(values, rows)
          for (let i = 0; i < column.length; i++) column[i] = (column[i] - means[k]) / scales[k]
          return column
        })
        const columns = options.pca ? principalComponents(centered, gather(weight, rows)) : centered
        const signs = columns.map((column) => {
          const own = new Uint8Array(column.length)
          for (let i = 0; i < own.length; i++) own[i] = Number.isNaN(column[i]) ? missingSign : +(column[i] > 1e-12)
          return own
        })
        const labelCount = labelPatterns(rows, signs, labels)
        if (options.selection === 'multivariate') return { labels, labelCount }
        const tests = columns.map((column, k) => {
          for (let i = 0; i < rows.length; i++)
            tested[rows[i]] =
              options.variableTest === 'score' || Number.isNaN(column[i]) ? signedRoot(column[i]) : signs[k][i]
          return scoreTest(rows, { values: tested }, rules.weight)
        })
        return {
          labels,
          labelCount,
          test: summedTest(tests, options.pca ? undefined : shares.map((share) => share * y.length)),
        }
      },
      parts,
      splitCost(rows, fit) {
        parts(rows, fit)
        return cost
      },
      losses,
      leaf: (fit) => fit.means,
      outcome: (leaves) => ({ family: 'multiresponse', responses: names, leaves: leaves as number[][] }),
      describe: (_, fit) => ({ values: fit.means }),
    }
  })
}
