/** Poisson deviance. */

import { boundedExp } from '../../../shared/leaves/line.js'
import type { Problem } from '../../problem/problem.js'
import { exposureOf } from '../../problem/response.js'
import { poissonDeviance } from '../../stats/losses.js'
import type { Loss } from '../loss.js'
import { rateOutcome } from './learner.js'

export function countLoss(problem: Problem): Loss {
  const { weight, weighted } = problem.response
  const [y] = problem.response.y
  const exposure = exposureOf(problem)
  const meanAt = (row: number, scores?: Float64Array): number => exposure[row] * (scores ? boundedExp(scores[row]) : 1)
  return {
    outputs: 1,
    logarithmic: true,
    weight: weighted ? weight : undefined,
    on(rows) {
      /** Observed over expected. */
      function levelOf(scores?: Float64Array): number {
        let [observed, expected] = [0, 0]
        for (let i = 0; i < rows.length; i++) {
          observed += weight[rows[i]] * y[rows[i]]
          expected += weight[rows[i]] * meanAt(rows[i], scores)
        }
        return (observed || 0.5) / expected
      }
      return {
        start: () => [Math.log(levelOf())],
        differentiate(drawn, [scores], [gradients], [curvatures]) {
          for (let i = 0; i < drawn.length; i++) {
            const row = drawn[i]
            curvatures[row] = weight[row] * meanAt(row, scores)
            gradients[row] = weight[row] * y[row] - curvatures[row]
          }
        },
        total([scores]) {
          let total = 0
          for (let i = 0; i < rows.length; i++)
            total += weight[rows[i]] * poissonDeviance(y[rows[i]], meanAt(rows[i], scores))
          return total
        },
        settle: ([scores]) => ({ outcome: rateOutcome(problem, []), shift: [Math.log(levelOf(scores))] }),
        rates() {
          const level = levelOf()
          return [{ events: y, expected: exposure.map((own) => own * level) }]
        },
      }
    },
  }
}
