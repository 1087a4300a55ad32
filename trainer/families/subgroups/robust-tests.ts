/** The tests of a variable that allow for the sampling design: of its effect within arms, and of its interaction with them. */
import { cellTest, type Hypothesis, type RowScores } from '../../problem/design/cell-test.js'
import { unitsOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { gather } from '../../stats/order.js'
import type { GroupTest, Residuals } from '../../stats/score.js'
import { oneDegreeScore } from '../../stats/tails.js'
import type { Category } from '../../tree/variable.js'

/** A test has a cell for each level and arm, so rarer levels than the most common few are pooled. */
const MOST_LEVELS = 16

/** A number is tested in eighths only if each has this many independent units, however many rows those have. */
const UNITS_PER_EIGHTH = 50
/** How much each higher power of an ordered variable counts, against the one before. */
const DECAY = 0.6

export const testsAreRobust = ({ options }: Problem): boolean =>
  options.standardErrors === 'robust' && options.testWeights === 'use'

export function pooledLevels(groups: Int32Array, groupCount: number): { levels: Int32Array; count: number } {
  const sizes = new Int32Array(groupCount)
  for (let i = 0; i < groups.length; i++) sizes[groups[i]]++
  const order = [...sizes.keys()].filter((group) => sizes[group] > 0).sort((a, b) => sizes[b] - sizes[a])
  order.forEach((group, place) => {
    sizes[group] = Math.min(place, MOST_LEVELS - 1)
  })
  return { levels: groups.map((group) => sizes[group]), count: Math.min(order.length, MOST_LEVELS) }
}

/** Merges eighths into quarters where units are few. The missing values are the last level either way. */
function orderedLevels(groups: Int32Array, groupCount: number, units: number): { levels: Int32Array; count: number } {
  return groupCount === 9 && units < 8 * UNITS_PER_EIGHTH
    ? { levels: groups.map((group) => group >> 1), count: 5 }
    : { levels: groups, count: groupCount }
}

/**
 * The ways in which levels can differ. Where they are in order, with the missing last, a trend counts for more than a
 * bend, and a bend for more than a wave: a step or a slope is then found more often, and any shape is still seen.
 */
function shapesOf(count: number, ordered: boolean): { at(level: number): number; emphasis: number }[] {
  return Array.from({ length: count - 1 }, (_, k) =>
    ordered && k > 0
      ? { at: (level) => (level - count / 2) ** k, emphasis: DECAY ** (k - 1) }
      : { at: (level) => +(level === count - 1 - k), emphasis: 1 },
  )
}

function hypothesisOf(
  cells: Int32Array,
  count: number,
  armCount: number,
  ordered: boolean,
  additive: boolean,
): Hypothesis {
  const over = (at: (level: number) => number, arm?: number): Float64Array => {
    const pattern = new Float64Array(count * armCount)
    for (let cell = arm ?? 0; cell < pattern.length; cell += arm === undefined ? 1 : armCount)
      pattern[cell] = at(Math.floor(cell / armCount))
    return pattern
  }
  const arms = Array.from({ length: armCount }, (_, arm) => arm)
  const levels = additive ? shapesOf(count, false).map(({ at }) => over(at)) : []
  return {
    cells,
    armCount,
    allowed: [over(() => 1), ...arms.slice(1).map((arm) => over(() => 1, arm)), ...levels],
    tested: shapesOf(count, ordered).flatMap(({ at, emphasis }) =>
      arms.slice(+additive).map((arm) => ({ pattern: over(at, arm), emphasis })),
    ),
  }
}

/** `scoresUnder` gives the rows' scores about the hypothesis. `additive` lets levels differ, if alike in every arm. */
export function robustTest(
  { design }: Problem,
  rows: Int32Array,
  arms: Category | undefined,
  additive: boolean,
  scoresUnder: (hypothesis: Hypothesis) => RowScores | undefined,
): GroupTest {
  const units = unitsOf(design, rows)
  const armCount = arms?.size ?? 1
  return (groups, groupCount, ordered = false) => {
    const own = groups.subarray(0, rows.length)
    const { levels, count } = ordered ? orderedLevels(own, groupCount, units.count) : pooledLevels(own, groupCount)
    const cells = new Int32Array(rows.length)
    for (let i = 0; i < rows.length; i++) cells[i] = levels[i] * armCount + (arms ? arms.codes[rows[i]] : 0)
    const hypothesis = hypothesisOf(cells, count, armCount, ordered, additive)
    const scores = scoresUnder(hypothesis)
    return scores ? oneDegreeScore(cellTest(units, scores, hypothesis)) : 0
  }
}

/** Whether residuals differ among the levels within any arm; or, if `additive`, differently in different arms. */
export function robustResidualTest(
  problem: Problem,
  rows: Int32Array,
  { values, expected, variances = expected }: Residuals,
  arms?: Category,
  additive = false,
): GroupTest {
  const weight = gather(problem.response.weight, rows).map((w, i) => (Number.isNaN(values[rows[i]]) ? 0 : w))
  const scores = {
    score: weight.map((w, i) => w && w * values[rows[i]]),
    information: expected ? weight.map((w, i) => w * expected[rows[i]]) : weight,
    spread: variances ? weight.map((w, i) => w * Math.sqrt(variances[rows[i]])) : weight,
  }
  return robustTest(problem, rows, arms, additive, () => scores)
}
