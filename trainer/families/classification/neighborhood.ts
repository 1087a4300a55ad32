/** Kernel and nearest-neighbour leaves on the variable or pair that the node selected (Loh 2009). */

import { cheapestClass } from '../../../shared/families/classification.js'
import type { Neighborhood } from '../../../shared/leaves/neighborhood.js'
import { neighborhoodProbabilities } from '../../../shared/leaves/neighborhood.js'
import type { Leaf } from '../../../shared/model.js'
import type { NodeSummary } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { gather, mean, sortedQuantile, standardDeviation, sum } from '../../stats/order.js'
import { thinned } from '../../stats/random.js'
import type { Learner, SupportParts } from '../../tree/fitter.js'
import { ranksOf } from '../../tree/variable.js'
import type { ClassFit } from './learner.js'
import { ShrunkClassification } from './probabilities.js'

interface LocalFit extends ClassFit {
  local?: Neighborhood
}

/** A leaf keeps at most this many distinct points, which bounds the time to train and the size of the model. */
const MOST_POINTS = 1000

function correlation(x: Float64Array | undefined, y: Float64Array | undefined): number {
  if (!x || !y) return 0
  const [mx, my] = [mean(x), mean(y)]
  const covariance = x.reduce((total, value, i) => total + (value - mx) * (y[i] - my), 0) / (x.length - 1)
  const rho = covariance / standardDeviation(x) / standardDeviation(y)
  // A class on a straight line would have a kernel of no width.
  return Number.isFinite(rho) ? Math.max(-0.999, Math.min(0.999, rho)) : 0
}

function bandwidths(byClass: Float64Array[]): number[] {
  const scales = byClass.map((values) => {
    const sorted = values.slice().sort()
    if (sorted.length === 0 || sorted[0] === sorted[sorted.length - 1]) return 0
    const iqr = sortedQuantile(sorted, 0.75) - sortedQuantile(sorted, 0.25)
    return Math.min(standardDeviation(values), 0.7413 * iqr || Number.POSITIVE_INFINITY)
  })
  const varying = scales.filter((scale) => scale > 0)
  const usual = varying.length > 0 ? mean(varying) : standardDeviation(byClass.flatMap((values) => [...values])) || 1
  return scales.map((scale, j) => 1.25 * (scale || usual / 10) * Math.max(1, byClass[j].length) ** -0.2)
}

class LocalClassification extends ShrunkClassification {
  constructor(
    private readonly problem: Problem,
    sample: Int32Array,
  ) {
    super(problem, sample)
  }

  /** Rows with the same coordinates share a key. */
  private keyOf(variables: number[], row: number): number {
    return variables.reduce((key, v) => {
      const { codes, size } = ranksOf(this.problem.variables[v])
      return key * (size + 1) + codes[row]
    }, 0)
  }

  private distinctPoints(rows: Int32Array, variables: number[]): { row: number; count: number; weight: number }[] {
    const points = new Map<number, { row: number; count: number; weight: number }>()
    for (const row of rows) {
      const key = this.keyOf(variables, row) * this.classes.length + this.labels[row]
      const point = points.get(key) ?? { row, count: 0, weight: 0 }
      point.count++
      point.weight += this.massOf(row)
      points.set(key, point)
    }
    // Sorted, the points do not give away the order of the training rows.
    return [...points].sort((a, b) => a[0] - b[0]).map(([, point]) => point)
  }

  adapt(all: Int32Array, fit: ClassFit, variables: number[]): LocalFit {
    const columns = variables.map((v) => this.problem.variables[v])
    let rows: Int32Array = all.filter((row) => columns.every(({ values }) => !Number.isNaN(values[row])))
    if (rows.length < 2) return fit
    let points = this.distinctPoints(rows, variables)
    if (points.length > MOST_POINTS) {
      rows = thinned(rows, MOST_POINTS)
      points = this.distinctPoints(rows, variables)
    }
    const axes = columns.filter(({ kind }) => kind !== 'categorical').map(({ values }) => values)
    let rule: Neighborhood['rule']
    if (this.problem.options.nodeModel === 'kernel') {
      const members = this.classes.map((_, j) => rows.filter((row) => this.labels[row] === j))
      const byAxis = axes.map((values) => members.map((own) => gather(values, own)))
      const [hx, hy] = byAxis.map(bandwidths)
      rule = {
        kind: 'kernel',
        bandwidths: members.map((own, j) => [
          hx?.[j] ?? 1,
          hy?.[j] ?? 1,
          own.length > 2 ? correlation(byAxis[0]?.[j], byAxis[1]?.[j]) : 0,
        ]),
      }
    } else {
      const [x, y] = axes.map((values) => gather(values, rows))
      const scale: [number, number, number] = [
        (x && standardDeviation(x)) || 1,
        (y && standardDeviation(y)) || 1,
        correlation(x, y),
      ]
      rule = {
        kind: 'neighbor',
        k: Math.max(3, Math.ceil(Math.log(rows.length))),
        counts: points.map(({ count }) => count),
        scale,
      }
    }
    const { shrinkage } = this.problem.options
    const local: Neighborhood = {
      shares: fit.shares,
      ...(shrinkage > 0 && { shrinkage: shrinkage / (rows.length + shrinkage) }),
      variables,
      points: columns.map(({ values }) => points.map(({ row }) => values[row])),
      classes: points.map(({ row }) => this.labels[row]),
      weights: points.map(({ weight }) => weight),
      rule,
    }
    const adapted = { ...fit, local }
    return { ...adapted, loss: sum(this.losses(all, adapted)) }
  }

  protected override classify(rows: Int32Array, fit: LocalFit): Int32Array {
    const { local } = fit
    if (!local) return super.classify(rows, fit)
    const { variables } = this.problem
    const values: number[] = []
    const probabilities = this.classes.map(() => 0)
    const known = new Map<number, number>()
    return rows.map((row) => {
      const key = this.keyOf(local.variables, row)
      if (!known.has(key)) {
        for (const v of local.variables) values[v] = variables[v].values[row]
        const applies = neighborhoodProbabilities(
          local,
          values,
          (v) => variables[v].kind === 'categorical',
          probabilities,
        )
        known.set(key, applies ? cheapestClass(probabilities, this.costs) : fit.predicted)
      }
      return known.get(key) as number
    })
  }

  override support(): SupportParts {
    return { leaves: [] }
  }

  override leaf(fit: LocalFit): Leaf {
    return fit.local ?? fit.shares
  }

  override describe(rows: Int32Array, fit: LocalFit): Partial<NodeSummary> {
    return {
      ...super.describe(rows, fit),
      ...(fit.local && { fitVariables: fit.local.variables.map((v) => this.problem.variables[v].name) }),
    }
  }
}

export function neighborhoodLearner(problem: Problem): Learner {
  return (sample) => new LocalClassification(problem, sample)
}
