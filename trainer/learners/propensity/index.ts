/** Propensity groups: a classification tree for the treatment, under equal priors, with every arm in every leaf. */

import { quote } from '../../../shared/errors.js'
import type { Leaf, Outcome, Shares } from '../../../shared/model.js'
import type { Finding, NodeSummary, Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { gather, mean, standardDeviation, sum } from '../../stats/order.js'
import type { Learner, SupportParts } from '../../tree/family.js'
import { leavesOf, type Step, type TreeNode } from '../../tree/node.js'
import { pruneAt } from '../../tree/prune.js'
import { categoryAt } from '../../tree/variable.js'
import { type ClassFit, Classification } from '../classification.js'
import { effectOf } from '../linear/coefficients.js'
import {
  type Covariate,
  chanceDifference,
  covariatesOf,
  imbalanceOf,
  largestDifferences,
  rowsByArm,
} from './balance.js'
import { type Adjusted, adjust } from './effects.js'

/** Standardised differences: what the tree is sized to reach, and beyond what regression cannot be trusted (Rubin 2001). */
const BALANCED = 0.05
const UNBALANCED = 0.25
/** An arm is all but absent from a leaf where it has under this part of its overall share. */
const SCARCE = 0.1

class Propensity extends Classification {
  readonly errors: Classification['losses'] | undefined
  private readonly counts: number[]
  private covariates: Covariate[] | undefined
  private adjusted: Adjusted | undefined

  constructor(
    private readonly problem: Problem,
    sample: Int32Array,
  ) {
    super(problem, sample)
    this.counts = this.byArm(sample).map(({ length }) => length)
    this.errors = problem.options.prune === 'balance' ? this.losses : undefined
  }

  private byArm(rows: Int32Array): Int32Array[] {
    return rowsByArm(rows, categoryAt(this.problem.variables, this.problem.treatment as number))
  }

  private imbalance(rows: Int32Array): number[][] {
    this.covariates ??= covariatesOf(this.problem)
    return imbalanceOf(this.byArm(rows), this.covariates, rows.length / sum(this.counts))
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
    const known = new Map<Int32Array, number[][]>()
    const own = ({ rows }: TreeNode): number[][] =>
      known.get(rows) ?? (known.set(rows, this.imbalance(rows)).get(rows) as number[][])
    const worst = steps.map(({ alpha }) => Math.max(0, ...largestDifferences(leavesOf(pruneAt(root, alpha)).map(own))))
    const enough = Math.max(BALANCED, chanceDifference([this.byArm(root.rows)], root.rows.length), Math.min(...worst))
    return steps[worst.findLastIndex((difference) => difference <= enough)]
  }

  settle(root: TreeNode<ClassFit>): this {
    const { response, options } = this.problem
    this.covariates ??= covariatesOf(this.problem)
    const groups = leavesOf(root).map(({ rows }) => this.byArm(rows))
    this.adjusted = response.y[0] && adjust(response.y[0], groups, options.adjust === 'none' ? [] : this.covariates)
    return this
  }

  /** The score is the arm's plain share, so the equal priors are taken out again. */
  override leaf({ shares }: ClassFit): Leaf {
    const counts = shares.map((value, k) => (k % 2 === 0 ? 0 : value * this.counts[shares[k - 1]]))
    return shares.map((value, k) => (k % 2 === 0 ? value : counts[k] / sum(counts)))
  }

  override support(leaves: TreeNode<ClassFit>[]): SupportParts {
    return { leaves: super.support(leaves).leaves }
  }

  /** These costs name the arm that is most over-represented in the leaf, as equal priors do. */
  override outcome(leaves: Leaf[]): Outcome {
    const costs = this.classes.map((_, i) => this.counts.map((count, j) => (i === j ? 0 : sum(this.counts) / count)))
    return { family: 'propensity', classes: this.classes, costs, leaves: leaves as Shares[] }
  }

  /** Each arm against the first, with the variance pooled over the arms. */
  override describe(rows: Int32Array, fit: ClassFit): Partial<NodeSummary> {
    const { adjusted, problem } = this
    if (!adjusted) return super.describe(rows, fit)
    const arms = this.byArm(rows)
    const [first, ...others] = arms.map((own) => gather(adjusted.y, own))
    const df = rows.length - arms.length
    const pooled = sum([first, ...others].map((own) => (own.length - 1) * standardDeviation(own) ** 2)) / df
    return {
      ...super.describe(rows, fit),
      values: arms.map((own) => mean(gather(problem.response.y[0], own))),
      effects: others.map((own, k) =>
        effectOf(
          this.classes[k + 1],
          mean(own) - mean(first),
          Math.sqrt(pooled / own.length + pooled / first.length),
          df,
        ),
      ),
    }
  }

  override assess(leaves: TreeNode<ClassFit>[]): Partial<Training> {
    const { rows } = this.problem
    const groups = leaves.map((leaf) => this.byArm(leaf.rows))
    const [before, after] = [[{ rows }], leaves].map((parts) =>
      largestDifferences(parts.map((part) => this.imbalance(part.rows))),
    )
    const names = (this.covariates ?? []).map(({ variable }) => variable)
    const balance = [...new Set(names)].map((variable) => {
      const largest = (all: number[]): number => Math.max(...all.filter((_, c) => names[c] === variable))
      return { variable, before: largest(before), after: largest(after) }
    })
    const isScarce = (arms: Int32Array[], size: number): boolean =>
      arms.some(({ length }, arm) => length / size < (SCARCE * this.counts[arm]) / rows.length)
    const poorOverlap =
      sum(leaves.map((leaf, l) => (isScarce(groups[l], leaf.rows.length) ? leaf.rows.length : 0))) / rows.length
    const limit = Math.max(UNBALANCED, Math.min(2 * UNBALANCED, 2.5 * chanceDifference(groups, rows.length)))
    const [worst] = balance.filter((own) => own.after > limit).sort((a, b) => b.after - a.after)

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
    const averageEffects = this.adjusted
      ?.average(this.classes)
      .map((effect) => (worst ? { arm: effect.arm, estimate: effect.estimate } : effect))
    return { balance, poorOverlap, findings, ...(averageEffects && { averageEffects }) }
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
