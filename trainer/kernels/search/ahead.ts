/** Judges cuts of the loaded node on one variable by the best splits of their two sides on another. */
import { MOST_ROWS_AHEAD } from '../constants'
import { List, Pairs } from '../list'
import { buffers, gatherKeys, node, Variable, variableAt } from '../table'
import { costOfWhole } from './costs'
import { found } from './found'
import { entryAt, joinEqualKeys, sortNode } from './runs'
import { searchRuns } from './search'

// The rows in the order of the second variable, which each side keeps, so that it is sorted only once.
const firsts = changetype<List<f64>>(memory.data(8 * MOST_ROWS_AHEAD))
const seconds = changetype<List<f64>>(memory.data(8 * MOST_ROWS_AHEAD))
const allEntries = changetype<Pairs>(memory.data(16 * MOST_ROWS_AHEAD, 16))
const goesLeft = changetype<List<u8>>(memory.data(MOST_ROWS_AHEAD))

@unmanaged
class Pair {
  first!: Variable
  second!: Variable
}
const pair = changetype<Pair>(memory.data(offsetof<Pair>()))

export function lookAhead(first: i32, second: i32): void {
  pair.first = variableAt(first)
  pair.second = variableAt(second)
  sortNode(pair.second)
  seconds.copy(buffers.keys, node.size)
  gatherKeys(pair.first)
  for (let i = 0; i < node.size; i++) {
    firsts[i] = buffers.keys[buffers.order[i]]
    allEntries[i] = entryAt(buffers.order[i])
  }
}

function markSides(cut: f64, levelCount: i32, missingLeft: bool): i32 {
  const chosen = buffers.chosenLevels
  const categorical = pair.first.categorical
  let count = 0
  for (let k = 0; k < levelCount; k++) chosen[buffers.levels[k]] = 1
  for (let i = 0, n = node.size; i < n; i++) {
    const value = firsts[i]
    const left = isNaN(value) ? i32(missingLeft) : categorical ? chosen[value as i32] : i32(value <= cut)
    goesLeft[i] = left as u8
    count += left
  }
  for (let k = 0; k < levelCount; k++) chosen[buffers.levels[k]] = 0
  return count
}

function costOfSide(side: u8, minNode: i32): f64 {
  const keys = buffers.keys
  const entries = buffers.entries
  const n = node.size
  let count = 0
  for (let i = 0; i < n; i++) {
    keys[count] = seconds[i]
    entries[count] = allEntries[i]
    count += i32(goesLeft[i] === side)
  }
  node.size = count
  joinEqualKeys()
  const cost = searchRuns(pair.second, minNode, 0) ? found.cost : costOfWhole()
  node.size = n
  return cost
}

/** Of a threshold, or of the first `levelCount` of `levels`. Infinite if a side has fewer than `minNode` rows. */
export function costAhead(cut: f64, levelCount: i32, missingLeft: bool, minNode: i32): f64 {
  const leftCount = markSides(cut, levelCount, missingLeft)
  if (min(leftCount, node.size - leftCount) < minNode) return Infinity
  return costOfSide(1, minNode) + costOfSide(0, minNode)
}
