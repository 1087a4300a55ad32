/** Each row predicted by only the trees that did not see it. */

import { cheapestClass } from '../../shared/families/classification.js'
import type { Shares } from '../../shared/model.js'
import type { Support } from '../../shared/support.js'
import type { Training } from '../../shared/training.js'
import { Classification } from '../learners/classification.js'
import { explainedVariance } from '../learners/means.js'
import { residualTable } from '../learners/residuals.js'
import type { Problem } from '../problem/problem.js'
import type { Member } from './members.js'

export class OutOfBag {
  private readonly width: number
  private readonly totals: Float64Array
  private readonly votes: Int32Array

  constructor(private readonly problem: Problem) {
    this.width = Math.max(1, problem.response.classes.length)
    this.totals = new Float64Array(problem.rowCount * this.width)
    this.votes = new Int32Array(problem.rowCount)
  }

  add({ flat, leftOut, reached }: Member): void {
    const { totals, votes, width } = this
    for (let i = 0; i < leftOut.length; i++) {
      const row = leftOut[i]
      const leaf = flat.leaves[reached[i]] as number | Shares
      votes[row]++
      if (typeof leaf === 'number') totals[row] += leaf
      else for (let k = 0; k < leaf.length; k += 2) totals[row * width + leaf[k]] += leaf[k + 1]
    }
  }

  support(): Support | undefined {
    const { problem, totals, votes } = this
    const [y] = problem.response.y
    if (!y) return undefined
    const residuals = Array.from(
      problem.rows.filter((row) => votes[row] > 0),
      (row) => y[row] - totals[row] / votes[row],
    )
    return { leaves: [], ...residualTable(residuals, problem) }
  }

  statistics(): Partial<Training> {
    const { problem, totals, votes, width } = this
    const { response } = problem
    const rows = problem.rows.filter((row) => votes[row] > 0)
    if (rows.length === 0) return {}
    if (response.classes.length === 0) {
      const loss = rows.reduce(
        (total, row) => total + response.weight[row] * (response.y[0][row] - totals[row] / votes[row]) ** 2,
        0,
      )
      return { oobLoss: loss / rows.length, ...explainedVariance({ ...problem, rows }, [{ fit: { loss } }]) }
    }
    const family = new Classification(problem, problem.rows)
    const confusion = response.classes.map(() => response.classes.map(() => 0))
    let [loss, wrong, weights] = [0, 0, 0]
    for (const row of rows) {
      const predicted = cheapestClass(
        totals.subarray(row * width, (row + 1) * width).map((total) => total / votes[row]),
        family.costs,
      )
      confusion[predicted][response.labels[row]]++
      weights += response.weight[row]
      if (predicted !== response.labels[row]) wrong += response.weight[row]
      loss += family.massOf(row) * family.costOf(predicted, response.labels[row])
    }
    return { oobLoss: loss / rows.length, confusion, ...(response.weighted && { weightedErrorRate: wrong / weights }) }
  }
}
