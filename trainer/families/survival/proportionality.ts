/** Whether hazards are proportional: a score test, like Grambsch and Therneau's, for a log hazard ratio that drifts with time. */
import { quote } from '../../../shared/errors.js'
import type { Training } from '../../../shared/training.js'
import type { Problem } from '../../problem/problem.js'
import { gather, joined, sum } from '../../stats/order.js'
import { type Residuals, scoreTest } from '../../stats/score.js'
import { logChiSquareTail } from '../../stats/tails.js'
import { groupRows } from '../../tree/selection/groups.js'
import { needsSandwich } from '../linear/errors.js'
import { robustResidualTest } from '../subgroups/robust-tests.js'
import type { Hazard, RiskSets } from './baseline.js'

const LEVEL = 0.01
/** With many events a trifling drift is significant, so a finding also needs a χ² of this much per event. */
const LEAST_PER_EVENT = 0.02

export interface Fitted {
  rows: Int32Array
  /** The relative risk of each of `rows`. */
  risks: Float64Array
}

/** Time is the share of all events that have happened, centred within each leaf so that the leaf's own level drops out. */
function driftResiduals(leaves: Fitted[], sets: RiskSets, hazard: Hazard, { response, rowCount }: Problem): Residuals {
  const total = sum(sets.events)
  let before = 0
  const clock = sets.events.map((count) => {
    before += count
    return (before - count / 2) / total
  })
  const [flat, linear, square] = [0, 1, 2].map((power) => sets.whileAtRisk(hazard, (k) => clock[k] ** power))
  const [values, expected] = [new Float64Array(rowCount), new Float64Array(rowCount)]
  for (const { rows, risks } of leaves) {
    const totalOf = (amounts: Float64Array): number =>
      rows.reduce((own, row, i) => own + response.weight[row] * risks[i] * amounts[row], 0)
    const center = totalOf(linear) / totalOf(flat) || 0
    rows.forEach((row, i) => {
      const atEvent = response.y[0][row] === 1 ? clock[sets.passed[row] - 1] - center : 0
      values[row] = atEvent - risks[i] * (linear[row] - center * flat[row])
      expected[row] = risks[i] * Math.max(0, square[row] - 2 * center * linear[row] + center * center * flat[row])
    })
  }
  return { values, expected }
}

/** Curves that cross can hide from a tree altogether, so each variable is tested as well as the leaves. */
export function proportionality(leaves: Fitted[], sets: RiskSets, hazard: Hazard, problem: Problem): Partial<Training> {
  const { variables, treatment, rules, response } = problem
  if (sets.times.length < 2) return {}
  const rows = joined(leaves.map((leaf) => leaf.rows))
  const residuals = driftResiduals(leaves, sets, hazard, problem)
  const { ensemble } = problem.options
  // The options that turn robust tests off are for single trees.
  const robust: Problem = { ...problem, options: { ...problem.options, standardErrors: 'robust', testWeights: 'use' } }
  const tested = ensemble ? robust : problem
  const test = needsSandwich(tested)
    ? robustResidualTest(tested, rows, residuals)
    : scoreTest(rows, residuals, rules.weight)
  const tests: { score: number; variable?: string }[] = []
  if (leaves.length > 1)
    tests.push({
      score: test(joined(leaves.map((leaf, l) => new Int32Array(leaf.rows.length).fill(l))), leaves.length),
    })
  variables.forEach(({ name, splits }, v) => {
    if (!splits && v !== treatment) return
    const { count, groups } = groupRows(variables, v, rows, 'ranks', 4)
    if (count > 0) tests.push({ score: test(groups, count), variable: name })
  })
  if (tests.length === 0) return {}
  const { score, variable } = tests.reduce((best, own) => (own.score > best.score ? own : best))
  const p = Math.min(1, tests.length * Math.exp(logChiSquareTail(score, 1)))
  const result = { proportionality: { p, ...(variable !== undefined && { variable }) } }
  if (p >= LEVEL || score < LEAST_PER_EVENT * sum(gather(response.y[0], rows))) return result
  const cure = ensemble
    ? '--hazard-periods 4 lets hazard ratios change with time'
    : `--node-model kaplan-meier gives each leaf its own curve${treatment === undefined ? '' : ', with the arm as a predictor and no --treatment'}`
  const message = `hazards are not proportional ${variable === undefined ? `across the ${ensemble ? 'levels of risk' : 'leaves'}` : `in ${quote(variable)}`} (p ${p < 1e-4 ? '< 0.0001' : `= ${p.toFixed(4)}`}), but all ${ensemble ? 'rows' : 'leaves'} share the shape of one curve, so probabilities will be too high at some times and too low at others; ${cure}`
  return { ...result, findings: [{ code: 'hazards_not_proportional', message }] }
}
