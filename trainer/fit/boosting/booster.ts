/** Rounds of boosting on one sample. Validation rows are routed through each tree too, so that their scores stay current. */

import { clamp } from '../../../shared/leaves/line.js'
import type { Columns, Loss, SampleLoss } from '../../families/loss.js'
import type { Problem } from '../../problem/problem.js'
import { POWERS_OF_TEN } from '../../stats/decimal.js'
import type { Random } from '../../stats/random.js'
import { Flattener } from '../model/flatten.js'
import { CutFinder, type Division } from './cuts.js'
import { type Axis, type Grid, SLOT_SUMS, sumSlots } from './grid.js'
import { type Derivatives, difference, stiffness, type Totals, totalsOf } from './sums.js'
import { testAxis } from './test.js'

/** The share of the sample that each round sees. */
const DRAWN = 0.6
/** The share of the variables that each node tests. */
const TRIED = 0.5
/** No full step on a log scale is larger than this. */
const LONGEST_STEP = 3

/** What all the folds of one boosting job share. */
export interface Task {
  problem: Problem
  loss: Loss
  grid: Grid
  signal?: AbortSignal
}

/** Moves the rows whose bins go left to the front, keeping their order, and counts them. */
function partition(rows: Int32Array, bins: Axis['bins'], sides: Uint8Array, spare: Int32Array): number {
  let left = 0
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]
    rows[left] = spare[i - left] = row
    left += sides[bins[row]]
  }
  for (let i = left; i < rows.length; i++) rows[i] = spare[i - left]
  return left
}

function addTo(scores: Float64Array, rows: Int32Array, step: number): void {
  for (let i = 0; i < rows.length; i++) scores[rows[i]] += step
}

export class Booster {
  readonly start: number[]
  readonly scores: Columns
  readonly sampleLoss: SampleLoss
  readonly flattener: Flattener
  readonly steps: number[] = []
  readonly leafRows: number[] = []
  private readonly gradients: Columns
  private readonly curvatures: Columns
  private readonly derivatives: Derivatives[]
  private readonly finder: CutFinder
  /** Slot sums of the root, and of one child at each depth; its sibling takes over its parent's. */
  private readonly sums: Float64Array[]
  private readonly strengths: Float64Array
  private readonly order: Int32Array
  private readonly rows: Int32Array
  private readonly spare: Int32Array
  private output = 0
  private codes: number[] = []

  constructor(
    private readonly task: Task,
    private readonly sample: Int32Array,
    private readonly validation: Int32Array,
    private readonly depth: number,
    private readonly random: Random,
  ) {
    const { problem, loss, grid } = task
    this.sampleLoss = loss.on(sample)
    this.start = this.sampleLoss.start()
    ;[this.scores, this.gradients, this.curvatures] = [0, 1, 2].map(() =>
      this.start.map((score) => new Float64Array(problem.rowCount).fill(score)),
    )
    ;[this.order, this.rows, this.spare] = [0, 1, 2].map(() => new Int32Array(sample.length + validation.length))
    this.flattener = new Flattener(problem.variables.length)
    this.derivatives = this.gradients.map((gradients, k) => ({
      gradients,
      curvatures: this.curvatures[k],
      weight: loss.weight,
    }))
    this.finder = new CutFinder(grid.axes, problem.rules.minNode, loss.logarithmic)
    this.sums = Array.from({ length: depth }, () => new Float64Array(SLOT_SUMS * grid.slotCount))
    this.strengths = new Float64Array(grid.axes.length)
  }

  /** Puts this round's rows first in `order`, and counts them. */
  private draw(): number {
    const { sample, order, spare, random } = this
    let count = 0
    for (let i = 0; i < sample.length; i++) {
      order[count] = spare[i - count] = sample[i]
      count += +(random() < DRAWN)
    }
    order.set(spare.subarray(0, sample.length - count), count)
    order.set(this.validation, sample.length)
    return count || sample.length
  }

