/** Classification with one class per leaf, under priors and misclassification costs. */

import { cheapestClass } from '../../../shared/families/classification.js'
import type { Leaf, Outcome, Shares } from '../../../shared/model.js'
import type { NodeSummary, Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import type { Contrast, Fitter, SplitCost, SupportParts } from '../../tree/fitter.js'
import type { TreeNode } from '../../tree/node.js'
import type { Tally } from '../../tree/tally.js'
import { confusionOf } from './confusion.js'
import { effectiveSizes } from './effective-counts.js'
import { classCounter, type Masses } from './gini.js'

export interface ClassFit {
  loss: number
  predicted: number
  shares: Shares
  /** How many classes have rows in the node. */
  present: number
}

export class Classification implements Fitter<ClassFit> {
  readonly labels: Int32Array
  readonly classes: string[]
  readonly costs: number[][] | undefined
  protected readonly masses: Masses
  private readonly impurityMasses: Masses
  private readonly probabilities: number[]
  protected readonly counter = classCounter(0)
  private readonly labelled: Contrast
  private readonly whole: Problem
  readonly tally: Tally

  constructor(problem: Problem, sample: Int32Array) {
    const { response, options, rows: all } = problem
    const { labels, classes } = response
    const weight = response.weighted ? response.weight : undefined
    this.whole = problem
    this.labels = labels
    this.classes = classes
    this.costs = options.costs
    this.probabilities = classes.map(() => 0)

    const { priors = 'estimated', costs } = options
    const factorsIn = (rows: Int32Array): number[] => {
      const totals = Array.from(
        this.counter.count(rows, { labels, weight, factors: this.probabilities }).subarray(0, classes.length),
      )
      const shares = priors === 'estimated' ? totals : priors === 'equal' ? classes.map(() => 1) : priors
      const scale = rows.length / shares.reduce((a, b) => a + b)
      return totals.map((total, j) => (priors === 'estimated' ? scale : (scale * shares[j]) / total))
    }
    let factors = factorsIn(sample)
    // A class absent from the sample still has rows to be scored on, even if they are all in the test sample.
    if (!factors.every(Number.isFinite))
      factors = factorsIn(all).map((factor, j) => [factors[j], factor].find(Number.isFinite) ?? 1)
    this.masses = { labels, factors, weight }
    // Costs enter the impurity as altered priors: each class is weighted by the total cost of misclassifying it.
    this.impurityMasses = {
      labels,
      weight,
      factors: factors.map((factor, j) => factor * (costs?.reduce((total, row) => total + row[j], 0) ?? 1)),
    }
    this.tally = { kind: 'classes', ...this.impurityMasses, leaf: (label) => this.pureLeaf(label) }
    this.labelled = { labels, labelCount: classes.length, tallied: { tally: this.tally, center: 0, tolerance: 0 } }
  }

  /** What a row counts for: its case weight times prior / sample share of its class. */
  massOf(row: number): number {
    const { labels, factors, weight } = this.masses
    return labels[row] < 0 ? 1 : factors[labels[row]] * (weight ? weight[row] : 1)
  }

  costOf(predicted: number, truth: number): number {
    if (!this.costs) return Number(predicted !== truth)
    return truth < 0 ? Math.max(...this.costs[predicted]) : this.costs[predicted][truth]
  }

  fit(rows: Int32Array, _parent?: ClassFit): ClassFit {
    const { masses, probabilities } = this
    const totals = this.counter.count(rows, masses)
    const shares: Shares = []
    let total = 0
    for (let j = 0; j < probabilities.length; j++) {
      if (totals[j] > 0) total += shares[shares.push(j, totals[j] * masses.factors[j]) - 1]
    }
    for (let k = 0; k < shares.length; k += 2) probabilities[shares[k]] = shares[k + 1] /= total
    const predicted = shares.length === 2 && !this.costs ? shares[0] : cheapestClass(probabilities, this.costs)
    for (let k = 0; k < shares.length; k += 2) probabilities[shares[k]] = 0
    let loss = 0
    for (let k = 0; k < shares.length; k += 2) loss += this.costOf(predicted, shares[k]) * shares[k + 1] * total
    return { loss, predicted, shares, present: shares.length / 2 }
  }

  contrast(): Contrast {
    return this.labelled
  }

  splitCost(_: Int32Array, { present }: ClassFit): SplitCost {
    return this.counter.costFor(this.impurityMasses, present)
  }

  protected classify(rows: Int32Array, fit: ClassFit): Int32Array {
    return new Int32Array(rows.length).fill(fit.predicted)
  }

  losses(rows: Int32Array, fit: ClassFit): Float64Array {
    const predicted = this.classify(rows, fit)
    const result = new Float64Array(rows.length)
    for (let i = 0; i < rows.length; i++)
      result[i] = this.massOf(rows[i]) * this.costOf(predicted[i], this.labels[rows[i]])
    return result
  }

  assess(leaves: TreeNode<ClassFit>[]): Partial<Training> {
    const parts = leaves.map(({ rows, fit }) => ({ rows, predicted: this.classify(rows, fit) }))
    return confusionOf(this.classes.length, parts, this.labels, this.masses.weight)
  }

  /** With weights or groups, counts are scaled to the leaf's effective number of rows. */
  support(leaves: TreeNode<ClassFit>[]): SupportParts {
    const { weight, factors } = this.masses
    const sizes =
      (weight ?? this.whole.design.groups) &&
      effectiveSizes(
        this.whole,
        leaves.map(({ rows }) => rows),
      )
    const countsOf = (rows: Int32Array, leaf: number): number[] => {
      const totals = [...this.counter.count(rows, this.masses).subarray(0, factors.length)]
      const perWeight = sizes && sizes[leaf] / sum(totals)
      return perWeight ? totals.map((total) => Number((total * perWeight).toPrecision(6))) : totals
    }
    const moved = factors.some((factor) => factor !== factors[0])
    return { leaves: leaves.map(({ rows }, leaf) => ({ counts: countsOf(rows, leaf) })), ...(moved && { factors }) }
  }

  private pureLeaf(label: number): Leaf | undefined {
    return label >= 0 && this.masses.factors[label] > 0 ? [label, 1] : undefined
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
    const weights = this.masses.weight && [...this.counter.count(rows, this.masses).subarray(0, this.classes.length)]
    return { value: this.classes[fit.predicted], classCounts, ...(weights && { classWeights: weights }) }
  }
}
