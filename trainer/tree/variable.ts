/** A predictor as the grower reads it: ranked once, in memory that threads share. */
import type { Notation } from '../../shared/model.js'
import { sharedInts } from '../stats/memory.js'
import { rank } from '../stats/order.js'

/** The most bins that a byte can number, with one more for missing. */
export const BINS = 255

export interface Ranked {
  /** Rank among the distinct values, or the level. Missing is `size`. */
  codes: Int32Array
  size: number
}

export interface Variable extends Ranked {
  name: string
  kind: 'numeric' | 'date' | 'categorical'
  /** As the predictor encodes them: NaN is missing, and a level is its code. */
  values: Float64Array
  /** The codes in a byte, or else about equal slices of the ranks; missing is `binCount`. Absent with too many levels. */
  bins: Uint8Array | undefined
  binCount: number
  /** The value of each bin, if each holds just one. */
  distinct: Float64Array | undefined
  levels: string[]
  notation?: Notation
  /** Its values lie on a circle of this length, and have been reduced to it. */
  period?: number
  /** The variable that says why a value is missing. */
  flag?: number
  splits: boolean
  /** Whether it is a regressor in the leaves. */
  fits: boolean
}

export function ranked(values: Float64Array): Ranked & { distinct: Float64Array } {
  const codes = sharedInts(values.length)
  const distinct = rank(values, codes)
  return { codes, size: distinct.length, distinct }
}

/** Ties share the bin of their middle rank. */
export function binned({ codes, size }: Ranked): Uint8Array {
  const bins = new Uint8Array(new SharedArrayBuffer(codes.length))
  if (size <= BINS) {
    bins.set(codes)
    return bins
  }
  const sizes = new Int32Array(size + 1)
  for (let row = 0; row < codes.length; row++) sizes[codes[row]]++
  const binOf = new Uint8Array(size + 1).fill(BINS)
  const perRank = BINS / (codes.length - sizes[size])
  for (let code = 0, below = 0; code < size; below += sizes[code++]) binOf[code] = (below + sizes[code] / 2) * perRank
  for (let row = 0; row < codes.length; row++) bins[row] = binOf[codes[row]]
  return bins
}
