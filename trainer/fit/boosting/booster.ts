/** Rounds of boosting on one sample. The kernels grow each tree, and its steps and thresholds are settled here. */
import { clamp } from '../../../shared/leaves/line.js'
import type { Cut } from '../../../shared/model.js'
import type { Columns, Loss, SampleLoss } from '../../families/loss.js'
import type { Problem } from '../../problem/problem.js'
import { POWERS_OF_TEN } from '../../stats/decimal.js'
import { sharedFloats } from '../../stats/memory.js'
import { type Random, seededRandom } from '../../stats/random.js'
import { midpoint } from '../../tree/search.js'
import { Flattener } from '../model/flatten.js'
import { type Crew, ROWS_PER_THREAD } from './crew.js'
import type { Axis, Grid } from './grid.js'
import { holdToDirections } from './monotone.js'

/** The share of the sample that each round sees. */
const DRAWN = 0.6
/** No full step on a log scale is larger than this. */
const LONGEST_STEP = 3

/** What all the folds of one boosting job share. */
export interface Task {
  problem: Problem
  loss: Loss
  grid: Grid
  signal?: AbortSignal
}

/** One run of rounds. Validation rows are routed through each tree too, so that their scores stay current. */
export interface Plan {
  sample: Int32Array
  validation: Int32Array
  depth: number
  /** The number of its stream of random numbers. */
  stream: number
}

function addTo(scores: Float64Array, rows: Int32Array, from: number, count: number, step: number): void {
  for (let i = from; i < from + count; i++) scores[rows[i]] += step
}

/** Midway between the node's values on either side, or at the nearest place to that where bins meet. */
function threshold({ lows, highs }: Axis, below: number, above: number, sides: Uint8Array): number {
  const middle = highs[below] / 2 + lows[above] / 2
  let last = below
  let next = below + 1
  for (; next < above; next++) {
    if (!(highs[next] >= lows[next])) continue
    if (lows[next] / 2 + highs[next] / 2 > middle) break
    last = next
  }
  sides.fill(1, 0, next)
  return midpoint(highs[last], lows[next])
}

export class Booster {
  readonly start: number[]
  readonly scores: Columns
  readonly flattener: Flattener
  readonly steps: number[] = []
  readonly leafRows: number[] = []
  readonly random: Random
  private readonly sampleLoss: SampleLoss
  private crew: Crew | undefined
  /** The rows that this thread works on. */
  private own: Pick<Plan, 'sample' | 'validation'>
  // The tree at hand: its nodes' codes and directions, and its leaves' full steps and ranges of rows.
  private codes: number[] = []
  private directions: (number | undefined)[] = []
  private fullSteps: number[] = []
  private ranges: number[] = []

  /** A helper is given the `scores` of the booster that it helps. */
  constructor(
    readonly task: Task,
    readonly plan: Plan,
    scores?: Columns,
  ) {
    const { problem, loss } = task
    this.sampleLoss = loss.on(plan.sample)
    this.own = plan
    this.random = seededRandom(problem.options.seed, 'tree', plan.stream)
    this.start = this.sampleLoss.start()
    this.scores = scores ?? this.start.map((score) => sharedFloats(problem.rowCount).fill(score))
    this.flattener = new Flattener(problem.variables.length)
  }

  join(crew: Crew): void {
    this.crew = crew
    this.own = { sample: crew.shareOf(this.plan.sample), validation: crew.shareOf(this.plan.validation) }
  }

  round(): void {
    const { crew, plan } = this
    const { sample, validation } = this.own
    const exact = plan.sample.length >= 2 * ROWS_PER_THREAD
    crew?.meet()
    const { instance, drawn, gradients, curvatures } = this.task.grid
    instance.user = this
    drawn.set(sample)
    drawn.set(validation, sample.length)
    const count = instance.exports.drawRows(sample.length, DRAWN)
    this.sampleLoss.differentiate(drawn.subarray(0, count), this.scores, gradients, curvatures)
    for (let output = 0; output < this.start.length; output++) {
      this.codes = []
      this.directions.length = this.fullSteps.length = this.ranges.length = 0
      instance.exports.growBoosted(output, count, sample.length + validation.length - count, plan.depth, exact, !!crew)
      this.takeSteps(output)
      this.flattener.flat.trees.push(this.codes)
    }
    crew?.meet()
  }

  /** Called by the kernels, as are `addSplit` and `addLeaf`. */
  pool(values: number, count: number): void {
    this.crew?.pool(new Float64Array(this.task.grid.news.buffer, values >>> 0, count))
  }

  addSplit(a: number): number {
    const { axes, sides, news } = this.task.grid
    const axis = axes[a]
    let cut: Cut = null
    if (!axis.ordered) {
      cut = []
      for (let level = 0; level < axis.binCount; level++) if (sides[level]) cut.push(level)
    } else if (news[1] < 0) sides.fill(1, 0, axis.binCount)
    else cut = threshold(axis, news[0], news[1], sides)
    this.directions.push(cut === null ? 0 : axis.direction)
    return this.codes.push(this.flattener.splitCode(axis.variable, cut, sides[axis.binCount] ? 1 : 0))
  }

  addLeaf(from: number, count: number): number {
    const { news } = this.task.grid
    this.fullSteps.push(news[0] || 0)
    this.ranges.push(from, count, news[1], news[2])
    this.directions.push(undefined)
    this.leafRows.push(news[3])
    return this.codes.push(-1)
  }

  private takeSteps(output: number): void {
    const { loss, problem, grid } = this.task
    const { fullSteps, ranges } = this
    const scores = this.scores[output]
    for (let leaf = 0; loss.step && leaf < fullSteps.length; leaf++)
      fullSteps[leaf] = loss.step(
        output,
        grid.rows.subarray(ranges[4 * leaf], ranges[4 * leaf] + ranges[4 * leaf + 1]),
        scores,
      )
    if (problem.options.monotone) holdToDirections(this.directions, fullSteps, this.leafRows.slice(-fullSteps.length))
    // Neither the limit nor the rounding can reverse the order of two steps.
    for (let leaf = 0; leaf < fullSteps.length; leaf++) {
      const full = loss.logarithmic ? clamp(fullSteps[leaf], -LONGEST_STEP, LONGEST_STEP) : fullSteps[leaf]
      const step = threeDigits((problem.options.learningRate as number) * full)
      addTo(scores, grid.rows, ranges[4 * leaf], ranges[4 * leaf + 1], step)
      addTo(scores, grid.rows, ranges[4 * leaf + 2], ranges[4 * leaf + 3], step)
      this.steps.push(step)
    }
  }
}

/** Rounding keeps the model file small, and later rounds correct for it. `toPrecision` would be too slow here. */
function threeDigits(value: number): number {
  const places = 2 - Math.floor(Math.log10(Math.abs(value)))
  if (!(Math.abs(places) < POWERS_OF_TEN.length)) return value === 0 ? 0 : Number(value.toPrecision(3))
  const power = POWERS_OF_TEN[Math.abs(places)]
  return places > 0 ? Math.round(value * power) / power : Math.round(value / power) * power
}
