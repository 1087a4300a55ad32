/** Chooses the variable before any split is searched, which is what keeps the choice unbiased. */

import { type Random, thinned } from '../../stats/random.js'
import { sortRows } from '../../stats/ranks.js'
import { chiSquareCritical } from '../../stats/tails.js'
import type { Contrast } from '../fitter.js'
import type { GrowthRules } from '../rules.js'
import type { Variable } from '../variable.js'
import { workspaceOf } from '../workspace.js'
import { bestDirection, type Direction } from './discriminant.js'
import { GROUPINGS } from './groups.js'
import { bestPair, bestPairBy, type Pair } from './pairs.js'
import { NodeTest } from './test.js'

/** Pair and linear tests are quadratic in the variables, so only so many of the strongest take part, on so many rows. */
const PAIRS = { variables: 100, rows: 500_000 }
/** Pairs of weighted rows or of counts are much slower to test. */
const SLOW_PAIRS = { variables: 25, rows: 10_000 }
/** Linear splits are tested on at most this many of a node's rows. */
const MOST_PROJECTED = 2000

export interface Selection {
  /** The variables that vary in the node, strongest first. */
  ranking: number[]
  /** Each variable's statistic on the one-degree scale; valid for those ranked, until the next selection. */
  scores: Float64Array
  /** How many of the first in the ranking compete by their splits. */
  contenders: number
  /** At most one of these is set, and it takes priority over the ranking. */
  pair: Pair | undefined
  direction: Direction | undefined
}

const criticalValues = new Map<number, number>()

function criticalValue(alpha: number): number {
  if (!criticalValues.has(alpha)) criticalValues.set(alpha, chiSquareCritical(Math.log(alpha), 1))
  return criticalValues.get(alpha) as number
}

const isSignificant = (score: number, alpha: number): boolean => score > criticalValue(alpha)

/**
 * Searching for the best cut inflates the gain of a split on noise, most of all with rare events or a long tail. The
 * test involves no search. So a gain counts in full only once its test is three times the critical value.
 */
export const creditOf = ({ scores, ranking }: Selection, variable: number): number =>
  Math.min(1, Math.max(0.1, scores[variable]) / (3 * criticalValue(0.05 / ranking.length)))

/** The variables that may split. Their order settles ties: categorical variables first, then by column. */
export function candidatesOf(variables: Variable[]): number[] {
  const isCategorical = (v: number): number => Number(variables[v].kind === 'categorical')
  return variables.flatMap(({ splits }, v) => (splits ? [v] : [])).sort((a, b) => isCategorical(b) - isCategorical(a))
}

export class Selector {
  private readonly candidates: number[]
  private readonly scores: Float64Array

  constructor(
    private readonly variables: Variable[],
    private readonly rules: GrowthRules,
    private readonly random: Random,
  ) {
    this.scores = new Float64Array(variables.length)
    this.candidates = candidatesOf(variables)
  }

  /** Undefined when the labels are all alike, no variable varies, or none passes the level at which to stop. */
  select(rows: Int32Array, contrast: Contrast): Selection | undefined {
    if (this.candidates.length === 0) return undefined
    const test = this.testOf(rows, contrast)
    const ranking = test ? this.rank(test) : []
    if (ranking.length === 0) return undefined
    const { rules, scores } = this
    if (rules.stopLevel < 1 && !isSignificant(scores[ranking[0]], rules.stopLevel / ranking.length)) return undefined
    const contenders = ranking
      .slice(0, rules.runOff)
      .filter((v) => isSignificant(scores[v], rules.mainLevel / ranking.length)).length
    const selection: Selection = { ranking, scores, contenders, pair: undefined, direction: undefined }
    if (rules.linear === 'first') selection.direction = this.significantDirection(rows, contrast, ranking)
    if (rules.pairs === 'first') selection.pair = this.significantPair(rows, contrast, ranking)
    if (selection.direction || selection.pair || (rules.pairs === 'never' && rules.linear === 'never')) return selection
    if (isSignificant(scores[ranking[0]], rules.mainLevel / ranking.length)) {
      const pair = rules.pairs === 'dominant' ? this.significantPair(rows, contrast, ranking) : undefined
      if (pair && pair.score > 2 * (scores[ranking[0]] + scores[ranking[1]])) selection.pair = pair
      return selection
    }
    if (rules.pairs === 'fallback' || rules.pairs === 'dominant')
      selection.pair = this.significantPair(rows, contrast, ranking)
    if (rules.linear === 'fallback' && !selection.pair)
      selection.direction = this.significantDirection(rows, contrast, ranking)
    return selection
  }

