/**
 * Interaction tests, on the cells of two variables' groups. Each group becomes a bit mask over the node's rows, so a
 * cell is the bits that two masks share, and a step takes 64 rows.
 */
import { List, Pairs } from '../list'
import { buffers, node, table } from '../table'
import { groupVariable } from './groups'
import { scoreFromRatio } from './label-test'
import { scoreSums, terms } from './score-test'

/** The trainer passes no more variables than this. */
const MOST_PAIRED = 100
/** A variable with more levels than this in the node would leave nearly every cell empty. */
const MOST_GROUPS = 100

const usable = changetype<List<i32>>(memory.data(4 * MOST_PAIRED))
/** The first mask of each usable variable. */
const firstMasks = changetype<List<i32>>(memory.data(4 * (MOST_PAIRED + 1)))

/** Gives each row its bit, with the rows of one label side by side. Returns the words in a mask. */
function layOutByLabel(): i32 {
  const labels = buffers.labels
  const bits = buffers.bits
  const nextBits = buffers.nextBits
  const starts = buffers.labelStarts
  const labelCount = node.labelCount
  starts[0] = 0
  for (let j = 0; j < labelCount; j++) {
    starts[j + 1] = starts[j] + (((nearest(1 / buffers.inverseTotals[j]) as i32) + 63) >> 6)
    nextBits[j] = starts[j] << 6
  }
  for (let i = 0, n = node.size; i < n; i++) {
    bits[i] = nextBits[labels[i]]
    nextBits.add(labels[i], 1)
  }
  return starts[labelCount]
}

function layOutInOrder(): i32 {
  const bits = buffers.bits
  for (let i = 0, n = node.size; i < n; i++) bits[i] = i
  return (node.size + 63) >> 6
}

/** Appends a mask for each group that has rows, and returns how many masks there then are. */
function addMasks(first: i32, groupCount: i32, words: i32): i32 {
  const groups = buffers.groups
  const bits = buffers.bits
  const masks = buffers.masks.from(first * words)
  const groupOfBit = buffers.groupOfBit
  for (let i = 0, n = node.size; i < n; i++) groupOfBit[bits[i]] = groups[i] as u8
  let kept = 0
  for (let group = 0; group < groupCount; group++) {
    const mask = changetype<List<u16>>(masks.from(kept * words))
    const wanted = i8x16.splat(group as i8)
    let any = 0
    for (let part = 0; part < 4 * words; part++) {
      const found = i8x16.bitmask(i8x16.eq(v128.load(changetype<usize>(groupOfBit.from(part << 4))), wanted))
      mask[part] = found as u16
      any |= found
    }
    kept += i32(any !== 0)
  }
  return first + kept
}

function scoreByLabels(a: i32, b: i32, words: i32): f64 {
  const starts = buffers.labelStarts
  const inverseTotals = buffers.inverseTotals
  const labelCount = node.labelCount
  let ratio: f64 = 0
  let cells = 0
  for (let g = firstMasks[a]; g < firstMasks[a + 1]; g++) {
    const one = buffers.masks.from(g * words)
    for (let h = firstMasks[b]; h < firstMasks[b + 1]; h++) {
      const other = buffers.masks.from(h * words)
      let total = 0
      let squares: f64 = 0
      for (let j = 0, w = 0; j < labelCount; j++) {
        let count = 0
        for (const end = starts[j + 1]; w < end; w++) count += popcnt(one[w] & other[w]) as i32
        total += count
        squares += count * inverseTotals[j] * count
      }
      if (total === 0) continue
      cells++
      ratio += squares / total
    }
  }
  return scoreFromRatio(ratio, cells)
}

/** Sums the terms of the rows that two masks share. */
function sumShared(g: i32, h: i32, words: i32, sums: Pairs, summedMoments: Pairs): void {
  const one = buffers.masks.from(g * words)
  const other = buffers.masks.from(h * words)
  let residual: f64 = 0
  let count = 0
  let total = f64x2.splat(0)
  for (let w = 0; w < words; w++) {
    const residuals = buffers.residuals.from(w << 6)
    const moments = buffers.moments.from(w << 6)
    let shared = one[w] & other[w]
    count += popcnt(shared) as i32
    for (; shared !== 0; shared &= shared - 1) {
      residual += residuals[ctz(shared) as i32]
      total = f64x2.add(total, moments[ctz(shared) as i32])
    }
  }
  sums[0] = f64x2(residual, count)
  summedMoments[0] = total
}

/** Each mask's own sums. */
const MOST_MASKS = 25 * MOST_GROUPS
const margins = changetype<Pairs>(memory.data(16 * MOST_MASKS, 16))
const marginMoments = changetype<Pairs>(memory.data(16 * MOST_MASKS, 16))

/** Fills the last row and column of a table from its margins. */
function complete(cells: Pairs, rowTotals: Pairs, columnTotals: Pairs, height: i32, width: i32): void {
  for (let g = 0; g < height - 1; g++) {
    let rest = rowTotals[g]
    for (let h = 0; h < width - 1; h++) rest = f64x2.sub(rest, cells[g * width + h])
    cells[g * width + width - 1] = rest
  }
  for (let h = 0; h < width; h++) {
    let rest = columnTotals[h]
    for (let g = 0; g < height - 1; g++) rest = f64x2.sub(rest, cells[g * width + h])
    cells[(height - 1) * width + h] = rest
  }
}

function scoreByResiduals(a: i32, b: i32, words: i32): f64 {
  const top = firstMasks[a]
  const left = firstMasks[b]
  const height = firstMasks[a + 1] - top
  const width = firstMasks[b + 1] - left
  const sums = buffers.groupSums
  const moments = buffers.groupMoments
  for (let g = 0; g < height - 1; g++) {
    for (let h = 0; h < width - 1; h++)
      sumShared(top + g, left + h, words, sums.from(g * width + h), moments.from(g * width + h))
  }
  complete(sums, margins.from(top), margins.from(left), height, width)
  if (!terms.alike) complete(moments, marginMoments.from(top), marginMoments.from(left), height, width)
  return scoreSums(height * width)
}

/** The statistic of the strongest pair among the first `candidates`, or −1. The pair goes to `results`. */
export function testPairs(count: i32, byResiduals: bool): f64 {
  const words = byResiduals ? layOutInOrder() : layOutByLabel()
  const room = words > table.mostWords ? 0 : min(byResiduals ? MOST_MASKS : i32.MAX_VALUE, table.maskWords / words)
  if (room === 0) return -1
  // The bits that pad each label's words belong to no group.
  memory.fill(changetype<usize>(buffers.groupOfBit), 0xff, (words as usize) << 6)
  let usableCount = 0
  for (let k = 0; k < count; k++) {
    const groupCount = groupVariable(buffers.candidates[k])
    const first = firstMasks[usableCount]
    if (groupCount === 0 || groupCount > MOST_GROUPS + 1 || first + groupCount > room) continue
    const end = addMasks(first, groupCount, words)
    if (end - first > MOST_GROUPS) continue
    usable[usableCount] = buffers.candidates[k]
    firstMasks[++usableCount] = end
  }
  for (let g = 0; byResiduals && g < firstMasks[usableCount]; g++)
    sumShared(g, g, words, margins.from(g), marginMoments.from(g))
  let best: f64 = -1
  for (let a = 0; a < usableCount; a++) {
    for (let b = a + 1; b < usableCount; b++) {
      const score = byResiduals ? scoreByResiduals(a, b, words) : scoreByLabels(a, b, words)
      if (score <= best) continue
      best = score
      buffers.results[0] = usable[a]
      buffers.results[1] = usable[b]
    }
  }
  return best
}
