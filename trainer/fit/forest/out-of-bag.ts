/** Each row predicted by only the trees that did not see it. */
import type { Leaf, Shares } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import type { Held } from '../validation/ensemble.js'
import type { Member } from './members.js'

export class OutOfBag {
  private readonly width: number
  private readonly totals: Float64Array
  private readonly votes: Float64Array

  constructor(
    private readonly problem: Problem,
    private readonly outputs: number,
  ) {
    this.width = Math.max(outputs, problem.response.classes.length)
    this.totals = new Float64Array(problem.rowCount * this.width)
    this.votes = new Float64Array(problem.rowCount * outputs)
  }

  add({ flat, leftOut, reached, output }: Member): void {
    const { totals, votes, width, outputs } = this
    for (let i = 0; i < leftOut.length; i++) {
      const row = leftOut[i]
      const leaf = flat.leaves[reached[i]] as number | Shares
      const weight = flat.leafWeights?.[reached[i]] ?? 1
      votes[row * outputs + output] += weight
      if (typeof leaf === 'number') totals[row * width + output] += weight * leaf
      else for (let k = 0; k < leaf.length; k += 2) totals[row * width + leaf[k]] += weight * leaf[k + 1]
    }
  }

  held(): Held {
    const { problem, totals, votes, width, outputs } = this
    const placesOf = (row: number): number[] => Array.from({ length: outputs }, (_, k) => row * outputs + k)
    function leafAt(row: number): Leaf {
      if (outputs > 1) return placesOf(row).map((at) => totals[at] / votes[at])
      if (problem.response.classes.length === 0) return totals[row] / votes[row]
      const shares: Shares = []
      for (let j = 0; j < width; j++) shares.push(j, totals[row * width + j] / votes[row])
      return shares
    }
    return { rows: problem.rows.filter((row) => placesOf(row).every((at) => votes[at] > 0)), leafAt }
  }
}
