/** Moves the rows that go left to the front, keeping their order on each side. Bins decide for all but a few. */
import { BINS } from './constants'
import { gather } from './host'
import { List } from './list'
import { buffers, node, table, Variable, variableAt } from './table'

const RIGHT: u8 = 0
const LEFT: u8 = 1
const UNDECIDED: u8 = 2
const sideOfBin = changetype<List<u8>>(memory.data(BINS + 1))

/** Writes each row's side by its bin, and gathers the values of the undecided. Returns their number. */
function sideByBins(variable: Variable, rows: List<i32>, n: i32, sides: List<u8>): i32 {
  const bins = variable.bins
  const undecided = buffers.undecided
  const width = table.width as i32
  const binned = variable.binned
  let count = 0
  const binAt = buffers.binAt
  const known = node.binsOf === variable.index && rows === node.rows
  if (known) for (let i = 0; i < n; i++) sides[i] = sideOfBin[binAt[i]]
  else for (let i = 0; i < n; i++) sides[i] = binned ? sideOfBin[bins[rows[i] * width]] : UNDECIDED
  for (let i = 0; i < n; i++) if (sides[i] === UNDECIDED) undecided[count++] = i
  for (let k = 0; k < count; k++) buffers.spareInts[k] = rows[undecided[k]]
  if (count > 0) gather(variable.index, buffers.spareInts, count, buffers.undecidedValues)
  return count
}

/** Each row is written to both sides and one side advances, which spares a branch that cannot be predicted. */
function divide(rows: List<i32>, n: i32, sides: List<u8>): i32 {
  const right = buffers.spareInts
  let count = 0
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    rows[count] = row
    right[i - count] = row
    count += sides[i]
  }
  rows.from(count).copy(right, n - count)
  return count
}

/** The same where the bins decide every row. */
function divideByBins(variable: Variable, rows: List<i32>, n: i32): i32 {
  const bins = variable.bins
  const right = buffers.spareInts
  const width = table.width as i32
  let count = 0
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    const side = sideOfBin[bins[row * width]]
    rows[count] = row
    right[i - count] = row
    count += side
  }
  rows.from(count).copy(right, n - count)
  return count
}

/** Returns how many rows go left. */
export function partitionAt(rows: List<i32>, n: i32, index: i32, cut: f64, missingLeft: bool): i32 {
  const variable = variableAt(index)
  const sides = buffers.sides
  const binCount = variable.binCount
  let above = 0
  for (let span = binCount; span > 0; ) {
    const half = span >> 1
    const below = variable.tops[above + half] <= cut
    above = below ? above + half + 1 : above
    span = below ? span - half - 1 : half
  }
  for (let bin = 0; bin < binCount; bin += 16) {
    const bins = i8x16.add(i8x16.splat(bin as i8), i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
    v128.store(changetype<usize>(sideOfBin.from(bin)), i8x16.neg(i8x16.lt_u(bins, i8x16.splat(above as i8))))
  }
  if (!variable.exact) sideOfBin[above] = UNDECIDED
  sideOfBin[binCount] = missingLeft ? LEFT : RIGHT
  if (variable.exact) return divideByBins(variable, rows, n)
  for (let k = sideByBins(variable, rows, n, sides) - 1; k >= 0; k--)
    sides[buffers.undecided[k]] = u8(buffers.undecidedValues[k] <= cut)
  return divide(rows, n, sides)
}

/** The same for the first `levelCount` of `levels`. An unseen level shares the bin of missing, but always goes right. */
export function partitionByLevels(rows: List<i32>, n: i32, index: i32, levelCount: i32, missingLeft: bool): i32 {
  const variable = variableAt(index)
  const sides = buffers.sides
  const chosen = buffers.chosenLevels
  for (let k = 0; k < levelCount; k++) chosen[buffers.levels[k]] = 1
  if (variable.binned) {
    for (let bin = 0; bin < variable.binCount; bin++) sideOfBin[bin] = chosen[bin] as u8
    sideOfBin[variable.binCount] = missingLeft ? UNDECIDED : RIGHT
  }
  const decided = variable.binned && !missingLeft
  for (let k = decided ? -1 : sideByBins(variable, rows, n, sides) - 1; k >= 0; k--) {
    const level = buffers.undecidedValues[k]
    sides[buffers.undecided[k]] = u8(level >= 0 ? chosen[level as i32] : i32(isNaN(level) && missingLeft))
  }
  for (let k = 0; k < levelCount; k++) chosen[buffers.levels[k]] = 0
  return decided ? divideByBins(variable, rows, n) : divide(rows, n, sides)
}
