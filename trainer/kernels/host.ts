/** What the trainer does for the kernels. */
import { List } from './list'

/** Writes a variable's values at some rows. Only bins are copied to this memory, since the values are eight times as large. */
export declare function gather(variable: i32, rows: List<i32>, count: i32, values: List<f64>): void

export declare function random(): f64

/** Replaces each value by its total over the threads that share a round of boosting. */
export declare function pool(values: usize, count: i32): void

/** Records the split that the search has found, and returns its threshold if it has one. */
export declare function addSplit(variable: i32): f64

/** Records a leaf whose rows the tally has just summed, and returns its number. */
export declare function addLeaf(from: i32, count: i32): i32
