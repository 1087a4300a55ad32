/** What the one grower asks of every family. Rows are always positions in the whole table. */

import type { Leaf, Outcome } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import type { LeafSupport, Support } from '../../shared/support.js'
import type { NodeSummary, Training } from '../../shared/training.js'
import type { GroupTest, Residuals } from '../stats/score.js'
import type { Fitted, Step, TreeNode } from './node.js'
import type { Tallied, Tally } from './tally.js'

/** What variables are tested against in one node. */
export interface Contrast {
  /** Where the fit is a tally, the kernels work out the labels and residuals that are not given, and the split's cost. */
  tallied?: Tallied
  /** Each row's label, below `labelCount`. A node whose labels are all alike is not split. */
  labels?: Int32Array
  labelCount: number
  /** Tested in place of the labels, by the score test. */
  residuals?: Residuals
  /** Replaces both tests, for single variables. Its groups are by position in the node. */
  test?: GroupTest
}

/** The cost of dividing rows in two, kept up to date as they cross from the right side to the left. */
export interface SplitCost {
  /** Starts with `rows`, any part of the node, all on the right. */
  reset(rows: Int32Array): void
  /** Sends `rows[from..to)` left (direction 1) or back (−1). */
  move(rows: Int32Array, from: number, to: number, direction: number): void
  /** The two sides' summed cost, up to a constant that is the same for every split. Either side may be empty. */
  cost(): number
  /** With this many levels or fewer, every subset is tried. */
  readonly subsetLimit: number
  /** Orders more levels than that. Without it they are ordered by their labels. */
  levelKey?(rows: Int32Array, from: number, to: number): number
  /** For a slow `cost`: the most thresholds to try in one pass. */
  readonly grid?: number
  /** Set when `cost` only approximates: this many of the best candidates are then compared by refitting. */
  readonly shortlist?: number
}

/** The effective number of a leaf's training rows, and their weighted mean loss. */
export interface LeafSpread {
  size: number
  loss: number
}

/** A row's prediction by a tree that did not see it, pruned like the final one, with the spread of its leaf there. */
export interface HeldOut extends LeafSpread {
  row: number
  prediction: Prediction
}

export type SupportParts = Omit<Support, 'leaves'> & { leaves: Partial<LeafSupport>[] }

/** Used at each node while a tree grows. */
export interface Growing<Fit extends Fitted = Fitted> {
  fit(rows: Int32Array, parent?: Fit): Fit
  contrast(rows: Int32Array, fit: Fit): Contrast
  splitCost(rows: Int32Array, fit: Fit): SplitCost
  /** If every fit is this tally's, the kernels can grow a forest's trees alone. */
  tally?: Tally
  /** Rules out the splits that would leave a side too little to fit. */
  restrict?(cost: SplitCost): SplitCost
  /** Refits a node once its variables are selected. */
  adapt?(rows: Int32Array, fit: Fit, variables: number[]): Fit
}

/** Used between one growth of a tree and the next, where a baseline hazard is learned in rounds. */
export interface Regrowing<Fit extends Fitted = Fitted> {
  /** Learns again from a grown tree. The tree is regrown with the result, until there is none. */
  revise?(root: TreeNode<Fit>): Fitter<Fit> | undefined
  /** Set if `revise` will surely give another fitter, and needs only the splits whose tests are significant. */
  provisional?: boolean
}

/** Used to choose the size of a grown tree. */
export interface Pruning<Fit extends Fitted = Fitted> {
  /** The loss of each of `rows`, seen in training or not, in their order. */
  losses(rows: Int32Array, fit: Fit): Float64Array
  /** The sum of `losses`, and of their squares, where that is quicker than listing them. */
  lossSums?(rows: Int32Array, fit: Fit): ArrayLike<number>
  /** Where the tree is pruned by a finer loss than the one that is reported: the reported loss of each row. */
  errors?(rows: Int32Array, fit: Fit): Float64Array
  /** Takes the place of the mean over held-out losses. */
  summarize?(losses: Float64Array): number
  /** Chooses the size by a criterion of its own, where there are no held-out losses. */
  chooseSize?(root: TreeNode<Fit>, steps: Step[]): Step
}

/** Used to turn the pruned tree into a model, in this order. */
export interface Finishing<Fit extends Fitted = Fitted> {
  /** Refits the final tree's nodes in place, and returns the fitter that they now belong to. */
  settle?(root: TreeNode<Fit>): Fitter<Fit>
  /** Moves the final leaves' fits by what was seen of held-out rows. */
  calibrate?(leaves: TreeNode<Fit>[], held: HeldOut[]): void
  describe(rows: Int32Array, fit: Fit): Partial<NodeSummary>
  /** What the report says of the final tree as a whole. */
  assess?(leaves: TreeNode<Fit>[]): Partial<Training>
  leaf(fit: Fit): Leaf
  outcome(leaves: Leaf[]): Outcome
  /** What the model must keep to give intervals, with an entry for each leaf. */
  support?(leaves: TreeNode<Fit>[], held: HeldOut[]): SupportParts
}

/** A family's way of fitting nodes, once it has learned its priors, baseline hazard or scales from a sample of rows. */
export interface Fitter<Fit extends Fitted = Fitted>
  extends Growing<Fit>,
    Regrowing<Fit>,
    Pruning<Fit>,
    Finishing<Fit> {}

export type Learner<Fit extends Fitted = Fitted> = (sample: Int32Array) => Fitter<Fit>
