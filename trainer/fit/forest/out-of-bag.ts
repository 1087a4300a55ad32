/** Each row predicted by only the trees that did not see it. */
import type { Leaf, Shares } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import type { Held } from '../validation/ensemble.js'
import type { Member } from './members.js'

export class OutOfBag {
  private readonly width: number
  private readonly totals: Float64Array
  private readonly votes: Float64Array

  constructor(private readonly problem: Problem) {
    this.width = Math.max(1, problem.response.classes.length)
    this.totals = new Float64Array(problem.rowCount * this.width)
    this.votes = new Float64Array(problem.rowCount)
  }

  add({ flat, leftOut, reached }: Member): void {
    const { totals, votes, width } = this
    for (let i = 0; i < leftOut.length; i++) {
      const row = leftOut[i]
      const leaf = flat.leaves[reached[i]] as number | Shares
      const weight = flat.leafWeights?.[reached[i]] ?? 1
      votes[row] += weight
      if (typeof leaf === 'number') totals[row] += weight * leaf
      else for (let k = 0; k < leaf.length; k += 2) totals[row * width + leaf[k]] += weight * leaf[k + 1]
    }
  }

  held(): Held {
    const { problem, totals, votes, width } = this
    function leafAt(row: number): Leaf {
      if (problem.response.classes.length === 0) return totals[row] / votes[row]
      const shares: Shares = []
      for (let j = 0; j < width; j++) shares.push(j, totals[row * width + j] / votes[row])
      return shares
    }
    return { rows: problem.rows.filter((row) => votes[row] > 0), leafAt }
  }
}
