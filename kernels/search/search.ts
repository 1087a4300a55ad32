/** Finds the cheapest split of the weighed node on one variable. */
import { CLASSES } from '../constants'
import { node, variableAt } from '../table'
import { tally } from '../tally'
import { found } from './found'
import { findLevels } from './levels'
import { arrangePromising } from './promising'
import { arrange, runs } from './runs'
import { findThreshold } from './thresholds'

/** From this many rows, bounding the bins costs less than sorting. */
const MANY_ROWS = 600

/** False if no split leaves `minNode` rows on each side. */
export function search(index: i32, minNode: i32): bool {
  const variable = variableAt(index)
  let attained: f64 = -Infinity
  found.cost = Infinity
  if (variable.binned && !variable.exact && tally.kind !== CLASSES && node.size >= MANY_ROWS)
    attained = arrangePromising(variable, minNode)
  else arrange(variable)
  if (runs.count < 2) return false
  if (variable.categorical) findLevels(minNode)
  else findThreshold(minNode, attained > 0 ? attained : -Infinity)
  return found.cost < Infinity
}

export function foundAt(): usize {
  return changetype<usize>(found)
}
