/** A predictor as the grower reads it: binned once, in memory that threads share. */
import type { Notation } from '../../shared/model.js'
import { rank } from '../stats/ranks.js'

export interface Ranked {
  /** Rank among the distinct values, or the level. Missing is `size`. */
  codes: Int32Array
  size: number
}

interface Common {
  name: string
  /** As the predictor encodes them: NaN is missing, and a level is its code. */
  values: Float64Array
  /** How many distinct values or levels it has. */
  size: number
  /** The codes in a byte, or else slices of the ranks; missing is `binCount`. Absent with too many levels. */
  bins: Uint8Array | undefined
  binCount: number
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

export interface Category extends Common, Ranked {
  kind: 'categorical'
}

export interface Quantity extends Common {
  kind: 'numeric' | 'date'
  /** The greatest value in each bin or below it. */
  tops: Float64Array
  /** Room for `ranksOf`, with one more place that says whether it has been filled. */
  ranks: Int32Array
}

export type Variable = Category | Quantity

/** A treatment or a flag, which is always a category. */
export const categoryAt = (variables: Variable[], position: number): Category => variables[position] as Category

export function ranked(values: Float64Array): Ranked & { distinct: Float64Array } {
  const codes = new Int32Array(values.length)
  const distinct = rank(values, codes)
  return { codes, size: distinct.length, distinct }
}

/**
 * Most fits need only the bins, so ranks take memory only once a thread asks for them. Two threads that ask at once
 * write the same numbers.
 */
export function ranksOf(variable: Variable): Ranked {
  if (variable.kind === 'categorical') return { codes: variable.codes, size: variable.size }
  const { values, size, ranks } = variable
  if (Atomics.load(ranks, values.length) === 0) {
    rank(values, ranks)
    Atomics.store(ranks, values.length, 1)
  }
  return { codes: ranks, size }
}
