/** What the options say of how a tree is grown. */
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
