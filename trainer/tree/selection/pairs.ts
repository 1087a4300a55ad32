/** Interaction tests, on the cells of two variables' groups. */
import { scoreFromRatio } from '../../stats/contingency.js'
import { withScratch } from '../../stats/scratch.js'
import type { Variable } from '../variable.js'
import type { Cuts } from './cuts.js'
import type { Kernels } from './kernels.js'
import type { NodeTest } from './test.js'

export interface Pair {
  first: number
  second: number
  score: number
}

/** A variable with more levels than this in the node would leave nearly every cell empty. */
const MOST_GROUPS = 100

/**
 * Each group of each variable becomes a bit mask over the node's rows, with the rows of one label side by side. A cell
 * count is then the number of bits two masks share, which takes a step per 32 rows.
 */
const testerFor = withScratch((capacity) => {
  const masks = new Int32Array(capacity)
  const groups = new Int32Array(capacity)
  const nextBit = new Int32Array(1024)
  const bitOf = new Int32Array(capacity)
  /** The first word of each label. */
  const starts = new Int32Array(1024)
  const inverse = new Float64Array(1024)

  function countBits(word: number): number {
    const pairs = (word - ((word >>> 1) & 0x55555555)) | 0
    const nibbles = ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0
    return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
  }

  /** Gives each row its bit, and returns the words in a mask. */
  function layOut(labels: Int32Array, n: number, labelCount: number): number {
    bitOf.set(labels.subarray(0, n))
    for (let j = 0; j < labelCount; j++) nextBit[j] = 0
    for (let i = 0; i < n; i++) nextBit[bitOf[i]]++
    for (let j = 0; j < labelCount; j++) {
      starts[j + 1] = starts[j] + Math.ceil(nextBit[j] / 32)
      inverse[j] = 1 / nextBit[j]
      nextBit[j] = 32 * starts[j]
    }
    for (let i = 0; i < n; i++) bitOf[i] = nextBit[bitOf[i]]++
    return starts[labelCount]
  }

  /** Appends a mask for each group that has rows, and returns where they end. */
  function addMasks(source: Int32Array, from: number, groupCount: number, words: number): number {
    const end = from + groupCount * words
    groups.set(source)
    for (let w = from; w < end; w++) masks[w] = 0
    for (let i = 0, n = source.length; i < n; i++) masks[from + groups[i] * words + (bitOf[i] >>> 5)] |= 1 << bitOf[i]
    let kept = from
    for (let start = from; start < end; start += words) {
      let any = 0
      for (let w = 0; w < words; w++) any |= masks[kept + w] = masks[start + w]
      if (any !== 0) kept += words
    }
    return kept
  }

  function score(fromA: number, toA: number, fromB: number, toB: number, n: number, labelCount: number): number {
    const words = starts[labelCount]
    let ratio = 0
    let cells = 0
    for (let a = fromA; a < toA; a += words) {
      for (let b = fromB; b < toB; b += words) {
        let total = 0
        let squares = 0
        for (let j = 0, w = 0; j < labelCount; j++) {
          let count = 0
          for (const end = starts[j + 1]; w < end; w++) count += countBits(masks[a + w] & masks[b + w])
          total += count
          squares += count * inverse[j] * count
        }
        if (total === 0) continue
        cells++
        ratio += squares / total
      }
    }
    return scoreFromRatio(ratio, n, cells, labelCount)
  }
  return { layOut, addMasks, score }
}, 1 << 22)

/** The strongest pair by the plain χ² of the labels, in the node that the kernels have loaded. */
export function bestPairByLabels(
  candidates: number[],
  variables: Variable[],
  { grouper, byLabels }: Kernels,
  cuts: Cuts,
  n: number,
  labelCount: number,
): Pair | undefined {
  const mostMasks = candidates.reduce(
    (total, v) => total + Math.min(MOST_GROUPS, Math.max(5, variables[v].levels.length + 1)),
    0,
  )
  const { layOut, addMasks, score } = testerFor(Math.max(n, mostMasks * ((n >> 5) + labelCount)))
  const words = layOut(byLabels.labels, n, labelCount)
  const groups = grouper.groups.subarray(0, n)
  const usable: number[] = []
  const ends = [0]
  for (const candidate of candidates) {
    const groupCount = grouper.assign(variables[candidate], cuts)
    if (groupCount === 0 || groupCount > MOST_GROUPS) continue
    usable.push(candidate)
    ends.push(addMasks(groups, ends[ends.length - 1], groupCount, words))
  }
  return strongestPair(usable, (a, b) => score(ends[a], ends[a + 1], ends[b], ends[b + 1], n, labelCount))
}

/** The same by any test, at the price of a pass over the rows for each pair. */
export function bestPair(
  candidates: number[],
  variables: Variable[],
  { grouper }: Kernels,
  cuts: Cuts,
  n: number,
  test: NodeTest,
): Pair | undefined {
  const { groups } = grouper
  const grouped = candidates.flatMap((variable) => {
    const count = grouper.assign(variables[variable], cuts)
    return count === 0 || count > MOST_GROUPS ? [] : [{ variable, count, own: groups.slice(0, n) }]
  })
  return strongestPair(
    grouped.map(({ variable }) => variable),
    (a, b) => {
      const [first, second, width] = [grouped[a].own, grouped[b].own, grouped[b].count]
      for (let i = 0; i < n; i++) groups[i] = first[i] * width + second[i]
      return test.ofGroups(grouped[a].count * width)
    },
  )
}

function strongestPair(usable: number[], scoreOf: (a: number, b: number) => number): Pair | undefined {
  let best: Pair | undefined
  for (let a = 0; a < usable.length; a++) {
    for (let b = a + 1; b < usable.length; b++) {
      const score = scoreOf(a, b)
      if (!best || score > best.score) best = { first: usable[a], second: usable[b], score }
    }
  }
  return best
}
