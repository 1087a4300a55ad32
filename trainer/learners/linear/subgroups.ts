/** The tests that look for differential treatment effects (Loh, He and Man 2015). */

import { sum } from '../../stats/order.js'
import { type GroupTest, type Residuals, scoreTest, summedTest } from '../../stats/score.js'
import { chiSquareCritical } from '../../stats/tails.js'
import type { Category } from '../../tree/variable.js'
import { cellTotals, type Objective, type Tested } from './objective.js'

/** Gi fits a column per group and arm, so rarer levels than the most common few are pooled. */
const MOST_GROUPS = 16

/** Gs: residuals, or their signs, against the variable within each arm, summed over the arms. */
export function testWithinArms(
  rows: Int32Array,
  tested: Residuals | Int32Array,
  { codes, levels }: Category,
  weight: Float64Array | undefined,
): GroupTest {
  const { values, ...rest } = tested instanceof Int32Array ? { values: tested } : tested
  const own = new Float64Array(codes.length)
  return summedTest(
    levels.map((_, arm) => {
      for (let i = 0; i < rows.length; i++) own[rows[i]] = codes[rows[i]] === arm ? values[rows[i]] : Number.NaN
      return scoreTest(rows, { ...rest, values: own }, weight)
    }),
  )
}

function pooledGroups(groups: Int32Array, groupCount: number): { pooled: Int32Array; count: number } {
  const sizes = new Int32Array(groupCount)
  for (let i = 0; i < groups.length; i++) sizes[groups[i]]++
  const order = [...sizes.keys()].filter((group) => sizes[group] > 0).sort((a, b) => sizes[b] - sizes[a])
  order.forEach((group, place) => {
    sizes[group] = Math.min(place, MOST_GROUPS - 1)
  })
  return { pooled: groups.map((group) => sizes[group]), count: Math.min(order.length, MOST_GROUPS) }
}

/** Rescales relative weights so that each cell counts for its effective number of rows, (Σw)² / Σw². */
function byEffectiveSize({ weight, ...rest }: Tested, cells: Int32Array, cellCount: number): Tested {
  const totals = cellTotals(cells, cellCount, (i) => weight[i])
  const squares = cellTotals(cells, cellCount, (i) => weight[i] * weight[i])
  const scaled = weight.map((w, i) => (w * totals[cells[i]]) / squares[cells[i]])
  return { ...rest, weight: scaled, size: sum(scaled) }
}

/** Gi: does group × treatment improve on group + treatment, given the prognostic columns? */
export function treatmentInteraction(
  plain: Tested,
  relative: boolean,
  prognostic: Float64Array[],
  { codes, size: armCount }: Category,
  tester: NonNullable<Objective['tester']>,
): GroupTest {
  const { rows } = plain
  return (groups, groupCount) => {
    const { pooled, count } = pooledGroups(groups.subarray(0, rows.length), groupCount)
    if (count < 2) return 0
    const cells = pooled.map((group, i) => group * armCount + codes[rows[i]])
    // With no prognostic columns the fits depend on the rows only through the totals of the occupied cells.
    const byCell = prognostic.length === 0
    const units = byCell ? Int32Array.from(new Set(cells)) : cells
    const indicator = (group: number, arm: number): Float64Array => {
      const column = new Float64Array(units.length)
      for (let i = 0; i < units.length; i++)
        column[i] = +(
          (group === 0 || Math.floor(units[i] / armCount) === group) &&
          (arm === 0 || units[i] % armCount === arm)
        )
      return column
    }
    const additive = [indicator(0, 0), ...prognostic]
    const products: Float64Array[] = []
    for (let group = 0; group < count; group++) {
      for (let arm = group === 0 ? 1 : 0; arm < armCount; arm++)
        (group > 0 && arm > 0 ? products : additive).push(indicator(group, arm))
    }
    const columns = [...additive, ...products]
    const unitOf = new Int32Array(count * armCount)
    if (byCell) for (let unit = 0; unit < units.length; unit++) unitOf[units[unit]] = unit
    const solver = tester(
      columns,
      relative ? byEffectiveSize(plain, cells, count * armCount) : plain,
      byCell ? cells.map((cell) => unitOf[cell]) : undefined,
    )
    const smaller = solver.solve([...additive.keys()])
    const start = smaller && columns.map((_, column) => smaller.coefficients[smaller.columns.indexOf(column)] ?? 0)
    const larger = smaller && solver.solve([...columns.keys()], start)
    return smaller && larger ? Math.min(1e30, chiSquareCritical(solver.logP?.(smaller, larger) ?? 0, 1)) : 0
  }
}
