/** Propensity groups: a classification tree for the treatment, under equal priors, with every arm in every leaf. */

import { quote } from '../../../shared/errors.js'
import type { Leaf, Outcome, Shares } from '../../../shared/model.js'
import type { Finding, NodeSummary, Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import type { Learner, SupportParts } from '../../tree/fitter.js'
import { leavesOf, type Step, type TreeNode } from '../../tree/node.js'
import { pruneAt } from '../../tree/prune.js'
import { categoryAt } from '../../tree/variable.js'
import { type ClassFit, Classification } from '../classification/learner.js'
import {
  type Covariate,
  chanceDifference,
  contrastsOf,
  covariatesOf,
  designFactors,
  imbalanceOf,
  largestDifferences,
  massOf,
  meanOf,
  rowsByArm,
  rowsOf,
  type Stratum,
  standardizer,
} from './balance.js'
import { adjustedResponse, averageEffects, type Estimate, nodeEffects } from './effects.js'
import { clearProducts } from './products.js'
import { adjustmentOf } from './terms.js'

/** Standardised differences: what the tree is sized to reach, and beyond what regression cannot be trusted (Rubin 2001). */
const BALANCED = 0.05
const UNBALANCED = 0.25
/** A difference within this many standard errors may be chance. */
const CHANCE = 2.5
/** An arm is all but absent from a leaf where it has under this part of its overall share. */
const SCARCE = 0.1

const namesOf = (covariates: Covariate[]): string[] => [...new Set(covariates.map(({ variable }) => variable))]

class Propensity extends Classification {
  readonly errors: Classification['losses'] | undefined
  /** Each arm's total weight. */
  private readonly totals: number[]
  private covariates: Covariate[] | undefined
  private products: Covariate[] | undefined
  /** Of the final tree: the products that are still uneven in its leaves, and its estimates if there is a response. */
  private settled: { uneven: Covariate[]; y?: Float64Array; average?: Estimate[]; leafCount: number } | undefined

  constructor(
    private readonly problem: Problem,
    sample: Int32Array,
  ) {
    super(problem, sample)
    this.totals = this.byArm(sample).map((rows) => massOf(rows, problem.response.weight))
    this.errors = problem.options.prune === 'balance' ? this.losses : undefined
  }

  private byArm(rows: Int32Array): Stratum {
    return rowsByArm(rows, categoryAt(this.problem.variables, this.problem.treatment as number))
  }

  private get plain(): Covariate[] {
    this.covariates ??= covariatesOf(this.problem)
    return this.covariates
  }

  /** The squares and products in which the arms clearly differ within these strata. */
  private unevenIn(strata: Stratum[]): Covariate[] {
    const { design, response } = this.problem
    const products = clearProducts(this.plain, rowsOf(strata), contrastsOf(strata, response.weight), design)
    return products.flatMap(standardizer(this.problem))
  }

  /** Those in which they differ in the whole sample. */
  private get unevenAtRoot(): Covariate[] {
    this.products ??= this.unevenIn([this.byArm(this.problem.rows)])
    return this.products
  }

  /** Errors ignore a split that changes only the chance of treatment, so for balance the splits are ranked by Gini. */
  override fit(rows: Int32Array): ClassFit {
    const fit = super.fit(rows)
    if (!this.errors) return fit
    const mass = rows.reduce((total, row) => total + this.massOf(row), 0)
    return { ...fit, loss: mass * (1 - sum(fit.shares.map((share, k) => (k % 2) * share * share))) }
  }

  /** The smallest subtree in which no difference stands out from chance, or else the one that comes nearest. */
  chooseSize(root: TreeNode<ClassFit>, steps: Step[]): Step {
    const { problem } = this
    const { weight } = problem.response
    const covariates = [...this.plain, ...this.unevenAtRoot]
    const whole = [this.byArm(root.rows)]
    const chance = chanceDifference(whole, weight)
    const tolerances = designFactors(whole, covariates, problem.design, weight).map((factor) =>
      Math.max(BALANCED, factor * chance),
    )
    const known = new Map<Int32Array, number[][]>()
    const own = ({ rows }: TreeNode): number[][] =>
      known.get(rows) ?? (known.set(rows, imbalanceOf(this.byArm(rows), covariates, problem)).get(rows) as number[][])
    const worst = steps.map(({ alpha }) =>
      largestDifferences(leavesOf(pruneAt(root, alpha)).map(own)).reduce(
        (most, difference, c) => Math.max(most, difference / tolerances[c]),
        0,
      ),
    )
    const enough = Math.max(1, Math.min(...worst))
    return steps[worst.findLastIndex((difference) => difference <= enough)]
  }

  settle(root: TreeNode<ClassFit>): this {
    const { problem } = this
    const strata = leavesOf(root).map(({ rows }) => this.byArm(rows))
    const uneven = root.branch ? this.unevenIn(strata) : this.unevenAtRoot
    this.settled = { uneven, leafCount: strata.length }
    if (!problem.response.y[0]) return this
    const fit = adjustmentOf(problem, strata, this.plain, [...uneven, ...this.unevenAtRoot])
    this.settled.y = adjustedResponse(problem, fit)
    this.settled.average = averageEffects(problem, strata, fit, this.settled.y)
    return this
  }

  /** The score is the arm's plain share, so the equal priors are taken out again. */
  override leaf({ shares }: ClassFit): Leaf {
    const totals = shares.map((value, k) => (k % 2 === 0 ? 0 : value * this.totals[shares[k - 1]]))
    return shares.map((value, k) => (k % 2 === 0 ? value : totals[k] / sum(totals)))
  }

  override support(leaves: TreeNode<ClassFit>[]): SupportParts {
    return { leaves: super.support(leaves).leaves }
  }

  /** These costs name the arm that is most over-represented in the leaf, as equal priors do. */
  override outcome(leaves: Leaf[]): Outcome {
    const costs = this.classes.map((_, i) => this.totals.map((total, j) => (i === j ? 0 : sum(this.totals) / total)))
    return { family: 'propensity', classes: this.classes, costs, leaves: leaves as Shares[] }
  }

  override describe(rows: Int32Array, fit: ClassFit): Partial<NodeSummary> {
    const { settled, problem } = this
    if (!settled?.y) return super.describe(rows, fit)
    const arms = this.byArm(rows)
    // The only leaf's effect is the average, whose error allows for the slopes.
    const only = settled.leafCount === 1 && problem.options.standardErrors === 'robust'
    return {
      ...super.describe(rows, fit),
      values: arms.map((own) => meanOf(problem.response.y[0], own, problem.response.weight)),
      effects: only ? settled.average?.map(({ effect }) => effect) : nodeEffects(problem, arms, settled.y),
    }
  }

  /** The balance of each predictor and of each uneven product, and the worst that regression cannot be trusted with. */
  private balanceIn(strata: Stratum[]): { balance: Training['balance']; worst?: { variable: string; after: number } } {
    const { problem, plain } = this
    const { weight } = problem.response
    const suspects = [...plain, ...(this.settled?.uneven ?? [])]
    const covariates = [...suspects, ...this.unevenAtRoot]
    const [before, after] = [[this.byArm(problem.rows)], strata].map((own) =>
      largestDifferences(own.map((arms) => imbalanceOf(arms, covariates, problem))),
    )
    const balance = namesOf(covariates).map((variable) => {
      const largest = (all: number[]): number => Math.max(...all.filter((_, c) => covariates[c].variable === variable))
      return { variable, before: largest(before), after: largest(after) }
    })
    const chance = CHANCE * chanceDifference(strata, weight)
    const [worst] = designFactors(strata, suspects, problem.design, weight)
      .map((factor, c) => ({
        variable: suspects[c].variable,
        after: after[c],
        limit: Math.max(UNBALANCED, factor * Math.min(2 * UNBALANCED, chance)),
      }))
      .filter((own) => own.after > own.limit)
      .sort((a, b) => b.after - a.after)
    return { balance, worst }
  }

  override assess(leaves: TreeNode<ClassFit>[]): Partial<Training> {
    const { rows, response, design } = this.problem
    const strata = leaves.map((leaf) => this.byArm(leaf.rows))
    const { balance, worst } = this.balanceIn(strata)
    const scarceMass = (arms: Stratum): number => {
      const masses = arms.map((own) => massOf(own, response.weight))
      return masses.some((mass, arm) => mass / sum(masses) < (SCARCE * this.totals[arm]) / rows.length)
        ? sum(masses)
        : 0
    }
    const poorOverlap = sum(strata.map(scarceMass)) / rows.length
    const average = this.settled?.average

    const findings: Finding[] = []
    if (worst)
      findings.push({
        code: 'imbalance',
        message: `within the leaves the arms still differ by ${worst.after.toFixed(2)} standard deviations in ${quote(worst.variable)}, so the effect may be confounded, and its interval is withheld; try --prune balance with a smaller --min-node, or keep only rows that could have had either arm`,
      })
    if (poorOverlap > 0.05)
      findings.push({
        code: 'poor_overlap',
        message: `${Math.round(100 * poorOverlap)}% of the rows are in leaves where one arm is all but absent, so their effect rests on very few rows; consider leaving out such rows, which the leaves' rules describe`,
      })
    const thin = average?.find(({ lacks }) => lacks)
    if (thin)
      findings.push({
        code: 'no_interval',
        message: `the effect of ${quote(thin.effect.arm)} rests on too few ${design.groups ? 'groups' : 'rows'} to measure its error, so it has no interval; fewer --leaves, or fewer predictors, may leave enough`,
      })
    const effects = average?.map(({ effect }) => (worst ? { arm: effect.arm, estimate: effect.estimate } : effect))
    return { balance, poorOverlap, findings, ...(effects && { averageEffects: effects }) }
  }
}

export function propensityLearner(problem: Problem): Learner {
  const { codes: labels, levels: classes } = categoryAt(problem.variables, problem.treatment as number)
  const asClasses: Problem = {
    ...problem,
    options: { ...problem.options, priors: 'equal' },
    response: { ...problem.response, labels, classes },
  }
  return (sample) => new Propensity(asClasses, sample)
}
