/** Classification with one class per leaf, under priors and misclassification costs. */
import type { Leaf, Outcome, Shares } from '../../shared/model.js'
import { cheapestClass } from '../../shared/outcomes/classes.js'
import type { NodeSummary, Training } from '../../shared/training.js'
import type { Problem } from '../problem/problem.js'
import type { Contrast, Family, Learner, SplitCost } from '../tree/family.js'
import type { TreeNode } from '../tree/node.js'

export interface ClassFit {
  loss: number
  predicted: number
  shares: Shares
}

/** Gini impurity is 1 − Σp², so the cost is minus each side's Σ mass² over its mass, which one row changes in one term. */
class GiniCost implements SplitCost {
  subsetLimit = 11
  private readonly left: Float64Array
  private readonly right: Float64Array
  private readonly sums = new Float64Array(4)

  constructor(
    private readonly labels: Int32Array,
    private readonly mass: Float64Array,
    classCount: number,
  ) {
    this.left = new Float64Array(classCount)
    this.right = new Float64Array(classCount)
  }

  reset(rows: Int32Array): void {
    const { left, right, labels, mass, sums } = this
    for (let j = 0; j < left.length; j++) left[j] = right[j] = 0
    for (let i = 0; i < rows.length; i++) right[labels[rows[i]]] += mass[rows[i]]
    sums[0] = sums[1] = sums[2] = sums[3] = 0
    for (let j = 0; j < right.length; j++) {
      sums[2] += right[j]
      sums[3] += right[j] * right[j]
    }
  }

  move(rows: Int32Array, from: number, to: number, direction: number): void {
    const { left, right, labels, mass, sums } = this
    let moved = 0
    let leftSquares = 0
    let rightSquares = 0
    for (let i = from; i < to; i++) {
      const label = labels[rows[i]]
      const amount = direction * mass[rows[i]]
      moved += amount
      leftSquares += amount * (2 * left[label] + amount)
      rightSquares += amount * (amount - 2 * right[label])
      left[label] += amount
      right[label] -= amount
    }
    sums[0] += moved
    sums[1] += leftSquares
    sums[2] -= moved
    sums[3] += rightSquares
  }

  cost(): number {
    const { sums } = this
    const least = 1e-9 * (sums[0] + sums[2])
    return -(sums[0] > least ? sums[1] / sums[0] : 0) - (sums[2] > least ? sums[3] / sums[2] : 0)
  }
}

export class Classification implements Family<ClassFit> {
  /** What a row counts for: its case weight times prior / sample share of its class. */
  readonly mass: Float64Array
  readonly labels: Int32Array
  readonly classes: string[]
  readonly costs: number[][] | undefined
  private readonly gini: GiniCost
  private readonly totals: Float64Array
  private readonly labelled: Contrast

  constructor({ response, options, rows: all }: Problem, sample: Int32Array) {
    const { labels, classes, weight } = response
    this.labels = labels
    this.classes = classes
    this.costs = options.costs
    this.totals = new Float64Array(classes.length)
    this.labelled = { labels, labelCount: classes.length }

    const { priors = 'estimated', costs } = options
    const factorsIn = (rows: Int32Array): number[] => {
      const totals = classes.map(() => 0)
      for (let i = 0; i < rows.length; i++) totals[labels[rows[i]]] += weight[rows[i]]
      const shares = priors === 'estimated' ? totals : priors === 'equal' ? classes.map(() => 1) : priors
      const scale = rows.length / shares.reduce((a, b) => a + b)
      return totals.map((total, j) => (priors === 'estimated' ? scale : (scale * shares[j]) / total))
    }
    let factors = factorsIn(sample)
    // A class absent from the sample still has rows to be scored on.
    if (!factors.every(Number.isFinite))
      factors = factorsIn(all).map((factor, j) => (Number.isFinite(factors[j]) ? factors[j] : factor))
    const scaled = (by: number[]): Float64Array => {
      const result = new Float64Array(weight.length)
      for (let row = 0; row < result.length; row++) result[row] = labels[row] < 0 ? 1 : weight[row] * by[labels[row]]
      return result
    }
    this.mass = scaled(factors)
    // Costs enter the impurity as altered priors: a class weighs as much as it costs to miss.
    const altered =
      costs && scaled(factors.map((factor, j) => factor * costs.reduce((total, row) => total + row[j], 0)))
    this.gini = new GiniCost(labels, altered ?? this.mass, classes.length)
  }

  costOf(predicted: number, truth: number): number {
    if (!this.costs) return Number(predicted !== truth)
    return truth < 0 ? Math.max(...this.costs[predicted]) : this.costs[predicted][truth]
  }

  fit(rows: Int32Array): ClassFit {
    const { totals, labels, mass } = this
    for (let j = 0; j < totals.length; j++) totals[j] = 0
    for (let i = 0; i < rows.length; i++) totals[labels[rows[i]]] += mass[rows[i]]
    let total = 0
    for (let j = 0; j < totals.length; j++) total += totals[j]
    const shares: Shares = []
    for (let j = 0; j < totals.length; j++) {
      if (totals[j] === 0) continue
      totals[j] /= total
      shares.push(j, totals[j])
    }
    const predicted = shares.length === 2 && !this.costs ? shares[0] : cheapestClass(totals, this.costs)
    let loss = 0
    for (let k = 0; k < shares.length; k += 2) loss += this.costOf(predicted, shares[k]) * shares[k + 1] * total
    return { loss, predicted, shares }
  }

  contrast(): Contrast {
    return this.labelled
  }

  splitCost(_: Int32Array, { shares }: ClassFit): SplitCost {
    // With two classes the best subset is found by ordering the levels.
    this.gini.subsetLimit = shares.length > 4 ? 11 : 2
    return this.gini
  }

  protected classify(rows: Int32Array, fit: ClassFit): Int32Array {
    return new Int32Array(rows.length).fill(fit.predicted)
  }

  losses(rows: Int32Array, fit: ClassFit): Float64Array {
    const predicted = this.classify(rows, fit)
    const result = new Float64Array(rows.length)
    for (let i = 0; i < rows.length; i++)
      result[i] = this.mass[rows[i]] * this.costOf(predicted[i], this.labels[rows[i]])
    return result
  }

  assess(leaves: TreeNode<ClassFit>[]): Partial<Training> {
    const confusion = this.classes.map(() => this.classes.map(() => 0))
    for (const { rows, fit } of leaves) {
      const predicted = this.classify(rows, fit)
      for (let i = 0; i < rows.length; i++) confusion[predicted[i]][this.labels[rows[i]]]++
    }
    return { confusion }
  }

  leaf(fit: ClassFit): Leaf {
    return fit.shares
  }

  outcome(leaves: Leaf[]): Outcome {
    return {
      family: 'classification',
      classes: this.classes,
      ...(this.costs && { costs: this.costs }),
      leaves: leaves as Shares[],
    }
  }

  describe(rows: Int32Array, fit: ClassFit): Partial<NodeSummary> {
    const classCounts = this.classes.map(() => 0)
    for (let i = 0; i < rows.length; i++) classCounts[this.labels[rows[i]]]++
    return { value: this.classes[fit.predicted], classCounts }
  }
}

export function classificationLearner(problem: Problem): Learner {
  return (sample) => new Classification(problem, sample)
}
