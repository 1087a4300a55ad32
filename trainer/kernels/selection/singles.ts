/** Tests single variables, by the labels or by the residuals. Statistics are on the scale of a χ² with one degree. */
import { List } from '../list'
import { buffers, node, variableAt } from '../table'
import { batch, MOST_BYTES, MOST_VARIABLES, padBatch } from './batch'
import { cutBins, suitsBins } from './cut-bins'
import { groupExactly, groupVariable } from './groups'
import { countLabels, labelsByBins, labelsByGroups, sizeBinsByLabels } from './label-test'
import { residualsByBins, residualsByGroups, sizeBinsByResiduals, sumResiduals } from './score-test'

/** Of the groups in `groups`; −1 if there are none, as when a variable is constant in the node. */
export function testGroups(groupCount: i32, byResiduals: bool): f64 {
  if (groupCount === 0) return -1
  return byResiduals ? residualsByGroups(groupCount) : labelsByGroups(groupCount)
}

function testBatch(byResiduals: bool): void {
  padBatch()
  if (byResiduals) sumResiduals()
  else countLabels()
  for (let k = 0; k < batch.size; k++) {
    const variable = variableAt(batch.variables[k])
    const firstCell = batch.firstCells[k]
    if (byResiduals) sizeBinsByResiduals(variable, firstCell)
    else sizeBinsByLabels(variable, firstCell)
    const groupCount = cutBins(variable)
    let score: f64
    if (groupCount <= 0) score = testGroups(groupCount && groupExactly(variable), byResiduals)
    else if (byResiduals) score = residualsByBins(variable, firstCell, groupCount)
    else score = labelsByBins(variable, firstCell, groupCount)
    buffers.scores[variable.index] = score
  }
  batch.size = 0
  batch.cells = 0
}

/** Writes the variables' statistics to `scores`. */
export function testVariables(variables: List<i32>, count: i32, byResiduals: bool): void {
  const mostCells = MOST_BYTES / (byResiduals ? 32 : 4 * node.labelCount)
  for (let k = 0; k < count; k++) {
    const variable = variableAt(variables[k])
    const cells = variable.binCount + 1
    if (!suitsBins(variable, byResiduals ? 5 : 6 * node.labelCount) || cells > mostCells) {
      buffers.scores[variable.index] = testGroups(groupVariable(variable.index), byResiduals)
      continue
    }
    if (batch.size === MOST_VARIABLES || batch.cells + cells > mostCells) testBatch(byResiduals)
    batch.variables[batch.size] = variable.index
    batch.firstCells[batch.size++] = batch.cells
    batch.cells += cells
  }
  if (batch.size > 0) testBatch(byResiduals)
}
