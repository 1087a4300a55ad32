import type { Problem } from '../../problem/problem.js'
import type { Columns, Loss } from '../loss.js'
import { Classification } from './learner.js'

/** Log loss, with the priors in the weights. Two classes share one score. */
export function classLoss(problem: Problem): Loss {
  const { labels, classes } = problem.response
  const fitter = new Classification(problem, problem.rows)
  const weight = new Float64Array(problem.rowCount)
  for (const row of problem.rows) weight[row] = fitter.massOf(row)
  const first = classes.length === 2 ? 1 : 0
  const outputs = classes.length - first
  const shares = new Float64Array(classes.length)

  function fillShares(scores: Columns, row: number): void {
    if (first === 1) {
      shares[1] = 1 / (1 + Math.exp(-scores[0][row]))
      shares[0] = 1 - shares[1]
      return
    }
    let total = 0
    for (let j = 0; j < outputs; j++) {
      shares[j] = Math.exp(scores[j][row])
      total += shares[j]
    }
    for (let j = 0; j < outputs; j++) shares[j] /= total
  }

  return {
    outputs,
    logarithmic: true,
    weight: problem.rows.some((row) => weight[row] !== weight[problem.rows[0]]) ? weight : undefined,
    on: (rows) => ({
      start() {
        const totals = classes.map(() => 0.5)
        for (const row of rows) totals[labels[row]] += weight[row]
        return totals.slice(first).map((total) => Math.log(total / (first === 1 ? totals[0] : rows.length)))
      },
      differentiate(drawn, scores, gradients, curvatures) {
        for (let i = 0; i < drawn.length; i++) {
          const row = drawn[i]
          fillShares(scores, row)
          for (let k = 0; k < outputs; k++) {
            const share = shares[k + first]
            gradients[k][row] = weight[row] * (+(labels[row] === k + first) - share)
            curvatures[k][row] = weight[row] * (share * (1 - share) + 1e-9)
          }
        }
      },
      total(scores) {
        let total = 0
        for (let i = 0; i < rows.length; i++) {
          fillShares(scores, rows[i])
          total -= weight[rows[i]] * Math.log(shares[labels[rows[i]]] + 1e-15)
        }
        return total
      },
      settle: () => ({ outcome: fitter.outcome([]) }),
    }),
  }
}
