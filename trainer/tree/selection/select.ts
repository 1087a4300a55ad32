/** Chooses the variable before any split is searched, which is what keeps the choice unbiased. */
import { LIMITS } from '../../limits.js'
import { weightedLabelTest } from '../../stats/contingency.js'
import { gather } from '../../stats/order.js'
import { type Random, thinned } from '../../stats/random.js'
import type { GroupTest } from '../../stats/score.js'
import { chiSquareCritical } from '../../stats/tails.js'
import type { Contrast, GrowthRules } from '../family.js'
import type { Variable } from '../variable.js'
import { type Cuts, mainCuts, pairCuts } from './cuts.js'
import { bestDirection, type Direction } from './discriminant.js'
import { type Kernels, kernelsFor } from './kernels.js'
import { bestPair, bestPairByLabels, type Pair } from './pairs.js'
import type { NodeTest } from './test.js'

/** Pair and linear tests are quadratic in the variables, so only this many of the strongest take part. */
const MOST_PAIRED = 100
/** Pairs of weighted rows or of counts are much slower to test, so they take fewer variables, and rows. */
const SLOW_PAIRS = { variables: 25, rows: 10_000 }
/** Linear splits are tested on at most this many of a node's rows. */
const MOST_PROJECTED = 2000

export interface Selection {
  /** The variables that vary in the node, strongest first. */
  ranking: number[]
  /** Each variable's statistic on the one-degree scale; valid for those ranked, until the next selection. */
  scores: Float64Array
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
 * The search for a cut flatters a noise split, most of all with rare events or a long tail, where it can outdo a real
 * one. The test had no such freedom. So a gain counts in full only once its test is three times the critical value.
 */
export const creditOf = ({ scores, ranking }: Selection, variable: number): number =>
  Math.min(1, Math.max(0.1, scores[variable]) / (3 * criticalValue(0.05 / ranking.length)))

export class Selector {
  private readonly kernels: Kernels
  private readonly candidates: number[]
  private readonly scores: Float64Array

  constructor(
    private readonly variables: Variable[],
    private readonly rules: GrowthRules,
    private readonly random: Random,
  ) {
    this.kernels = kernelsFor(variables[0]?.codes.length ?? 0)
    this.scores = new Float64Array(variables.length)

    // The order settles ties: categorical variables first, then by column.
    const isCategorical = (v: number): number => Number(variables[v].kind === 'categorical')
    this.candidates = variables
      .flatMap((variable, v) => (variable.splits ? [v] : []))
      .sort((a, b) => isCategorical(b) - isCategorical(a))
  }

