/** The contract between the one grower and the many families. Rows are always positions in the whole table. */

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
  /** The two sides' summed cost, give or take a sum over the rows. Either side may be empty. */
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

/** A kind of model, having learned what it needs (priors, a baseline hazard, scales) from one sample of rows. */
export interface Family<Fit extends Fitted = Fitted> {
  fit(rows: Int32Array, parent?: Fit): Fit
  contrast(rows: Int32Array, fit: Fit): Contrast
  splitCost(rows: Int32Array, fit: Fit): SplitCost
  /** The loss of each of `rows`, seen in training or not, in their order. */
  losses(rows: Int32Array, fit: Fit): Float64Array
  leaf(fit: Fit): Leaf
  outcome(leaves: Leaf[]): Outcome
  describe(rows: Int32Array, fit: Fit): Partial<NodeSummary>

  /** If every fit is this tally's, a forest's trees can be grown without the family. */
  tally?: Tally
  /** The sum of `losses`, and of their squares, where that is quicker than listing them. */
  lossSums?(rows: Int32Array, fit: Fit): ArrayLike<number>
  /** Rules out the splits that would leave a side too little to fit. */
  restrict?(cost: SplitCost): SplitCost
  /** Where the tree is pruned by a finer loss than the one that is reported: the reported loss of each row. */
  errors?(rows: Int32Array, fit: Fit): Float64Array
  /** What the report says of the final tree as a whole. */
  assess?(leaves: TreeNode<Fit>[]): Partial<Training>
  /** Chooses the size by a criterion of its own, where there are no held-out losses. */
  chooseSize?(root: TreeNode<Fit>, steps: Step[]): Step
  /** Moves the final leaves' fits by what was seen of held-out rows. */
  calibrate?(leaves: TreeNode<Fit>[], held: HeldOut[]): void
  /** What the model must keep to give intervals, with an entry for each leaf. */
  support?(leaves: TreeNode<Fit>[], held: HeldOut[]): SupportParts
  /** Refits a node once its variables are selected. */
  adapt?(rows: Int32Array, fit: Fit, variables: number[]): Fit
  /** Takes the place of the mean over held-out losses. */
  summarize?(losses: Float64Array): number
  /** Learns again from a grown tree. The tree is regrown with the result, until there is none. */
  revise?(root: TreeNode<Fit>): Family<Fit> | undefined
  /** Set if `revise` will surely give another family, and needs only the splits whose tests are significant. */
  provisional?: boolean
  /** Refits the final tree's nodes in place, and returns the family they now belong to. */
  settle?(root: TreeNode<Fit>): Family<Fit>
}

export type Learner<Fit extends Fitted = Fitted> = (sample: Int32Array) => Family<Fit>

export interface GrowthRules {
  minNode: number
  maxDepth: number
  /** How numeric variables are grouped for the tests. */
  grouping: 'ranks' | 'moments' | 'quartiles' | 'importance'
  /** Whether a pair's variables are cut in three, and not two, in large nodes. */
  finePairs: boolean
  /** Whether pruning discounts the gain of a split whose test was weak. */
  discountsGains: boolean
  /** The case weights that tests allow for. */
  weight?: Float64Array
  /**
   * Pairs and linear splits are tested never, when no single variable is significant, or before single variables. A
   * dominant pair also wins over a significant variable, if it says far more than any two variables alone.
   */
  pairs: 'never' | 'fallback' | 'dominant' | 'first'
  linear: 'never' | 'fallback' | 'first'
  /** Significance levels before the Bonferroni division. */
  mainLevel: number
  pairLevel: number
  /** A node whose strongest variable is not significant at this level is left whole; 1 never stops. */
  stopLevel: number
  /** How many of the strongest variables, if they are significant, compete by their splits. */
  runOff: number
  /** Multiplies the z score of regressors. */
  regressorFactor: number
  /** Variables drawn at each node; all when absent. */
  mtry?: number
  randomMissing?: boolean
  /** The root is split on the variable of this rank, counting from 1. */
  rootRank?: number
  splitFraction?: number
  splitPoints?: number
  /** Each child needs `least` rows of every level of this variable. */
  arms?: { variable: number; least: number }
}
