/** What held-out residuals say of a tree's spread. Each is measured in its own leaf's scale, since leaves differ in that. */
import { clamp } from '../../shared/leaves/line.js'
import type { Support } from '../../shared/support.js'
import type { Design } from '../problem/design/design.js'
import { newDrawQuantiles } from '../problem/design/new-draw.js'
import type { Problem } from '../problem/problem.js'
import { extent, gather, squaresAbout, sum } from '../stats/order.js'
import type { HeldOut, LeafSpread, SupportParts } from '../tree/fitter.js'
import type { TreeNode } from '../tree/node.js'

/** Steps of half a per cent, which reach a level of 0.99. */
const MOST_RESIDUALS = 199
/** A leaf's own loss counts as much as the whole tree's once it has this many rows. */
const TRUSTED_ROWS = 10
/**
 * A leaf's loss under the first share of the whole tree's is zero but for rounding, and is replaced by the second
 * share.
 */
const [NO_LOSS, LEAST_LOSS] = [1e-12, 1e-4]

export function spreadOf({ response }: Problem, { rows, fit }: TreeNode): LeafSpread {
  if (!response.weighted) return { size: rows.length, loss: fit.loss / rows.length }
  const weights = gather(response.weight, rows)
  const total = sum(weights)
  return { size: (total * total) / squaresAbout(weights, 0), loss: fit.loss / total }
}

/**
 * Gives the scale of a leaf from its mean loss, which is in the response's units to the given power. The log of that is
 * pulled toward the whole tree's, but by no more than its standard error (Efron and Morris's limited translation), so
 * that leaves whose spreads differ by orders of magnitude keep their own.
 */
function scaleRule({ response }: Problem, leaves: TreeNode[], power: number): (leaf: LeafSpread) => number {
  const weight = sum(leaves.map(({ rows }) => sum(gather(response.weight, rows))))
  const overall = sum(leaves.map(({ fit }) => fit.loss)) / weight || 1
  return ({ size, loss }) => {
    const exact = !(loss > NO_LOSS * overall)
    const own = Math.log(exact ? LEAST_LOSS : loss / overall) / power
    const most = exact ? Number.POSITIVE_INFINITY : 1 / Math.sqrt(2 * Math.max(0, size - 1))
    return overall ** (1 / power) * Math.exp(own - clamp((own * TRUSTED_ROWS) / (size + TRUSTED_ROWS), -most, most))
  }
}

/** So that an interval holds its own prediction, none in the lower half is above zero nor any in the upper half below. */
export function residualQuantiles(design: Design, rows: Int32Array, residuals: Float64Array): number[] {
  const quantile = newDrawQuantiles(design, rows, residuals)
  const count = Math.min(MOST_RESIDUALS, rows.length | 1)
  return Array.from({ length: count }, (_, k) => {
    const p = (k + 1) / (count + 1)
    return Number(outward(quantile(p), p).toPrecision(4)) + 0
  })
}

/** From held-out rows, their predictions and the scales of their residuals. The floor is no higher than the predictions. */
export function residualTable(
  { response, design, rows: training }: Problem,
  rows: Int32Array,
  predictions: Float64Array,
  scales?: Float64Array,
): Pick<Support, 'residuals' | 'floor'> {
  if (rows.length < 3) return {}
  const [y] = response.y
  const residuals = predictions.map((prediction, i) => (y[rows[i]] - prediction) / (scales?.[i] ?? 1))
  return {
    residuals: residualQuantiles(design, rows, residuals),
    ...(extent(y, training)[0] >= 0 && { floor: Math.min(0, extent(predictions)[0]) }),
  }
}

/** The shift if it moves this quantile away from the median, and otherwise 0. */
const outward = (step: number, p: number): number => (step * (p - 0.5) > 0 ? step : 0)

const rowsOf = (held: HeldOut[]): Int32Array => Int32Array.from(held, ({ row }) => row)

export function residualSupport(problem: Problem, leaves: TreeNode[], held: HeldOut[], power: number): SupportParts {
  if (held.length === 0) return { leaves: [] }
  const scaleOf = scaleRule(problem, leaves, power)
  const predictions = Float64Array.from(held, ({ prediction }) => prediction.prediction as number)
  return {
    leaves: leaves.map((leaf) => ({ scale: Number(scaleOf(spreadOf(problem, leaf)).toPrecision(4)) })),
    ...residualTable(problem, rowsOf(held), predictions, Float64Array.from(held, scaleOf)),
  }
}

/**
 * A leaf's quantiles fit its training rows too closely, since those rows chose the splits. This gives, for each leaf
 * and quantile, how far outward it must move for held-out rows to fall beyond it as often as they should.
 */
export function quantileShifts(problem: Problem, leaves: TreeNode[], held: HeldOut[]): number[][] {
  const { response, options, design } = problem
  const scaleOf = scaleRule(problem, leaves, 1)
  const shifts = (options.quantiles as number[]).map((tau) => {
    if (options.quantileCalibration === 'none' || held.length < 3) return 0
    const misses = Float64Array.from(
      held,
      (own) => (response.y[0][own.row] - (own.prediction.quantiles?.[tau] as number)) / scaleOf(own),
    )
    return outward(newDrawQuantiles(design, rowsOf(held), misses)(tau), tau)
  })
  return leaves.map((leaf) => shifts.map((shift) => shift * scaleOf(spreadOf(problem, leaf))))
}
