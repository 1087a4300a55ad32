/** A node's rows in the order of one variable, as runs of equal value. No comparison sort is needed: ranks are known. */
import { withScratch } from '../stats/scratch.js'
import type { Ranked } from './variable.js'

const sorterFor = withScratch((capacity) => {
  // Each array has two halves, and a pass of the radix sort copies from one to the other.
  const rows = new Int32Array(2 * capacity)
  const keys = new Int32Array(2 * capacity)
  const buckets = new Int32Array(capacity + 2)

  function countingSort(n: number, size: number, runs: Runs): void {
    const { starts, codes } = runs
    for (let code = 0; code <= size; code++) buckets[code] = 0
    for (let i = 0; i < n; i++) buckets[keys[i]]++
    let count = 0
    for (let code = 0, at = 0; code <= size; code++) {
      const length = buckets[code]
      if (length === 0) continue
      starts[count] = at
      codes[count++] = code
      buckets[code] = capacity + at
      at += length
    }
    for (let i = 0; i < n; i++) rows[buckets[keys[i]]++] = rows[i]
    runs.count = count
  }

  function insertionSort(n: number): void {
    for (let i = 1; i < n; i++) {
      const key = keys[i]
      const row = rows[i]
      let at = i
      for (; at > 0 && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1]
        rows[at] = rows[at - 1]
      }
      keys[at] = key
      rows[at] = row
    }
  }

  /** Returns the half that holds the result. */
  function radixSort(n: number, size: number): number {
    const width = 32 - Math.clz32(size)
    const bits = Math.ceil(width / Math.ceil(width / (n < 1000 ? 8 : 11)))
    const mask = (1 << bits) - 1
    let from = 0
    for (let shift = 0; shift < width; shift += bits, from = capacity - from) {
      buckets.fill(0, 0, mask + 2)
      buckets[0] = capacity - from
      for (let i = from; i < from + n; i++) buckets[((keys[i] >>> shift) & mask) + 1]++
      for (let digit = 1; digit <= mask; digit++) buckets[digit] += buckets[digit - 1]
      for (let i = from; i < from + n; i++) {
        const at = buckets[(keys[i] >>> shift) & mask]++
        rows[at] = rows[i]
        keys[at] = keys[i]
      }
    }
    return from
  }

  function findRuns(from: number, n: number, runs: Runs): void {
    const { starts, codes } = runs
    let count = 0
    for (let i = 0; i < n; i++) {
      if (i > 0 && keys[from + i] === keys[from + i - 1]) continue
      starts[count] = i
      codes[count++] = keys[from + i]
    }
    runs.count = count
  }

  return (source: Int32Array, codes: Int32Array, size: number, runs: Runs): void => {
    const n = source.length
    for (let i = 0; i < n; i++) {
      rows[i] = source[i]
      keys[i] = codes[rows[i]]
    }
    let from = 0
    let ordered = 1
    while (ordered < n && keys[ordered - 1] <= keys[ordered]) ordered++
    if (ordered >= n) findRuns(0, n, runs)
    else if (size <= 2 * n) {
      countingSort(n, size, runs)
      from = capacity
    } else {
      if (n <= 40) insertionSort(n)
      else from = radixSort(n, size)
      findRuns(from, n, runs)
    }
    runs.starts[runs.count] = n
    const sorted = runs.rows
    if (n > 100) sorted.set(rows.subarray(from, from + n))
    else for (let i = 0; i < n; i++) sorted[i] = rows[from + i]
  }
})

export class Runs {
  /** Run k is `rows[starts[k]..starts[k + 1])`, and has rank or level `codes[k]`. Missing comes last. */
  readonly rows: Int32Array
  readonly starts: Int32Array
  readonly codes: Int32Array
  count = 0

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity)
    this.starts = new Int32Array(capacity + 1)
    this.codes = new Int32Array(capacity)
  }

  arrange({ codes, size }: Ranked, source: Int32Array): void {
    sorterFor(Math.max(codes.length, size))(source, codes, size, this)
  }
}
