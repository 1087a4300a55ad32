/** Propensity groups: a classification tree for the treatment, under equal priors, with every arm in every leaf. */
import type { Leaf, Outcome, Shares } from '../../shared/model.js'
import type { NodeSummary, Training } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import { gather, mean, standardDeviation, sum } from '../stats/order.js'
import type { Learner } from '../tree/family.js'
import type { TreeNode } from '../tree/node.js'
import { type ClassFit, Classification } from './classification.js'
import { effectOf } from './linear/coefficients.js'

class Propensity extends Classification {
  private readonly counts: number[]

  constructor(
    problem: Problem,
    sample: Int32Array,
    private readonly y: Float64Array | undefined,
  ) {
    super(problem, sample)
    this.counts = this.classes.map((_, arm) =>
      sample.reduce((count, row) => count + Number(this.labels[row] === arm), 0),
    )
  }

  /** The score is the arm's plain share, so the equal priors are taken out again. */
  override leaf({ shares }: ClassFit): Leaf {
    const counts = shares.map((value, k) => (k % 2 === 0 ? 0 : value * this.counts[shares[k - 1]]))
    return shares.map((value, k) => (k % 2 === 0 ? value : counts[k] / sum(counts)))
  }

  /** These costs name the arm that is most over-represented in the leaf, as equal priors do. */
  override outcome(leaves: Leaf[]): Outcome {
    const costs = this.classes.map((_, i) => this.counts.map((count, j) => (i === j ? 0 : sum(this.counts) / count)))
    return { family: 'propensity', classes: this.classes, costs, leaves: leaves as Shares[] }
  }

  /** Each arm against the first, with the variance pooled over the arms. */
  private differences(
    rows: Int32Array,
    y: Float64Array,
  ): { means: number[]; df: number; effects: { estimate: number; variance: number }[] } {
    const arms = this.classes.map((_, arm) =>
      gather(
        y,
        rows.filter((row) => this.labels[row] === arm),
      ),
    )
    const means = arms.map(mean)
    const df = rows.length - arms.length
    const pooled = sum(arms.map((own) => (own.length - 1) * standardDeviation(own) ** 2)) / df
    return {
      means,
      df,
      effects: arms.slice(1).map((own, k) => ({
        estimate: means[k + 1] - means[0],
        variance: pooled / own.length + pooled / arms[0].length,
      })),
    }
  }

  override describe(rows: Int32Array, fit: ClassFit): Partial<NodeSummary> {
    if (!this.y) return super.describe(rows, fit)
    const { means, df, effects } = this.differences(rows, this.y)
    return {
      ...super.describe(rows, fit),
      values: means,
      effects: effects.map(({ estimate, variance }, k) =>
        effectOf(this.classes[k + 1], estimate, Math.sqrt(variance), df),
      ),
    }
  }

  override assess(leaves: TreeNode<ClassFit>[]): Partial<Training> {
    const { y } = this
    if (!y) return {}
    const parts = leaves.map(({ rows }) => ({ share: rows.length / sum(this.counts), ...this.differences(rows, y) }))
    const averageEffects = this.classes.slice(1).map((arm, k) => {
      const estimate = sum(parts.map(({ share, effects }) => share * effects[k].estimate))
      const variance = sum(parts.map(({ share, effects }) => share * share * effects[k].variance))
      return effectOf(arm, estimate, Math.sqrt(variance), Number.POSITIVE_INFINITY)
    })
    return { averageEffects }
  }
}

export function propensityLearner(problem: Problem): Learner {
  const { codes: labels, levels: classes } = problem.variables[problem.treatment as number]
  const asClasses: Problem = {
    ...problem,
    options: { ...problem.options, priors: 'equal' },
    response: { ...problem.response, labels, classes },
  }
  return (sample) => new Propensity(asClasses, sample, problem.response.y[0])
}
