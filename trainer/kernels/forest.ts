/** Grows one tree of a forest with no object for any node, by the same tests and searches as any other tree. */
import { CLASSES, MEANS, RATES } from './constants'
import { addLeaf, addSplit, random } from './host'
import { List } from './list'
import { partitionAt, partitionByLevels } from './partition'
import { found } from './search/found'
import { search } from './search/search'
import { cutForSingles } from './selection/cuts'
import { testVariables } from './selection/singles'
import { shrunkRatio } from './shrunk-ratio'
import { sumNode } from './sums'
import { buffers, enterNode, variableAt } from './table'
import { scoreNode, tally, weighNode } from './tally'

@unmanaged
class Rules {
  minNode!: i32
  maxDepth!: i32
  grouping!: i32
  candidateCount!: i32
  mtry!: i32
  byResiduals!: bool
  weightedTest!: bool
}
const rules = changetype<Rules>(memory.data(offsetof<Rules>()))

/** Draws candidates until `mtry` of them vary in the node. Lists those in `ranking`, and returns their number. */
function drawAndTest(): i32 {
  const candidates = buffers.candidates
  const total = rules.candidateCount
  let varying = 0
  for (let from = 0; from < total && varying < rules.mtry; ) {
    const to = min(total, from + rules.mtry - varying)
    for (let k = from; k < to; k++) {
      const drawn = k + ((random() * (total - k)) as i32)
      const variable = candidates[drawn]
      candidates[drawn] = candidates[k]
      candidates[k] = variable
    }
    testVariables(candidates.from(from), to - from, rules.byResiduals)
    for (; from < to; from++) if (buffers.scores[candidates[from]] >= 0) buffers.ranking[varying++] = candidates[from]
  }
  return varying
}

/**
 * For a node that `sumNode` has summed: the strongest variable that has an admissible split, which is then in `found`;
 * or −1.
 */
function chooseSplit(): i32 {
  const results = buffers.results
  const center = tally.kind === MEANS ? results[0] : results[0] / results[1]
  if (weighNode(center, 1e-9 * sqrt(results[2] / results[1])) < 2) return -1
  if (rules.byResiduals) scoreNode(rules.weightedTest)
  cutForSingles(rules.grouping)
  const ranking = buffers.ranking
  const scores = buffers.scores
  for (let count = drawAndTest(), tries = 0; tries < count; tries++) {
    let best = ranking[0]
    for (let k = 1; k < count; k++) if (scores[ranking[k]] > scores[best]) best = ranking[k]
    if (search(best, rules.minNode)) return best
    scores[best] = -1
  }
  return -1
}

function partition(rows: List<i32>, n: i32, variable: i32, cut: f64): i32 {
  if (n === 0) return 0
  return variableAt(variable).categorical
    ? partitionByLevels(rows, n, variable, found.levelCount as i32, found.missingLeft > 0)
    : partitionAt(rows, n, variable, cut, found.missingLeft > 0)
}

/** The rows left out of the sample follow it down the tree. */
function grow(from: i32, n: i32, leftOut: List<i32>, leftOutCount: i32, depth: i32, parentRatio: f64): void {
  const rows = buffers.rows.from(from)
  enterNode(rows, n)
  const sums = buffers.results
  if (tally.kind !== CLASSES) sumNode()
  const ratio = tally.kind === RATES ? shrunkRatio(sums[0], sums[1], sums[3], parentRatio) : 1
  const variable = n >= 2 * rules.minNode && depth < rules.maxDepth ? chooseSplit() : -1
  if (variable < 0) {
    if (tally.kind === CLASSES) sumNode()
    if (tally.kind === RATES) sums[0] = ratio
    const leaf = addLeaf(from, n)
    for (let i = 0; i < leftOutCount; i++) buffers.reached[leftOut[i]] = leaf
    return
  }
  const cut = addSplit(variable)
  const left = partition(rows, n, variable, cut)
  const leftOutLeft = partition(leftOut, leftOutCount, variable, cut)
  grow(from, left, leftOut, leftOutLeft, depth + 1, ratio)
  grow(from + left, n - left, leftOut.from(leftOutLeft), leftOutCount - leftOutLeft, depth + 1, ratio)
}

export function setForest(
  minNode: i32,
  maxDepth: i32,
  grouping: i32,
  candidateCount: i32,
  mtry: i32,
  byResiduals: bool,
  weightedTest: bool,
): void {
  rules.minNode = minNode
  rules.maxDepth = maxDepth
  rules.grouping = grouping
  rules.candidateCount = candidateCount
  rules.mtry = mtry
  rules.byResiduals = byResiduals
  rules.weightedTest = weightedTest
}

/** `rows` holds the sample, and then the rows left out. Each of those gets the number of its leaf in `reached`. */
export function growMember(sampleCount: i32, leftOutCount: i32): void {
  grow(0, sampleCount, buffers.rows.from(sampleCount), leftOutCount, 0, 1)
}
