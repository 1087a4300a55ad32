/** Interaction tests: the labels against the cells of two variables' groups. */
import { scoreFromRatio } from '../stats/contingency.js'
import type { Cuts, Grouper } from './groups.js'
import type { Variable } from './variable.js'

export interface Pair {
  first: number
  second: number
  score: number
}

/** A variable with more levels than this in the node would leave nearly every cell empty. */
const MOST_GROUPS = 100

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555)
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/**
 * Each group of each variable becomes a bit mask over the node's rows, with the rows of one label side by side. A cell
 * count is then the number of bits two masks share, which takes a step per 32 rows.
 */
export class PairTester {
  private masks = new Int32Array(0)
  private readonly bitOf: Int32Array

  constructor(
    private readonly variables: Variable[],
    private readonly grouper: Grouper,
    capacity: number,
  ) {
    this.bitOf = new Int32Array(capacity)
  }

  best(candidates: number[], rows: Int32Array, cuts: Cuts, labels: Int32Array, labelCount: number): Pair | undefined {
    const n = rows.length
    const { bitOf, grouper } = this
    const totals = new Int32Array(labelCount)
    for (let i = 0; i < n; i++) totals[labels[i]]++
    const inverse = Float64Array.from(totals, (total) => 1 / total)
    const starts = new Int32Array(labelCount + 1)
    for (let j = 0; j < labelCount; j++) starts[j + 1] = starts[j] + Math.ceil(totals[j] / 32)
    const words = starts[labelCount]
    const next = starts.map((start) => 32 * start)
    for (let i = 0; i < n; i++) bitOf[i] = next[labels[i]]++

    const usable: number[] = []
    const ends = [0]
    for (const candidate of candidates) {
      const groupCount = grouper.assign(this.variables[candidate], rows, cuts)
      if (groupCount === 0 || groupCount > MOST_GROUPS) continue
      usable.push(candidate)
      ends.push(this.addMasks(ends[ends.length - 1], groupCount, words, n))
    }

    let best: Pair | undefined
    for (let a = 0; a < usable.length; a++) {
      for (let b = a + 1; b < usable.length; b++) {
        const score = this.score(ends[a], ends[a + 1], ends[b], ends[b + 1], starts, inverse, n)
        if (!best || score > best.score) best = { first: usable[a], second: usable[b], score }
      }
    }
    return best
  }

  /** Appends a mask for each group that has rows, and returns where they end. */
  private addMasks(from: number, groupCount: number, words: number, n: number): number {
    const end = from + groupCount * words
    if (this.masks.length < end) {
      const grown = new Int32Array(2 * end)
      grown.set(this.masks)
      this.masks = grown
    }
    const { masks, bitOf } = this
    const { groups } = this.grouper
    for (let w = from; w < end; w++) masks[w] = 0
    for (let i = 0; i < n; i++) masks[from + groups[i] * words + (bitOf[i] >>> 5)] |= 1 << bitOf[i]
    let kept = from
    for (let start = from; start < end; start += words) {
      let any = 0
      for (let w = 0; w < words; w++) any |= masks[kept + w] = masks[start + w]
      if (any !== 0) kept += words
    }
    return kept
  }

  private score(
    fromA: number,
    toA: number,
    fromB: number,
    toB: number,
    starts: Int32Array,
    inverse: Float64Array,
    n: number,
  ): number {
    const { masks } = this
    const labelCount = inverse.length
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
          squares += count * count * inverse[j]
        }
        if (total === 0) continue
        cells++
        ratio += squares / total
      }
    }
    return scoreFromRatio(ratio, n, cells, labelCount)
  }
}
