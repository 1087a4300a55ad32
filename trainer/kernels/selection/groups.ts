/**
 * Divides a node's rows into a few groups by one variable; missing is always a group of its own. Each function fills
 * `groups` and returns a bound on their number, or 0 if the variable is constant in the node.
 */
import { List } from '../list'
import { buffers, gatherBins, gatherKeys, node, Variable, variableAt } from '../table'
import { binSizes, cutBins, groupOfBin, suitsBins } from './cut-bins'
import { cutKeys, groupOf, MISSING } from './cut-keys'

/** Renumbers the first n codes in order of appearance, so that absent ones cost nothing. Fills `originals`. */
export function renumber(codes: List<i32>, n: i32): i32 {
  const renumbered = buffers.renumbered
  const originals = buffers.originals
  let count = 0
  for (let i = 0; i < n; i++) {
    const code = codes[i]
    if (renumbered[code] === 0) {
      originals[count] = code
      renumbered[code] = ++count
    }
    codes[i] = renumbered[code] - 1
  }
  for (let k = 0; k < count; k++) renumbered[originals[k]] = 0
  return count
}

/** By the numbers in `keys`. */
export function groupKeys(): i32 {
  const keys = buffers.keys
  const groups = buffers.groups
  const n = node.size
  if (!cutKeys(n)) return 0
  for (let i = 0; i < n; i++) groups[i] = groupOf(keys[i])
  return MISSING + 1
}

/** By the variable's values, and never its bins. */
export function groupExactly(variable: Variable): i32 {
  gatherKeys(variable)
  if (!variable.categorical) return groupKeys()
  const keys = buffers.keys
  const groups = buffers.groups
  for (let i = 0, n = node.size; i < n; i++) groups[i] = keys[i] >= 0 ? (keys[i] as i32) : variable.binCount
  const count = renumber(groups, node.size)
  return count > 1 ? count : 0
}

export function groupVariable(index: i32): i32 {
  const variable = variableAt(index)
  if (!suitsBins(variable, 3)) return groupExactly(variable)
  gatherBins(variable, binSizes)
  const groupCount = cutBins(variable)
  if (groupCount < 0) return groupExactly(variable)
  const groups = buffers.groups
  for (let i = 0, n = node.size; i < n; i++) groups[i] = groupOfBin[groups[i]]
  return groupCount
}
