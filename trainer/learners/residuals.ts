/** What held-out residuals say of a tree's spread. Each is measured in its own leaf's scale, since leaves differ in that. */
import type { Support } from '../../shared/support.js'
import type { Problem } from '../problem/problem.js'
import { extent, sortedQuantile, sum, weightedQuantile } from '../stats/order.js'
import type { HeldOut, SupportParts } from '../tree/family.js'
import type { TreeNode } from '../tree/node.js'

/** Steps of half a per cent, which reach a level of 0.99. */
const MOST_RESIDUALS = 199
/** A leaf's own loss counts as much as the whole tree's once it has this many rows. */
const TRUSTED_ROWS = 10

/** Gives the scale of a leaf from its rows and mean loss, which is in the response's units to the given power. */
function scaleRule(leaves: TreeNode[], power: number): (size: number, loss: number) => number {
  const overall = sum(leaves.map(({ fit }) => fit.loss)) / sum(leaves.map(({ rows }) => rows.length)) || 1
  return (size, loss) => (overall * Math.max(1e-4, loss / overall) ** (size / (size + TRUSTED_ROWS))) ** (1 / power)
}

/** The value that a new draw falls below with chance p. */
const drawQuantile = (sorted: Float64Array, p: number): number =>
  sortedQuantile(sorted, Math.max(0, Math.min(1, (p * (sorted.length + 1) - 1) / (sorted.length - 1))))

export function residualTable(residuals: number[], { response, rows }: Problem): Pick<Support, 'residuals' | 'floor'> {
  if (residuals.length < 3) return {}
  const sorted = new Float64Array(residuals).sort()
  const count = Math.min(MOST_RESIDUALS, sorted.length)
  return {
    residuals: Array.from(
      { length: count },
      (_, k) => Number(drawQuantile(sorted, (k + 1) / (count + 1)).toPrecision(4)) + 0,
    ),
    ...(extent(response.y[0], rows)[0] >= 0 && { floor: 0 }),
  }
}

export function residualSupport(problem: Problem, leaves: TreeNode[], held: HeldOut[], power: number): SupportParts {
  if (held.length === 0) return { leaves: [] }
  const scaleOf = scaleRule(leaves, power)
  const [y] = problem.response.y
  const residuals = held.map(
    ({ row, prediction, size, loss }) => (y[row] - (prediction.prediction as number)) / scaleOf(size, loss),
  )
  return {
    leaves: leaves.map(({ rows, fit }) => ({
      scale: Number(scaleOf(rows.length, fit.loss / rows.length).toPrecision(4)),
    })),
    ...residualTable(residuals, problem),
  }
}

/**
 * A leaf's quantiles hug the rows that chose its splits. This gives, for each leaf and quantile, how far outward it must
 * move for held-out rows to fall beyond it as often as they should.
 */
export function quantileShifts({ response, options }: Problem, leaves: TreeNode[], held: HeldOut[]): number[][] {
  const scaleOf = scaleRule(leaves, 1)
  const shifts = (options.quantiles as number[]).map((tau) => {
    if (options.quantileCalibration === 'none' || tau === 0.5 || held.length < 3) return 0
    const misses = Float64Array.from(
      held,
      ({ row, prediction, size, loss }) =>
        (response.y[0][row] - (prediction.quantiles?.[tau] as number)) / scaleOf(size, loss),
    )
    const weights = response.weighted ? held.map(({ row }) => response.weight[row]) : undefined
    const miss = weights ? weightedQuantile(misses, weights, tau) : drawQuantile(misses.sort(), tau)
    return tau < 0.5 ? Math.min(0, miss) : Math.max(0, miss)
  })
  return leaves.map(({ rows, fit }) => shifts.map((shift) => shift * scaleOf(rows.length, fit.loss / rows.length)))
}