  /** Loads a node into the kernels; undefined if its labels are all alike. */
  private testOf(rows: Int32Array, contrast: Contrast): NodeTest | undefined {
    const { weight, grouping } = this.rules
    const workspace = workspaceOf(this.variables)
    const labelCount = workspace.take(rows, contrast, weight)
    workspace.kernels.cutForSingles(GROUPINGS[grouping])
    return labelCount < 2 ? undefined : new NodeTest(workspace, rows, contrast, labelCount, weight)
  }

  /** A forest draws variables until `mtry` of them vary in the node. */
  private rank(test: NodeTest): number[] {
    const { candidates, variables, rules, scores } = this
    const found = test.workspace.buffers.scores
    const wanted = rules.mtry ?? candidates.length
    const ranking: number[] = []
    for (let from = 0; from < candidates.length && ranking.length < wanted; ) {
      const to = Math.min(candidates.length, from + wanted - ranking.length)
      for (let k = from; k < to && rules.mtry !== undefined; k++) {
        const drawn = k + Math.floor(this.random() * (candidates.length - k))
        const v = candidates[drawn]
        candidates[drawn] = candidates[k]
        candidates[k] = v
      }
      test.ofVariables(variables, candidates, from, to)
      for (; from < to; from++) {
        const v = candidates[from]
        if (found[v] < 0) continue
        scores[v] = variables[v].fits ? found[v] * rules.regressorFactor * rules.regressorFactor : found[v]
        ranking.push(v)
      }
    }
    return ranking.sort((a, b) => scores[b] - scores[a])
  }

  private significantPair(all: Int32Array, contrast: Contrast, ranking: number[]): Pair | undefined {
    const { rules } = this
    const count = ranking.length
    if (count < 2) return undefined
    const { residuals, tallied } = contrast
    const ofCounts = residuals ? !!residuals.expected : tallied?.tally.kind === 'rates' && tallied.tally.scored
    const slow = ofCounts || rules.weight !== undefined
    const most = slow ? SLOW_PAIRS : PAIRS
    const test = this.testOf(thinned(all, most.rows), contrast)
    if (!test) return undefined
    test.workspace.kernels.cutForPairs(GROUPINGS[rules.grouping], rules.finePairs)
    const candidates = strongest(ranking, most.variables)
    const pair = slow && test.own ? bestPairBy(test, candidates) : bestPair(test.workspace, candidates, slow)
    return pair && isSignificant(pair.score, rules.pairLevel / (count * (count - 1))) ? pair : undefined
  }

  private significantDirection(all: Int32Array, contrast: Contrast, ranking: number[]): Direction | undefined {
    const numeric = ranking.filter((v) => this.variables[v].kind === 'numeric')
    const count = numeric.length
    if (count < 2) return undefined
    // Class by class, so that each class's moments add up in registers.
    const labels = contrast.labels as Int32Array
    const rows = sortRows(thinned(all, MOST_PROJECTED), labels)
    const test = this.testOf(rows, contrast)
    const alpha = this.rules.pairLevel / (count * (count - 1))
    const direction = test && bestDirection(strongest(numeric), this.variables, test)
    return direction && isSignificant(direction.score, alpha) ? direction : undefined
  }
}

const strongest = (ranking: number[], most = PAIRS.variables): number[] => ranking.slice(0, most).sort((a, b) => a - b)
