/** A node's rows in the order of one variable, as runs of equal value. No comparison sort is needed: ranks are known. */
import type { Ranked } from './variable.js'

export class Runs {
  /** Run k is `rows[starts[k]..starts[k + 1])`, and has rank or level `codes[k]`. Missing comes last. */
  rows: Int32Array
  readonly starts: Int32Array
  readonly codes: Int32Array
  count = 0
  private spare: Int32Array
  private keys: Int32Array
  private spareKeys: Int32Array
  private buckets = new Int32Array(2049)

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity)
    this.spare = new Int32Array(capacity)
    this.keys = new Int32Array(capacity)
    this.spareKeys = new Int32Array(capacity)
    this.starts = new Int32Array(capacity + 1)
    this.codes = new Int32Array(capacity)
  }

  arrange({ codes, size }: Ranked, source: Int32Array): void {
    const n = source.length
    const { keys } = this
    for (let i = 0; i < n; i++) keys[i] = codes[source[i]]
    if (size <= 2 * n) this.countingSort(source, size)
    else if (n <= 40) this.insertionSort(source)
    else this.radixSort(source, size)
  }

  private countingSort(source: Int32Array, size: number): void {
    if (this.buckets.length <= size) this.buckets = new Int32Array(size + 1)
    const { buckets, keys, rows, starts, codes } = this
    const n = source.length
    for (let code = 0; code <= size; code++) buckets[code] = 0
    for (let i = 0; i < n; i++) buckets[keys[i]]++
    let count = 0
    for (let code = 0, at = 0; code <= size; code++) {
      const length = buckets[code]
      if (length === 0) continue
      buckets[code] = starts[count] = at
      codes[count++] = code
      at += length
    }
    for (let i = 0; i < n; i++) rows[buckets[keys[i]]++] = source[i]
    starts[count] = n
    this.count = count
  }

  private insertionSort(source: Int32Array): void {
    const { keys, rows } = this
    for (let i = 0; i < source.length; i++) {
      const key = keys[i]
      let at = i
      for (; at > 0 && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1]
        rows[at] = rows[at - 1]
      }
      keys[at] = key
      rows[at] = source[i]
    }
    this.findRuns(source.length)
  }

  private radixSort(source: Int32Array, size: number): void {
    const n = source.length
    const width = 32 - Math.clz32(size)
    const bits = Math.ceil(width / Math.ceil(width / (n < 1000 ? 8 : 11)))
    const mask = (1 << bits) - 1
    this.rows.set(source)
    for (let shift = 0; shift < width; shift += bits) {
      const { buckets, keys, rows, spare, spareKeys } = this
      buckets.fill(0, 0, mask + 2)
      for (let i = 0; i < n; i++) buckets[((keys[i] >>> shift) & mask) + 1]++
      for (let digit = 1; digit <= mask; digit++) buckets[digit] += buckets[digit - 1]
      for (let i = 0; i < n; i++) {
        const at = buckets[(keys[i] >>> shift) & mask]++
        spare[at] = rows[i]
        spareKeys[at] = keys[i]
      }
      this.rows = spare
      this.spare = rows
      this.keys = spareKeys
      this.spareKeys = keys
    }
    this.findRuns(n)
  }

  private findRuns(n: number): void {
    const { keys, starts, codes } = this
    let count = 0
    for (let i = 0; i < n; i++) {
      if (i > 0 && keys[i] === keys[i - 1]) continue
      starts[count] = i
      codes[count++] = keys[i]
    }
    starts[count] = n
    this.count = count
  }
}
