/** The predictors, and the buffers whose size follows from them. */
import { commit, list, pairs, release } from './arena'
import { BINS, MOST_LABELS } from './constants'
import { gather } from './host'
import { List, Pairs } from './list'

@unmanaged
export class Variable {
  index!: i32
  categorical!: bool
  /** Whether it has bins, as all do but a category of many levels. */
  binned!: bool
  /** Whether each bin holds one value. */
  exact!: bool
  /** Also the bin, or the level, of missing values. */
  binCount!: i32
  /** The greatest value in each bin or below it. */
  tops!: List<f64>
  /** Its bin in the first row. */
  bins!: List<u8>
}

/** Each name has one meaning. The trainer reads the first fields, in this order. */
@unmanaged
class Buffers {
  // By position in the node.
  rows!: List<i32>
  labels!: List<i32>
  /** The row's group in a test. */
  groups!: List<i32>
  /** Values of the variable at hand: of the rows, or once they are sorted, of the runs. */
  keys!: List<f64>
  /** For the score test: w·r; and w·e with w²·v, unless the rows are alike. */
  residuals!: List<f64>
  moments!: Pairs
  // By row.
  classes!: List<i32>
  response!: List<f64>
  exposure!: List<f64>
  weight!: List<f64>
  testWeight!: List<f64>
  reached!: List<i32>
  // By variable.
  candidates!: List<i32>
  scores!: List<f64>
  // By level, and by class.
  levels!: List<i32>
  factors!: List<f64>
  /** Sums and other small results, as each kernel describes them. */
  results!: List<f64>

  /** The two amounts that a split's cost adds up, by position. */
  numerators!: List<f64>
  denominators!: List<f64>
  /** Positions, or runs, in sorted order. */
  order!: List<i32>
  /** Working room, which holds nothing from one step to the next. */
  spareKeys!: List<f64>
  spareInts!: List<i32>
  /** Those amounts in sorted order. A run is the entries of one value; these give where each ends, and the rows up to it. */
  entries!: Pairs
  runEnds!: List<i32>
  runRows!: List<i32>
  saturated!: List<f64>
  ranking!: List<i32>
  /** One more than each label's new number; all zero between uses. */
  renumbered!: List<i32>
  originals!: List<i32>
  inverseTotals!: List<f64>
  labelStarts!: List<i32>
  nextBits!: List<i32>
  leftMasses!: List<f64>
  rightMasses!: List<f64>
  groupSums!: Pairs
  groupMoments!: Pairs
  counts!: List<i32>
  masks!: List<u64>
  groupOfBit!: List<u8>
  binAt!: List<u8>

  // These borrow the memory of a buffer that is idle at the time, to keep a large table within the cache and 4 GB.
  /** One variable's bins by row, on their way into the table. */
  newBins!: List<u8>
  /** In a partition: each position's side, and the positions and values of the rows that their bins cannot decide. */
  sides!: List<u8>
  undecided!: List<i32>
  undecidedValues!: List<f64>
  /** In a search of levels: what the runs are sorted by, room to sort them, and whether each is chosen. */
  runKeys!: List<f64>
  spareRunKeys!: List<f64>
  chosenRuns!: List<i32>
  /** Whether each level goes left; all zero between uses. */
  chosenLevels!: List<i32>
  /** In a search of thresholds: the sorted values of the promising bins. */
  promisingValues!: List<f64>
  /** In the tests of pairs: each position's bit in a mask. */
  bits!: List<i32>
}
export const buffers = changetype<Buffers>(memory.data(offsetof<Buffers>()))

@unmanaged
class Table {
  variables!: List<u8>
  /** Row after row, so that one pass over a node reads all its variables from few cache lines. */
  bins!: List<u8>
  tops!: List<f64>
  width!: usize
  outgrowsCache!: bool
  /** Room for the masks of pair tests: the words in one, and in all. */
  mostWords!: i32
  maskWords!: i32
}
export const table = changetype<Table>(memory.data(offsetof<Table>()))

/** The node at hand. */
@unmanaged
class Node {
  rows!: List<i32>
  size!: i32
  /** How many labels occur in it. */
  labelCount!: i32
  /** Which of the first two labels was the greater before they were renumbered. */
  laterLabel!: i32
  // In a large table, a read by row is a read from memory, so what has been gathered by position is used again.
  /** Whether `numerators` already holds the response, which is then centred and weighted in place. */
  hasResponse!: bool
  /** The variable whose bins are in `binAt`, or −1. */
  binsOf!: i32
}
export const node = changetype<Node>(memory.data(offsetof<Node>()))

/** Room for the cells of a pair, or for a variable's levels. */
const MOST_GROUPS = 10_001
/** Cells in a table of counts. */
export const MOST_COUNTS = 1 << 18
const MOST_MASK_WORDS: i64 = 1 << 23
const VARIABLE_BYTES = 32

export function variableAt(index: i32): Variable {
  return changetype<Variable>(table.variables.from(index * VARIABLE_BYTES))
}

