/** Constant fits that follow from a few sums. The kernels test and split these with no help from the family. */
import type { Leaf } from '../../shared/model.js'

/** Arrays are indexed by row, and must not change while the tally is in use. */
export type Tally = {
  weight: Float64Array | undefined
  /** A forest's leaf, where that is quicker than fitting it: from its mean, its shrunk ratio, or its sole class or −1. */
  leaf?(center: number): Leaf | undefined
} & (
  | { kind: 'means'; response: Float64Array; scored: boolean }
  | {
      kind: 'rates'
      response: Float64Array
      exposure: Float64Array
      /** Whether variables take the plain score test, in which counts vary as their means do. */
      scored: boolean
      /** The rate from which deviances are measured, if any are wanted. */
      usualRate?: number
      /** Each side of a split must have, or expect, this many events. */
      leastEvents: number
    }
  | { kind: 'classes'; labels: Int32Array; factors: number[]; scored?: false }
)

/** One node of a tally. */
export interface Tallied {
  tally: Tally
  /** Its mean or rate. */
  center: number
  /** Residuals about a mean that are within this of zero are zero but for rounding. */
  tolerance: number
}
