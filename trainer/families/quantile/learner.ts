/** Quantile regression with constant leaves, for any number of quantiles at once. */

import { clamp } from '../../../shared/leaves/line.js'
import type { Line } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { checkLoss } from '../../stats/losses.js'
import { quantilesOfOrdered } from '../../stats/metrics.js'
import { extent } from '../../stats/order.js'
import type { Fitter, Learner, SplitCost } from '../../tree/fitter.js'
import { Runs } from '../../tree/runs.js'
import { ranked } from '../../tree/variable.js'
import { fiveNumbers } from '../least-squares/learner.js'
import { quantileShifts } from '../residuals.js'

interface QuantileFit {
  loss: number
  quantiles: number[]
}

/** One side of a split as a histogram over the node's distinct responses, with a pointer that follows each quantile. */
class Side {
  readonly masses: Float64Array
  weight = 0
  total = 0
  readonly pointers: Int32Array
  /** The weight and weighted sum strictly below each pointer. */
  readonly weightBelow: Float64Array
  readonly totalBelow: Float64Array

  constructor(
    private readonly taus: number[],
    private readonly values: Float64Array,
  ) {
    this.masses = new Float64Array(values.length)
    this.pointers = new Int32Array(taus.length)
    this.weightBelow = new Float64Array(taus.length)
    this.totalBelow = new Float64Array(taus.length)
  }

  clear(count: number): void {
    this.masses.fill(0, 0, count)
    this.weight = this.total = 0
    for (let q = 0; q < this.taus.length; q++) {
      this.pointers[q] = Math.floor(this.taus[q] * (count - 1))
      this.weightBelow[q] = this.totalBelow[q] = 0
    }
  }

  add(place: number, mass: number): void {
    const amount = mass * this.values[place]
    this.masses[place] += mass
    this.weight += mass
    this.total += amount
    for (let q = 0; q < this.pointers.length; q++) {
      const below = +(place < this.pointers[q])
      this.weightBelow[q] += below * mass
      this.totalBelow[q] += below * amount
    }
  }

  loss(count: number): number {
    const { masses, values, taus } = this
    let loss = 0
    for (let q = 0; q < taus.length; q++) {
      const wanted = taus[q] * this.weight
      let at = this.pointers[q]
      let weight = this.weightBelow[q]
      let total = this.totalBelow[q]
      for (; at < count - 1 && weight + masses[at] < wanted; at++) {
        weight += masses[at]
        total += masses[at] * values[at]
      }
      while (at > 0 && weight > wanted) {
        weight -= masses[--at]
        total -= masses[at] * values[at]
      }
      this.pointers[q] = at
      this.weightBelow[q] = weight
      this.totalBelow[q] = total
      loss += taus[q] * (this.total - values[at] * this.weight) + values[at] * weight - total
    }
    return loss
  }
}

export const weightedQuantiles = (
  { rows, starts, count }: Runs,
  y: Float64Array,
  weight: Float64Array,
  taus: number[],
): number[] => quantilesOfOrdered(rows.subarray(0, starts[count]), y, weight, taus)

export function quantilesLearner(problem: Problem): Learner<QuantileFit> {
  const { response, options, rowCount } = problem
  const taus = options.quantiles as number[]
  const { weight } = response
  const [y] = response.y
  const ranks = ranked(y)
  const runs = new Runs(rowCount)
  const labels = new Int32Array(rowCount)
  const placeOf = new Int32Array(rowCount)
  const values = new Float64Array(ranks.size)
  const [left, right] = [new Side(taus, values), new Side(taus, values)]
  let arranged: Int32Array | undefined
  let distinct = 0

  const cost: SplitCost = {
    subsetLimit: 9,
    reset(rows) {
      left.clear(distinct)
      right.clear(distinct)
      for (let i = 0; i < rows.length; i++) right.add(placeOf[rows[i]], weight[rows[i]])
    },
    move(rows, from, to, direction) {
      for (let i = from; i < to; i++) {
        left.add(placeOf[rows[i]], direction * weight[rows[i]])
        right.add(placeOf[rows[i]], -direction * weight[rows[i]])
      }
    },
    cost: () => left.loss(distinct) + right.loss(distinct),
  }

  function losses(rows: Int32Array, { quantiles }: Pick<QuantileFit, 'quantiles'>): Float64Array {
    const result = new Float64Array(rows.length)
    taus.forEach((tau, q) => {
      for (let i = 0; i < rows.length; i++) result[i] += weight[rows[i]] * checkLoss(y[rows[i]] - quantiles[q], tau)
    })
    return result
  }

  const fitter: Fitter<QuantileFit> = {
    fit(rows) {
      runs.arrange(ranks, rows)
      arranged = rows
      const quantiles = weightedQuantiles(runs, y, weight, taus)
      let loss = 0
      for (let q = 0; q < taus.length; q++)
        for (let i = 0; i < rows.length; i++) loss += weight[rows[i]] * checkLoss(y[rows[i]] - quantiles[q], taus[q])
      return { quantiles, loss }
    },
    contrast(rows, { quantiles }) {
      let above = 0
      for (let i = 0; i < rows.length; i++) {
        let label = 0
        for (let q = 0; q < quantiles.length; q++) label += +(y[rows[i]] > quantiles[q])
        above += labels[rows[i]] = label
      }
      // When the quantiles tie with the largest value nothing lies above them, so the rows below are marked instead.
      if (above === 0) for (let i = 0; i < rows.length; i++) labels[rows[i]] = +(y[rows[i]] < quantiles[0])
      return { labels, labelCount: taus.length + 1 }
    },
    splitCost(rows, { quantiles }) {
      if (arranged !== rows) runs.arrange(ranks, rows)
      distinct = runs.count
      for (let place = 0; place < distinct; place++) {
        values[place] = y[runs.rows[runs.starts[place]]] - quantiles[0]
        for (let i = runs.starts[place]; i < runs.starts[place + 1]; i++) placeOf[runs.rows[i]] = place
      }
      return cost
    },
    losses,
    calibrate(leaves, held) {
      // A tree with no split has not overfitted its quantiles, so they need no widening if the rows are independent.
      if (leaves.length === 1 && !problem.design.groups) return
      const [low, high] = extent(y, problem.rows)
      quantileShifts(problem, leaves, held).forEach((shifts, l) => {
        const { fit } = leaves[l]
        leaves[l].fit = { ...fit, quantiles: fit.quantiles.map((value, q) => clamp(value + shifts[q], low, high)) }
      })
    },
    leaf: (fit) => fit.quantiles,
    outcome: (leaves) => ({ family: 'quantile', quantiles: taus, leaves: leaves as Line[][] }),
    describe: (rows, { quantiles }) => ({ value: quantiles[0], values: quantiles, box: fiveNumbers(y, rows) }),
  }
  return () => fitter
}
