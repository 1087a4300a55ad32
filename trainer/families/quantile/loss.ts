import { newDrawQuantiles } from '../../problem/design/new-draw.js'
import type { Problem } from '../../problem/problem.js'
import { checkLoss } from '../../stats/losses.js'
import { extent, gather, select, weightedQuantile } from '../../stats/order.js'
import type { Loss } from '../loss.js'

/** Check loss. Its gradient says only which side a row is on, so a leaf steps to the quantile of its residuals. */
export function quantileLoss({ response, options, design, rowCount, rows: trainingRows }: Problem): Loss {
  const { weight, weighted } = response
  const [y] = response.y
  const quantiles = options.quantiles as number[]
  const scratch = new Float64Array(rowCount)

  function step(output: number, rows: Int32Array, scores?: Float64Array): number {
    const { length } = rows
    for (let i = 0; i < length; i++) scratch[i] = y[rows[i]] - (scores ? scores[rows[i]] : 0)
    return weighted
      ? weightedQuantile(scratch.subarray(0, length), gather(weight, rows), quantiles[output])
      : select(scratch, length, Math.floor(length * quantiles[output]))
  }

  return {
    outputs: quantiles.length,
    logarithmic: false,
    weight: weighted ? weight : undefined,
    range: extent(y, trainingRows),
    step,
    calibrate: (rows, scores) =>
      quantiles.map((tau, q) => {
        if (options.quantileCalibration === 'none' || tau === 0.5) return 0
        const misses = Float64Array.from(rows, (row) => y[row] - scores[q][row])
        return newDrawQuantiles(design, rows, misses)(tau)
      }),
    on: (rows) => ({
      start: () => quantiles.map((_, q) => step(q, rows)),
      differentiate(drawn, scores, gradients, curvatures) {
        quantiles.forEach((tau, q) => {
          for (let i = 0; i < drawn.length; i++) {
            const row = drawn[i]
            gradients[q][row] = y[row] === scores[q][row] ? 0 : weight[row] * (tau - +(y[row] < scores[q][row]))
            curvatures[q][row] = weight[row]
          }
        })
      },
      total(scores) {
        let total = 0
        quantiles.forEach((tau, q) => {
          for (let i = 0; i < rows.length; i++)
            total += weight[rows[i]] * checkLoss(y[rows[i]] - scores[q][rows[i]], tau)
        })
        return total
      },
      settle: () => ({ outcome: { family: 'quantile', quantiles, leaves: [] } }),
    }),
  }
}
