/** Finds the cheapest split on one variable, in a node that `weighNode` has prepared. */
import { CLASSES } from '../constants'
import { node, Variable, variableAt } from '../table'
import { tally } from '../tally'
import { costOfWhole } from './costs'
import { found } from './found'
import { findLevels } from './levels'
import { arrangePromising } from './promising'
import { arrange, runs } from './runs'
import { findThreshold } from './thresholds'

/** From this many rows, bounding the bins costs less than sorting. */
const MANY_ROWS = 400

/** False if no split of the runs leaves `minNode` rows on each side. */
export function searchRuns(variable: Variable, minNode: i32, attained: f64): bool {
  found.cost = Infinity
  if (runs.count < 2) return false
  if (variable.categorical) findLevels(minNode)
  else findThreshold(minNode, attained > 0 ? attained : -Infinity)
  return found.cost < Infinity
}

export function search(index: i32, minNode: i32): bool {
  const variable = variableAt(index)
  if (variable.binned && !variable.exact && tally.kind !== CLASSES && node.size >= MANY_ROWS)
    return searchRuns(variable, minNode, arrangePromising(variable, minNode))
  arrange(variable)
  return searchRuns(variable, minNode, 0)
}

/** How much less the split just found costs than the node left whole. */
export function gainOfFound(): f64 {
  return costOfWhole() - found.cost
}

export function foundAt(): usize {
  return changetype<usize>(found)
}
