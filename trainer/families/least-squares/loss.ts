import type { Problem } from '../../problem/problem.js'
import { extent } from '../../stats/order.js'
import type { Loss } from '../loss.js'

export function meanLoss({ response, rows: trainingRows }: Problem): Loss {
  const { weight } = response
  const [y] = response.y
  return {
    outputs: 1,
    logarithmic: false,
    weight: response.weighted ? weight : undefined,
    range: extent(y, trainingRows),
    on: (rows) => ({
      start() {
        let [total, weights] = [0, 0]
        for (const row of rows) {
          total += weight[row] * (y[row] - y[rows[0]])
          weights += weight[row]
        }
        return [y[rows[0]] + total / weights]
      },
      differentiate(drawn, [scores], [gradients], [curvatures]) {
        for (let i = 0; i < drawn.length; i++) {
          const row = drawn[i]
          gradients[row] = weight[row] * (y[row] - scores[row])
          curvatures[row] = weight[row]
        }
      },
      total([scores]) {
        let total = 0
        for (let i = 0; i < rows.length; i++) {
          const residual = y[rows[i]] - scores[rows[i]]
          total += weight[rows[i]] * residual * residual
        }
        return total
      },
      settle: () => ({ outcome: { family: 'least-squares', leaves: [] } }),
    }),
  }
}
