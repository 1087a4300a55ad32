/** Poisson regression. Proportional hazards is this same objective with the baseline hazard as the exposure. */

import { boundedExp } from '../../../shared/leaves/line.js'
import type { Equation, Line, Outcome } from '../../../shared/model.js'
import { isTweedie } from '../../options/conditions.js'
import type { Problem } from '../../problem/problem.js'
import { exposureOf } from '../../problem/response.js'
import { poissonDeviance } from '../../stats/losses.js'
import { gather, sum } from '../../stats/order.js'
import { poissonRegression } from '../../stats/regression/glm.js'
import type { Residuals } from '../../stats/score.js'
import type { Learner } from '../../tree/fitter.js'
import type { Tally } from '../../tree/tally.js'
import { categoryAt } from '../../tree/variable.js'
import { workspaceOf } from '../../tree/workspace.js'
import { type LinearData, LinearFitter, linearDataOf } from '../linear/fitter.js'
import { cellTotals, type Objective } from '../linear/objective.js'
import { RateCost } from '../split-costs.js'

/** A group with no event is given this many, along with the exposure that would yield them at the overall rate. */
const PRIOR_EVENTS = 0.5

/**
 * Sets each row's variance to aμ + bμ², with a and b fitted to the squared residuals. One factor on μ would not do:
 * where counts vary more than Poisson's by a share of their mean, it favours whatever predicts a long exposure.
 */
function fitVariances(rows: Int32Array, { values, expected, variances }: Required<Residuals>): void {
  let [first, second, third, squares, product] = [0, 0, 0, 0, 0]
  for (let i = 0; i < rows.length; i++) {
    const mu = expected[rows[i]]
    const square = values[rows[i]] * values[rows[i]]
    first += mu
    second += mu * mu
    third += mu * mu * mu
    squares += square
    product += square * mu
  }
  const determinant = first * third - second * second
  const b = determinant > 1e-9 * first * third ? Math.max(0, (first * product - second * squares) / determinant) : 0
  const a = Math.max((squares - b * second) / first, Math.min(1, squares / first))
  for (let i = 0; i < rows.length; i++) variances[rows[i]] = expected[rows[i]] * (a + b * expected[rows[i]])
}

/** From a sample's totals: its rate, and the rate of any part of it, which is never zero. */
export function rateShrinker(
  allCount: number,
  allExposed: number,
  meanWeight: number,
): { overallRate: number; shrunk(count: number, exposed: number, usualRate?: number): number } {
  const prior = PRIOR_EVENTS * meanWeight
  const overallRate = (allCount || prior) / allExposed
  return {
    overallRate,
    shrunk: (count, exposed, usualRate = overallRate) =>
      count > 0 ? count / exposed : prior / (exposed + prior / usualRate),
  }
}

export const rateOutcome = ({ offset, options }: Problem, leaves: Line[]): Outcome => ({
  family: 'poisson',
  ...(offset !== undefined && { offset }),
  ...(options.exposure !== undefined && { exposure: true }),
  ...(isTweedie(options) && { variancePower: options.variancePower }),
  leaves,
})

