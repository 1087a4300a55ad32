/** One round of the baseline for leaves that each have one risk, in two passes over the rows. */
import { boundedExp } from '../../../shared/leaves/line.js'
import type { Response } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import { rateShrinker } from '../poisson/learner.js'
import type { RiskSets } from './baseline.js'

function weightedTotal(rows: Int32Array, weight: Float64Array, values: Float64Array): number {
  let total = 0
  for (let i = 0; i < rows.length; i++) total += weight[rows[i]] * values[rows[i]]
  return total
}

/** One iteration: takes a hazard, as `pointOf` writes it, and gives the next. */
export function constantRisksStep(
  sets: RiskSets,
  leaves: Int32Array[],
  { weight, y: [event] }: Response,
): (point: Float64Array) => Float64Array {
  const counts = leaves.map((rows) => weightedTotal(rows, weight, event))
  const exposure = new Float64Array(weight.length)
  return (point) => {
    sets.exposure(sets.hazardAt(point), exposure)
    const exposed = leaves.map((rows) => weightedTotal(rows, weight, exposure))
    const { shrunk } = rateShrinker(sum(counts), sum(exposed), sets.meanWeight)
    const risks = counts.map((count, k) => boundedExp(Math.log(shrunk(count, exposed[k]))))
    return sets.pointOf(sets.hazardByLeaf(leaves, risks))
  }
}
