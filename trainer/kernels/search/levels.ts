/** The cheapest division of a category's levels, among which missing is one. */
import { CLASSES, MOST_SUBSET_LEVELS } from '../constants'
import { List } from '../list'
import { sort } from '../sort'
import { buffers, node } from '../table'
import { tally } from '../tally'
import { costOfSides, isCheaper, moveRun, resetSides } from './costs'
import { found } from './found'
import { runs } from './runs'

function rowsIn(run: i32): i32 {
  return buffers.runRows[run + 1] - buffers.runRows[run]
}

function beats(leftRows: i32, minNode: i32): bool {
  if (leftRows < minNode || node.size - leftRows < minNode) return false
  const cost = costOfSides()
  if (!isCheaper(cost, found.cost)) return false
  found.cost = cost
  return true
}

/** Puts the runs in `order` by the keys in `runKeys`. */
function orderRuns(): List<i32> {
  for (let run = 0; run < runs.count; run++) buffers.order[run] = run
  sort(buffers.runKeys, buffers.order, runs.count, buffers.spareRunKeys, buffers.spareInts)
  return buffers.order
}

/** Walks the subsets in Gray-code order, so each step moves one level, and the smallest levels move most often. */
function trySubsets(minNode: i32, chosen: List<i32>): void {
  for (let run = 0; run < runs.count; run++) buffers.runKeys[run] = rowsIn(run)
  const bySize = orderRuns()
  let best = 0
  for (let step = 1, members = 0, leftRows = 0; step < 1 << (runs.count - 1); step++) {
    const run = bySize[ctz(step)]
    members ^= 1 << run
    const direction = members & (1 << run) ? 1 : -1
    moveRun(run, direction)
    leftRows += direction * rowsIn(run)
    if (beats(leftRows, minNode)) best = members
  }
  for (let run = 0; run < runs.count; run++) chosen[run] = (best >> run) & 1
}

/** A run's mean, its rate, or its share of the later of two classes. */
function keyOf(run: i32): f64 {
  let numerator: f64 = 0
  let denominator: f64 = 0
  for (let e = buffers.runEnds[run]; e < buffers.runEnds[run + 1]; e++) {
    const first = buffers.entries.first(e)
    const second = buffers.entries.second(e)
    numerator += tally.kind !== CLASSES || second === node.laterLabel ? first : 0
    denominator += tally.kind === CLASSES ? first : second
  }
  return numerator / denominator
}

/** Fisher (1958): with the levels sorted by their means, the best subset is the first few. */
function tryInOrder(minNode: i32, chosen: List<i32>): void {
  for (let run = 0; run < runs.count; run++) buffers.runKeys[run] = keyOf(run)
  const order = orderRuns()
  let best = 0
  for (let place = 0, leftRows = 0; place < runs.count; place++) {
    moveRun(order[place], 1)
    leftRows += rowsIn(order[place])
    if (beats(leftRows, minNode)) best = place
  }
  for (let place = 0; place < runs.count; place++) chosen[order[place]] = i32(place <= best)
}

/** With more than two classes there may be no more than `MOST_SUBSET_LEVELS` runs. */
export function findLevels(minNode: i32): void {
  const chosen = buffers.chosenRuns
  resetSides()
  if (runs.count <= (tally.kind === CLASSES && node.labelCount > 2 ? MOST_SUBSET_LEVELS : 2))
    trySubsets(minNode, chosen)
  else tryInOrder(minNode, chosen)
  let chosenRows = 0
  for (let run = 0; run < runs.count; run++) chosenRows += chosen[run] * rowsIn(run)
  // Unseen levels go right, so the larger child is put there.
  const flip = i32(2 * chosenRows > node.size)
  let count = 0
  for (let run = 0; run < runs.count - i32(runs.hasMissing); run++)
    if (chosen[run] !== flip) buffers.levels[count++] = buffers.keys[run] as i32
  found.levelCount = count
  found.missingLeft = i32(runs.hasMissing && chosen[runs.count - 1] !== flip)
}
