/** Classification whose leaves are probability estimates: shrunk away from 0, and pruned by their Brier score. */

import { cheapestClass } from '../../../shared/families/classification.js'
import type { Leaf } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { sum } from '../../stats/order.js'
import type { Learner } from '../../tree/fitter.js'
import { type ClassFit, Classification } from './learner.js'

/**
 * Part of the shrinkage is towards the root. Otherwise a class that is absent from a deep branch would get almost no
 * probability.
 */
const SHARE_FROM_ROOT = 0.25

/** The Brier score of each true class: the squared distance of the probabilities from certainty of it. */
function brierScores(probabilities: number[]): number[] {
  const squares = probabilities.reduce((total, share) => total + share * share, 1)
  return probabilities.map((share) => squares - 2 * share)
}

/** Here `shares` lists every class, so class j's is at 2j + 1. */
export class ShrunkClassification extends Classification {
  readonly errors: ((rows: Int32Array, fit: ClassFit) => Float64Array) | undefined
  private readonly overall: number[]
  private readonly shrinkage: number

  constructor(problem: Problem, sample: Int32Array) {
    super(problem, sample)
    this.shrinkage = problem.options.shrinkage
    this.errors = problem.options.pruneLoss === 'brier' ? (rows, fit) => super.losses(rows, fit) : undefined
    // Half a row keeps a class possible when a fold or a bootstrap sample lacks it.
    const totals = this.totals(sample).map((total) => total || 0.5)
    const mass = sum(totals)
    this.overall = totals.map((total) => total / mass)
  }

  private totals(rows: Int32Array): number[] {
    const counted = this.counter.count(rows, this.masses)
    return this.masses.factors.map((factor, j) => factor * counted[j])
  }

  override fit(rows: Int32Array, parent?: ClassFit): ClassFit {
    const { overall, shrinkage } = this
    const totals = this.totals(rows)
    const mass = sum(totals)
    // Shrinkage is kept under one half, so that a pure leaf still predicts its own class.
    const pull = Math.min(0.45, shrinkage / (rows.length + shrinkage))
    const probabilities = totals.map((total, j) => {
      const prior = parent
        ? (1 - SHARE_FROM_ROOT) * parent.shares[2 * j + 1] + SHARE_FROM_ROOT * overall[j]
        : overall[j]
      return total / mass + pull * (prior - total / mass)
    })
    const predicted = cheapestClass(probabilities, this.costs)
    const fit: ClassFit = { loss: 0, predicted, shares: [], present: 0 }
    const scores = brierScores(probabilities)
    totals.forEach((total, j) => {
      fit.shares.push(j, probabilities[j])
      if (total === 0) return
      fit.present++
      fit.loss += total * (this.errors ? scores[j] : this.costOf(predicted, j))
    })
    return fit
  }

  override losses(rows: Int32Array, fit: ClassFit): Float64Array {
    if (!this.errors) return super.losses(rows, fit)
    const byClass = brierScores(fit.shares.filter((_, k) => k % 2 === 1))
    const result = new Float64Array(rows.length)
    for (let i = 0; i < rows.length; i++) result[i] = this.massOf(rows[i]) * (byClass[this.labels[rows[i]]] ?? 2)
    return result
  }

  /** Shares under a thousandth keep three digits, which halves the file of a many-class tree; the largest takes the rest. */
  override leaf({ shares }: ClassFit): Leaf {
    const short = shares.map((value, k) => (k % 2 === 1 && value < 1e-3 ? Number(value.toPrecision(3)) : value))
    const largest = shares.reduce((best, value, k) => (k % 2 === 1 && value > shares[best] ? k : best), 1)
    short[largest] += sum(shares.map((value, k) => value - short[k]))
    return short
  }
}

export function classificationLearner(problem: Problem): Learner {
  const { ensemble, shrinkage, pruneLoss } = problem.options
  const plain = ensemble === 'forest' || (shrinkage === 0 && pruneLoss !== 'brier')
  return (sample) => new (plain ? Classification : ShrunkClassification)(problem, sample)
}
