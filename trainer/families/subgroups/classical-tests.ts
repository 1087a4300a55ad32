/** The tests that look for differential treatment effects (Loh, He and Man 2015). */

import type { Hypothesis, RowScores } from '../../problem/design/cell-test.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'
import { combine } from '../../stats/regression/solver.js'
import { type GroupTest, type Residuals, scoreTest, summedTest } from '../../stats/score.js'
import { oneDegreeScore } from '../../stats/tails.js'
import type { Category } from '../../tree/variable.js'
import { cellTotals, type Objective, type Tested } from '../linear/objective.js'
import { pooledLevels, robustResidualTest, robustTest, testsAreRobust } from './robust-tests.js'

/** Gs: residuals, or their signs, against the variable within each arm, summed over the arms. */
export function testWithinArms(
  problem: Problem,
  rows: Int32Array,
  tested: Residuals | Int32Array,
  arms: Category,
): GroupTest {
  const residuals = tested instanceof Int32Array ? { values: Float64Array.from(tested) } : tested
  if (testsAreRobust(problem)) return robustResidualTest(problem, rows, residuals, arms)
  const { values, ...rest } = residuals
  const { codes, levels } = arms
  const own = new Float64Array(codes.length)
  return summedTest(
    levels.map((_, arm) => {
      for (let i = 0; i < rows.length; i++) own[rows[i]] = codes[rows[i]] === arm ? values[rows[i]] : Number.NaN
      return scoreTest(rows, { ...rest, values: own }, problem.rules.weight)
    }),
  )
}

/** Marks the cells of a level or an arm that has no event, or nothing else. Their fitted means are at infinity. */
function cellsAtBound(y: Float64Array, { cells, armCount, allowed }: Hypothesis, bounded = false): Uint8Array {
  const cellCount = allowed[0].length
  const [levels, arms] = [new Uint8Array(cellCount / armCount), new Uint8Array(armCount)]
  for (let i = 0; i < cells.length; i++) {
    const seen = bounded ? (y[i] > 0 ? 1 : 2) : y[i] > 0 ? 3 : 0
    levels[Math.floor(cells[i] / armCount)] |= seen
    arms[cells[i] % armCount] |= seen
  }
  return new Uint8Array(cellCount).map(
    (_, cell) => +((levels[Math.floor(cell / armCount)] & arms[cell % armCount]) < 3),
  )
}

/** Gi as a score test that allows for the design. Where the link is not linear, group + treatment is fitted first. */
export function robustInteraction(problem: Problem, objective: Objective, tested: Tested, arms: Category): GroupTest {
  const { rows, weight, shift } = tested
  function scoresAt(linear: Float64Array): RowScores {
    const { response: score, weight: information } = objective.working(rows, linear)
    const spread = new Float64Array(rows.length)
    for (let i = 0; i < rows.length; i++) {
      score[i] *= information[i]
      spread[i] = Math.sqrt(weight[i] * information[i])
    }
    return { score, information, spread }
  }
  const y = gather(problem.response.y[0], rows)
  if (objective.quadratic) {
    // Centring keeps the digits of a response that is far from zero.
    const scores = scoresAt(shift.map((known) => known + y[0] - shift[0]))
    return robustTest(problem, rows, arms, true, () => scores)
  }
  return robustTest(problem, rows, arms, true, (hypothesis) => {
    const { cells, allowed } = hypothesis
    const occupied = Int32Array.from(new Set(cells))
    const placeOf = new Int32Array(allowed[0].length)
    for (let place = 0; place < occupied.length; place++) placeOf[occupied[place]] = place
    const columns = allowed.map((pattern) => gather(pattern, occupied))
    const fit = objective
      .tester?.(
        columns,
        tested,
        cells.map((cell) => placeOf[cell]),
      )
      .solve([...columns.keys()])
    if (!fit) return undefined
    const byCell = combine(allowed, fit.columns, fit.coefficients, new Float64Array(placeOf.length))
    const scores = scoresAt(shift.map((known, i) => known + byCell[cells[i]]))
    const atBound = cellsAtBound(y, hypothesis, objective.bounded)
    for (let i = 0; i < rows.length; i++) if (atBound[cells[i]]) scores.information[i] = 0
    return scores
  })
}

/** Rescales relative weights so that each cell counts for its effective number of rows, (Σw)² / Σw². */
function byEffectiveSize({ weight, ...rest }: Tested, cells: Int32Array, cellCount: number): Tested {
  const totals = cellTotals(cells, cellCount, (i) => weight[i])
  const squares = cellTotals(cells, cellCount, (i) => weight[i] * weight[i])
  const scaled = weight.map((w, i) => (w * totals[cells[i]]) / squares[cells[i]])
  return { ...rest, weight: scaled, size: sum(scaled) }
}

/** GUIDE's Gi: does group × treatment improve on group + treatment, given the prognostic columns? */
export function treatmentInteraction(
  plain: Tested,
  relative: boolean,
  prognostic: Float64Array[],
  { codes, size: armCount }: Category,
  tester: NonNullable<Objective['tester']>,
): GroupTest {
  const { rows } = plain
  return (groups, groupCount) => {
    const { levels: pooled, count } = pooledLevels(groups.subarray(0, rows.length), groupCount)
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
    return smaller && larger ? oneDegreeScore(solver.logP?.(smaller, larger) ?? 0) : 0
  }
}