/** Returns the addresses of the buffers, or 0 if there is no room. Those that every node uses come first. */
export function reserveTable(rowCount: i32, variableCount: i32, topCount: i32, mostMasks: i32): usize {
  release()
  table.width = variableCount
  table.outgrowsCache = u64(rowCount) * variableCount > 1 << 21
  table.bins = list<u8>(u64(rowCount) * variableCount)
  table.variables = list<u8>(variableCount * VARIABLE_BYTES)
  table.tops = list<f64>(topCount)
  table.mostWords = (rowCount >> 6) + min(rowCount, 1 << 14) + 1
  table.maskWords = min(MOST_MASK_WORDS, i64(mostMasks) * min(table.mostWords, (rowCount >> 6) + 1025)) as i32
  buffers.rows = list<i32>(rowCount)
  buffers.labels = list<i32>(rowCount)
  buffers.groups = list<i32>(rowCount)
  buffers.binAt = list<u8>(rowCount)
  buffers.residuals = list<f64>(rowCount + 1)
  buffers.numerators = list<f64>(rowCount + 1)
  buffers.spareInts = list<i32>(rowCount + 64)
  buffers.response = list<f64>(rowCount)
  buffers.classes = list<i32>(rowCount)
  buffers.keys = list<f64>(rowCount + BINS + 1)
  buffers.order = list<i32>(rowCount)
  buffers.spareKeys = list<f64>(rowCount)
  buffers.entries = pairs(rowCount + BINS + 1)
  buffers.runEnds = list<i32>(rowCount + 2)
  buffers.runRows = list<i32>(rowCount + 2)
  buffers.denominators = list<f64>(rowCount)
  buffers.moments = pairs(rowCount)
  buffers.exposure = list<f64>(rowCount)
  buffers.saturated = list<f64>(rowCount)
  buffers.weight = list<f64>(rowCount)
  buffers.testWeight = list<f64>(rowCount)
  buffers.reached = list<i32>(rowCount)
  buffers.candidates = list<i32>(variableCount)
  buffers.ranking = list<i32>(variableCount)
  buffers.scores = list<f64>(variableCount)
  buffers.results = list<f64>(8)
  buffers.levels = list<i32>(MOST_GROUPS)
  buffers.factors = list<f64>(MOST_GROUPS)
  buffers.leftMasses = list<f64>(MOST_GROUPS)
  buffers.rightMasses = list<f64>(MOST_GROUPS)
  buffers.groupSums = pairs(MOST_GROUPS)
  buffers.groupMoments = pairs(MOST_GROUPS)
  // Patterns of signs can be as many as the rows.
  const labelBound = min(max(rowCount, MOST_GROUPS), MOST_LABELS) + 2
  buffers.renumbered = list<i32>(labelBound)
  buffers.originals = list<i32>(labelBound)
  buffers.inverseTotals = list<f64>(labelBound)
  buffers.labelStarts = list<i32>(labelBound)
  buffers.nextBits = list<i32>(labelBound)
  buffers.counts = list<i32>(MOST_COUNTS)
  buffers.masks = list<u64>(table.maskWords)
  buffers.groupOfBit = list<u8>(u64(table.mostWords) << 6)
  buffers.newBins = buffers.sides = changetype<List<u8>>(buffers.groups)
  buffers.chosenRuns = buffers.groups
  buffers.undecided = buffers.bits = buffers.order
  buffers.undecidedValues = buffers.runKeys = buffers.promisingValues = buffers.spareKeys
  buffers.spareRunKeys = changetype<List<f64>>(buffers.groupSums)
  buffers.chosenLevels = buffers.renumbered
  if (!commit()) return 0
  buffers.renumbered.clear(labelBound)
  return changetype<usize>(buffers)
}

/** The variable's bins are in `newBins`, and its tops in `keys`. */
export function addVariable(index: i32, categorical: bool, size: i32, rowCount: i32): void {
  const variable = variableAt(index)
  variable.index = index
  variable.categorical = categorical
  variable.binned = !categorical || size <= BINS
  variable.exact = size <= BINS
  variable.binCount = categorical ? size : min(size, BINS)
  variable.bins = table.bins.from(index)
  variable.tops = table.tops
  if (!variable.binned) return
  for (let bin = 0; bin < variable.binCount; bin++) variable.tops[bin] = categorical ? f64(bin) : buffers.keys[bin]
  variable.tops[variable.binCount] = NaN
  table.tops = table.tops.from(variable.binCount + 1)
  const source = buffers.newBins
  const bins = variable.bins
  const width = table.width as i32
  for (let row = 0; row < rowCount; row++) bins[row * width] = source[row]
}

export function enterNode(rows: List<i32>, size: i32): void {
  node.rows = rows
  node.size = size
  node.hasResponse = false
  node.binsOf = -1
}

/** Loads the node whose rows the trainer has written. */
export function setNode(size: i32): void {
  enterNode(buffers.rows, size)
}

/** Makes each bin a group: writes that of each of the node's rows to `groups`, and counts them. */
export function gatherBins(variable: Variable, binSizes: List<i32>): void {
  const rows = node.rows
  const groups = buffers.groups
  const bins = variable.bins
  const width = table.width as i32
  const n = node.size
  const binCount = variable.binCount
  // Rows take turns among four counts for each bin, as one that follows another into the same count must wait for it.
  const inTurns = n > 16 * binCount
  const shift = inTurns ? 2 : 0
  const turns = inTurns ? 3 : 0
  const counts = inTurns ? buffers.counts : binSizes
  counts.clear((binCount + 1) << shift)
  for (let i = 0; i < n; i++) {
    const bin: i32 = bins[rows[i] * width]
    groups[i] = bin
    counts.add((bin << shift) + (i & turns), 1)
  }
  for (let bin = 0; inTurns && bin <= binCount; bin++)
    binSizes[bin] = counts[4 * bin] + counts[4 * bin + 1] + counts[4 * bin + 2] + counts[4 * bin + 3]
}

/** Writes the value of each of the node's rows to `keys`. */
export function gatherKeys(variable: Variable): void {
  const rows = node.rows
  const keys = buffers.keys
  const n = node.size
  if (!variable.exact) {
    gather(variable.index, rows, n, keys)
    return
  }
  const bins = variable.bins
  const tops = variable.tops
  const width = table.width as i32
  for (let i = 0; i < n; i++) keys[i] = tops[bins[rows[i] * width]]
}