  /** Undefined when the labels are all alike no variable varies, or none passes the level at which to stop. */
  select(rows: Int32Array, contrast: Contrast): Selection | undefined {
    if (this.candidates.length === 0) return undefined
    const labelCount = this.load(rows, contrast)
    if (labelCount < 2) return undefined
    const ranking = this.rank(rows, this.testOf(rows, contrast, labelCount), labelCount)
    if (ranking.length === 0) return undefined
    const { rules, scores } = this
    if (rules.stopLevel < 1 && !isSignificant(scores[ranking[0]], rules.stopLevel / ranking.length)) return undefined
    const selection: Selection = { ranking, scores, pair: undefined, direction: undefined }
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

  /** Takes up a node, and returns how many labels occur in it. */
  private load(rows: Int32Array, { labels }: Contrast): number {
    this.kernels.grouper.load(rows)
    return this.kernels.byLabels.load(rows.length, labels)
  }

  private testOf(rows: Int32Array, { residuals, test }: Contrast, labelCount: number): NodeTest {
    const { byLabels, byResiduals } = this.kernels
    const { weight } = this.rules
    if (test) return this.onAssignedGroups(test)
    if (!residuals)
      return weight
        ? this.onAssignedGroups(weightedLabelTest(byLabels.labels, labelCount, gather(weight, rows)))
        : byLabels
    byResiduals.load(rows, residuals, weight)
    return byResiduals
  }

  private onAssignedGroups(test: GroupTest): NodeTest {
    const { groups, assign } = this.kernels.grouper
    const ofGroups = (groupCount: number): number => Math.fround(test(groups, groupCount))
    return {
      ofGroups,
      ofVariable(variable, cuts) {
        const groupCount = assign(variable, cuts)
        return groupCount === 0 ? -1 : ofGroups(groupCount)
      },
    }
  }

  /** Each flag among the missing rows is a group of its own. */
  private testFlagged(rows: Int32Array, variable: Variable, test: NodeTest, cuts: Cuts): number {
    const { groups, assign } = this.kernels.grouper
    const flags = this.variables[variable.flag as number]
    if (assign(variable, cuts) === 0) groups.fill(0, 0, rows.length)
    const numbers = new Map<number, number>()
    for (let i = 0; i < rows.length; i++) {
      const key = variable.codes[rows[i]] === variable.size ? ~flags.codes[rows[i]] : groups[i]
      groups[i] = numbers.get(key) ?? numbers.set(key, Math.min(numbers.size, LIMITS.levels)).get(key) ?? 0
    }
    return numbers.size < 2 ? -1 : test.ofGroups(Math.min(numbers.size, LIMITS.levels + 1))
  }

  /** A forest draws variables until `mtry` of them vary in the node. */
  private rank(rows: Int32Array, test: NodeTest, labelCount: number): number[] {
    const { candidates, rules, scores } = this
    const cuts = mainCuts(rules.grouping, rows.length, labelCount)
    const wanted = rules.mtry ?? candidates.length
    const ranking: number[] = []
    for (let k = 0; k < candidates.length && ranking.length < wanted; k++) {
      const drawn = rules.mtry === undefined ? k : k + Math.floor(this.random() * (candidates.length - k))
      const v = candidates[drawn]
      candidates[drawn] = candidates[k]
      candidates[k] = v
      const variable = this.variables[v]
      const score =
        variable.flag === undefined ? test.ofVariable(variable, cuts) : this.testFlagged(rows, variable, test, cuts)
      if (score < 0) continue
      scores[v] = variable.fits ? score * rules.regressorFactor * rules.regressorFactor : score
      let at = ranking.push(v) - 1
      if (wanted > 32) continue
      for (; at > 0 && scores[ranking[at - 1]] < scores[v]; at--) ranking[at] = ranking[at - 1]
      ranking[at] = v
    }
    return wanted > 32 ? ranking.sort((a, b) => scores[b] - scores[a]) : ranking
  }

  private significantPair(all: Int32Array, contrast: Contrast, ranking: number[]): Pair | undefined {
    const { variables, kernels, rules } = this
    const count = ranking.length
    if (count < 2) return undefined
    const slow = rules.weight !== undefined || contrast.residuals?.expected !== undefined
    const rows = slow ? thinned(all, SLOW_PAIRS.rows) : all
    const labelCount = this.load(rows, contrast)
    if (labelCount < 2) return undefined
    const cuts = pairCuts(rules, rows.length, labelCount)
    const pair = slow
      ? bestPair(
          strongest(ranking, SLOW_PAIRS.variables),
          variables,
          kernels,
          cuts,
          rows.length,
          this.testOf(rows, contrast, labelCount),
        )
      : bestPairByLabels(strongest(ranking), variables, kernels, cuts, rows.length, labelCount)
    return pair && isSignificant(pair.score, this.rules.pairLevel / (count * (count - 1))) ? pair : undefined
  }

  private significantDirection(all: Int32Array, contrast: Contrast, ranking: number[]): Direction | undefined {
    const numeric = ranking.filter((v) => this.variables[v].kind === 'numeric')
    const count = numeric.length
    if (count < 2) return undefined
    // Class by class, so that each class's moments add up in registers.
    const { labels } = contrast
    const rows = thinned(all, MOST_PROJECTED)
      .slice()
      .sort((a, b) => labels[a] - labels[b])
    const labelCount = this.load(rows, contrast)
    if (labelCount < 2) return undefined
    const cuts = mainCuts(this.rules.grouping, rows.length, labelCount)
    const test = this.testOf(rows, contrast, labelCount)
    const alpha = this.rules.pairLevel / (count * (count - 1))
    const direction = bestDirection(strongest(numeric), this.variables, this.kernels, test, cuts, rows)
    return direction && isSignificant(direction.score, alpha) ? direction : undefined
  }
}

const strongest = (ranking: number[], most = MOST_PAIRED): number[] => ranking.slice(0, most).sort((a, b) => a - b)