export function poissonObjective(
  { problem, layout }: LinearData,
  exposure: Float64Array,
  sample: Int32Array,
  rules: Pick<Tally & { kind: 'rates' }, 'scored' | 'leastEvents'>,
): Objective & Required<Pick<Objective, 'residuals'>> {
  const { response, treatment, variables, rowCount, options } = problem
  const { weight } = response
  const [y] = response.y
  const arms = treatment === undefined ? undefined : categoryAt(variables, treatment)
  // A survival tree makes many objectives that never need these.
  let excess: { values: Float64Array; expected: Float64Array } | undefined
  let weighted: { counts: Float64Array; expected: Float64Array } | undefined

  function totals(rows: Int32Array): { count: number; exposed: number; weights: number } {
    let count = 0
    let exposed = 0
    let weights = 0
    for (let i = 0; i < rows.length; i++) {
      const w = weight[rows[i]]
      count += w * y[rows[i]]
      exposed += w * exposure[rows[i]]
      weights += w
    }
    return { count, exposed, weights }
  }
  const overall = totals(sample)
  const { overallRate, shrunk } = rateShrinker(overall.count, overall.exposed, overall.weights / sample.length)
  const logRate = (rows: Int32Array, usualRate?: number): number => {
    const { count, exposed } = totals(rows)
    return Math.log(shrunk(count, exposed, usualRate))
  }

  const tally: Tally = {
    kind: 'rates',
    response: y,
    exposure,
    weight: response.weighted ? weight : undefined,
    usualRate: overallRate,
    ...rules,
  }
  function fitConstant(rows: Int32Array): { intercept: number; loss: number } {
    const sums = workspaceOf(variables, rowCount).sums(rows, tally)
    const rate = shrunk(sums[0], sums[1])
    const deviance = 2 * (sums[2] - sums[0] * Math.log(rate / overallRate) - sums[0] + rate * sums[1])
    return { intercept: Math.log(rate), loss: deviance > 1e-13 * (sums[0] + Math.abs(sums[2])) ? deviance : 0 }
  }

  function means(rows: Int32Array, linear: Float64Array): Float64Array {
    const result = new Float64Array(rows.length)
    let rate = 0
    for (let i = 0; i < rows.length; i++) {
      if (i === 0 || linear[i] !== linear[i - 1]) rate = boundedExp(linear[i])
      result[i] = exposure[rows[i]] * rate
    }
    return result
  }

  function fallback(rows: Int32Array): Equation {
    if (!arms || treatment === undefined) return { intercept: logRate(rows), terms: [] }
    // An arm with no event is shrunk toward its own node, or it could come out worse than an arm that has some.
    const pooled = logRate(rows)
    const eventless = totals(rows).count === 0
    const [intercept, ...others] = arms.levels.map((_, arm) =>
      eventless
        ? pooled
        : logRate(
            rows.filter((row) => arms.codes[row] === arm),
            Math.exp(pooled),
          ),
    )
    return {
      intercept,
      terms: others.map((own, k) => ({ variable: treatment, level: k + 1, coefficient: own - intercept })),
    }
  }

  const everyArmHasEvents = (rows: Int32Array): boolean => {
    const seen = new Set<number>()
    for (let i = 0; i < rows.length && seen.size < layout.required.length; i++)
      if (y[rows[i]] > 0) seen.add(arms?.codes[rows[i]] ?? 0)
    return seen.size === layout.required.length
  }

  return {
    quadratic: false,
    onResponseScale: false,
    closedForm: true,
    constant: layout.features.length === 0 ? { tally, fit: fitConstant } : undefined,
    counts: true,
    truncate: options.extrapolate ? undefined : 'fitted',
    solver: (own, rows) =>
      everyArmHasEvents(rows) ? poissonRegression(own, gather(exposure, rows)) : { solve: () => undefined },
    fallback,
    losses(rows, linear) {
      const result = means(rows, linear)
      for (let i = 0; i < rows.length; i++) result[i] = weight[rows[i]] * poissonDeviance(y[rows[i]], result[i])
      return result
    },
    // The sign of the adjusted Anscombe residual: y^(2/3) > μ^(2/3) − μ^(−1/3)/9, multiplied by μ^(1/3) and cubed.
    label(rows, linear, labels) {
      const mu = means(rows, linear)
      for (let i = 0; i < rows.length; i++) {
        const count = y[rows[i]]
        const shifted = mu[i] - 1 / 9
        labels[rows[i]] = +(count * count * mu[i] > shifted * shifted * shifted)
      }
    },
    residuals(rows, linear, labels) {
      const mu = means(rows, linear)
      excess ??= { values: new Float64Array(rowCount), expected: new Float64Array(rowCount) }
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i]
        labels[row] = +(y[row] > mu[i] * (1 + 1e-9))
        excess.values[row] = y[row] - mu[i]
        excess.expected[row] = mu[i]
      }
      return excess
    },
    working(rows, linear) {
      const mu = means(rows, linear)
      return {
        response: mu.map((mean, i) => y[rows[i]] / mean - 1),
        weight: mu.map((mean, i) => weight[rows[i]] * mean),
      }
    },
    constantCost(rows, linear) {
      const mu = means(rows, linear)
      weighted ??= { counts: new Float64Array(rowCount), expected: new Float64Array(rowCount) }
      const { counts, expected } = weighted
      for (let i = 0; i < rows.length; i++) {
        counts[rows[i]] = weight[rows[i]] * y[rows[i]]
        expected[rows[i]] = weight[rows[i]] * mu[i]
      }
      return new RateCost(counts, expected, arms)
    },
    tester(columns, { rows, weight: own, shift, dispersion }, cellOf) {
      const counted = gather(y, rows)
      const exposed = gather(exposure, rows).map((amount, i) => amount * boundedExp(shift[i]))
      const take = (values: Float64Array): Float64Array =>
        cellOf ? cellTotals(cellOf, columns[0].length, (i) => own[i] * values[i]) : values
      const weights = (cellOf ? columns[0] : own).map((w) => w / dispersion)
      return poissonRegression({ columns, y: take(counted), weight: weights, intercept: true }, take(exposed), true)
    },
    outcome: (leaves) => rateOutcome(problem, leaves),
    describe: (rows) => ({ value: Math.exp(logRate(rows)), events: sum(gather(y, rows)) }),
  }
}

export function poissonLearner(problem: Problem): Learner {
  const { rowCount } = problem
  const exposure = exposureOf(problem)
  const data = linearDataOf(problem)
  const variances = new Float64Array(rowCount)
  return (sample) => {
    const objective = poissonObjective(data, exposure, sample, { scored: false, leastEvents: 0 })
    const residuals: Objective['residuals'] = (rows, linear, labels) => {
      const result = { ...objective.residuals(rows, linear, labels), variances } as Required<Residuals>
      fitVariances(rows, result)
      return result
    }
    return new LinearFitter(
      data,
      { ...objective, residuals, overdispersed: problem.options.standardErrors === 'robust' },
      sample,
    )
  }
}
