/** A survival ensemble has a score for each cause in each period, and tree t belongs to score t modulo their number. */
import { evaluateLine } from '../leaves/line.js'
import type { Line } from '../model.js'

export interface Scored {
  family: string
  causes?: string[]
  periods?: number[]
}

export const periodCount = ({ periods }: Scored): number => (periods?.length ?? 0) + 1

/** Score c × periods + j is the log relative hazard of cause c in period j. */
export const hazardScoreCount = (model: Scored): number => (model.causes?.length ?? 1) * periodCount(model)

/** Each score is the weighted mean over its own trees. A leaf that is a list holds all the scores already. */
export function scoreReader(
  model: Scored & { leaves: (Line | number[])[]; leafWeights?: number[] },
): (leaves: ArrayLike<number>, values: Float64Array) => number[] {
  const { leaves: table, leafWeights } = model
  const count = hazardScoreCount(model)
  return (leaves, values) => {
    const first = table[leaves[0]]
    if (Array.isArray(first)) return first
    const scores: number[] = []
    for (let k = 0; k < count; k++) {
      let [total, weights] = [0, 0]
      for (let t = k; t < leaves.length; t += count) {
        const weight = leafWeights ? leafWeights[leaves[t]] : 1
        total += weight * evaluateLine(table[leaves[t]] as Line, values)
        weights += weight
      }
      scores.push(total / weights)
    }
    return scores
  }
}