  round(): void {
    const count = this.draw()
    this.sampleLoss.differentiate(this.order.subarray(0, count), this.scores, this.gradients, this.curvatures)
    for (this.output = 0; this.output < this.start.length; this.output++) {
      this.rows.set(this.order)
      this.growTree(this.rows.subarray(0, count), this.rows.subarray(count))
    }
  }

  private growTree(drawn: Int32Array, others: Int32Array): void {
    const derivatives = this.derivatives[this.output]
    this.codes = []
    if (this.depth > 0) sumSlots(this.task.grid, drawn, derivatives, this.sums[0])
    this.grow(drawn, others, totalsOf(drawn, derivatives), 0, this.sums[0])
    this.flattener.flat.trees.push(this.codes)
  }

  /** The strongest of a random share of the variables that has a cut worth making. */
  private divide(drawn: Int32Array, totals: Totals, sums: Float64Array): Division | undefined {
    const { strengths, random } = this
    const { grid, problem } = this.task
    const { axes } = grid
    if (drawn.length < 2 * problem.rules.minNode || !(totals.squares > 0)) return undefined
    const certain = Math.floor(random() * axes.length)
    for (let a = 0; a < axes.length; a++)
      strengths[a] = a === certain || random() < TRIED ? testAxis(axes[a], sums, totals) : -1
    for (let attempt = 0; attempt < 3; attempt++) {
      let best = certain
      for (let a = 0; a < axes.length; a++) if (strengths[a] > strengths[best]) best = a
      if (!(strengths[best] >= 0)) break
      const division = this.finder.find(axes[best], drawn, this.derivatives[this.output], totals)
      if (division) return division
      strengths[best] = -1
    }
    return undefined
  }

  private grow(drawn: Int32Array, others: Int32Array, totals: Totals, level: number, sums: Float64Array): void {
    const division = level < this.depth ? this.divide(drawn, totals, sums) : undefined
    if (!division) return void this.finishLeaf(drawn, others, totals)
    const { axis, cut, missingLeft, sides, left } = division
    this.codes.push(this.flattener.splitCode(axis.variable, cut, missingLeft ? 1 : 0))
    const count = partition(drawn, axis.bins, sides, this.spare)
    const otherCount = partition(others, axis.bins, sides, this.spare)
    const [onLeft, onRight] = [drawn.subarray(0, count), drawn.subarray(count)]
    const own = this.sums[level + 1]
    const leftIsSmaller = onLeft.length < onRight.length
    if (own) {
      sumSlots(this.task.grid, leftIsSmaller ? onLeft : onRight, this.derivatives[this.output], own)
      for (let k = 0; k < own.length; k++) sums[k] -= own[k]
    }
    this.grow(onLeft, others.subarray(0, otherCount), left, level + 1, leftIsSmaller ? own : sums)
    this.grow(onRight, others.subarray(otherCount), difference(totals, left), level + 1, leftIsSmaller ? sums : own)
  }

  private finishLeaf(drawn: Int32Array, others: Int32Array, { rows, gradient, curvature, variance }: Totals): void {
    const { loss, problem } = this.task
    const scores = this.scores[this.output]
    const newton = gradient / stiffness(rows, curvature, variance, loss.logarithmic) || 0
    const full = loss.step ? loss.step(this.output, drawn, scores) : newton
    const step = threeDigits(
      (problem.options.learningRate as number) * (loss.logarithmic ? clamp(full, -LONGEST_STEP, LONGEST_STEP) : full),
    )
    addTo(scores, drawn, step)
    addTo(scores, others, step)
    this.codes.push(-1)
    this.steps.push(step)
    this.leafRows.push(drawn.length)
  }
}

/** Rounding keeps the model file small, and later rounds correct for it. `toPrecision` would be too slow here. */
function threeDigits(value: number): number {
  const places = 2 - Math.floor(Math.log10(Math.abs(value)))
  if (!(Math.abs(places) < POWERS_OF_TEN.length)) return value === 0 ? 0 : Number(value.toPrecision(3))
  const power = POWERS_OF_TEN[Math.abs(places)]
  return places > 0 ? Math.round(value * power) / power : Math.round(value / power) * power
}
