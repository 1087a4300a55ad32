/** A predictor as the grower reads it: binned once, in memory that threads share. */
import { BINS } from '../../kernels/constants.js'
import type { Notation } from '../../shared/model.js'
import { addressesAt, takeInstance } from '../stats/kernels.js'
import { sharedBytes, sharedInts } from '../stats/memory.js'
import { rank } from '../stats/order.js'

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
  /** A category's levels. A number's are empty, and `ranksOf` gives its ranks. */
  codes: Int32Array
  /** Room for a number's ranks, with one more place that says whether they have been written. */
  ranks?: Int32Array
  /** The codes in a byte, or else about equal slices of the ranks; missing is `binCount`. Absent with too many levels. */
  bins: Uint8Array | undefined
  binCount: number
  /** A number's greatest value in each bin or below it. */
  tops?: Float64Array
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
  const codes = new Int32Array(values.length)
  const distinct = rank(values, codes)
  return { codes, size: distinct.length, distinct }
}

/**
 * Most fits need only the bins, so ranks take memory only once a thread asks for them. Two threads that ask at once
 * write the same numbers.
 */
export function ranksOf({ values, codes, size, ranks }: Variable): Ranked {
  if (!ranks) return { codes, size }
  if (Atomics.load(ranks, values.length) === 0) {
    rank(values, ranks)
    Atomics.store(ranks, values.length, 1)
  }
  return { codes: ranks, size }
}

const NO_CODES = new Int32Array(0)

export function binned(
  values: Float64Array,
): Pick<Variable, 'codes' | 'size' | 'ranks' | 'bins' | 'binCount' | 'tops'> {
  const n = values.length
  const { exports } = takeInstance({})
  const [valuesAt, binsAt, topsAt] = addressesAt(exports, exports.reserveColumn(n), 3, n)
  const { buffer } = exports.memory
  new Float64Array(buffer, valuesAt, n).set(values)
  const size = exports.binColumn(n)
  const binCount = Math.min(size, BINS)
  const bins = sharedBytes(n)
  bins.set(new Uint8Array(buffer, binsAt, n))
  const tops = new Float64Array(buffer, topsAt, binCount).slice()
  return { codes: NO_CODES, size, ranks: sharedInts(n + 1), bins, binCount, tops }
}
