/** Amounts whose variance grows as a power of their mean: gamma at 2, and between 1 and 2 Tweedie, which allows zeros. */
import { boundedExp } from '../../../shared/leaves/line.js'
import type { Problem } from '../../problem/problem.js'
import { exposureOf } from '../../problem/response.js'
import { tweedieDeviance } from '../../stats/losses.js'
import { gather } from '../../stats/order.js'
import { tweedieRegression } from '../../stats/regression/glm.js'
import type { Learner } from '../../tree/fitter.js'
import { LinearFitter, linearDataOf } from '../linear/fitter.js'
import type { Objective } from '../linear/objective.js'
import type { Columns, Loss } from '../loss.js'
import { RatioCost } from '../split-costs.js'
import { rateOutcome, rateShrinker } from './learner.js'

/** The deviance about each side's ratio, from the sums of w·y·μ^(1−p) and of w·μ^(2−p). */
class TweedieCost extends RatioCost {
  constructor(
    observed: Float64Array,
    expected: Float64Array,
    private readonly power: number,
  ) {
    super(observed, expected)
  }

  protected cellCost(observed: number, expected: number): number {
    const logRatio = Math.log(Math.max(1e-300, observed / expected))
    const rest = 2 - this.power
    return (2 * expected * (rest > 0 ? Math.expm1(rest * logRatio) / rest : logRatio)) / (this.power - 1)
  }
}

/** The best constant rate of some rows, given each row's exposure. A set with no amount at all is given half of a usual one. */
function rateFitter(
  { response, options }: Problem,
  exposure: Float64Array,
  sample: Int32Array,
): (rows: Int32Array) => number {
  const [y] = response.y
  const factors = exposure.map((own, row) => response.weight[row] * own ** (1 - (options.variancePower as number)))
  const total = (values: Float64Array, rows: Int32Array): number =>
    rows.reduce((sum, row) => sum + factors[row] * values[row], 0)
  const usual = total(y, sample) / sample.filter((row) => y[row] > 0).length || 1
  const { shrunk } = rateShrinker(total(y, sample), total(exposure, sample), usual)
  return (rows) => shrunk(total(y, rows), total(exposure, rows))
}

export function tweedieLearner(problem: Problem): Learner {
  const { response, options, rowCount } = problem
  const { weight } = response
  const [y] = response.y
  const power = options.variancePower as number
  const exposure = exposureOf(problem)
  const data = linearDataOf(problem)
  const [values, expected, observedSums, expectedSums] = [0, 1, 2, 3].map(() => new Float64Array(rowCount))
  const means = (rows: Int32Array, linear: Float64Array): Float64Array =>
    linear.map((own, i) => exposure[rows[i]] * boundedExp(own))

  const residuals: NonNullable<Objective['residuals']> = (rows, linear, labels) => {
    means(rows, linear).forEach((mu, i) => {
      const row = rows[i]
      labels[row] = +(y[row] > mu * (1 + 1e-9))
      expected[row] = mu ** (2 - power)
      values[row] = (y[row] / mu - 1) * expected[row]
    })
    return { values, expected }
  }

  return (sample) => {
    const rateOf = rateFitter(problem, exposure, sample)
    const objective: Objective = {
      quadratic: false,
      onResponseScale: false,
      closedForm: true,
      overdispersed: true,
      truncate: options.extrapolate ? undefined : 'fitted',
      solver: (own, rows) => tweedieRegression(own, gather(exposure, rows), power),
      fallback: (rows) => ({ intercept: Math.log(rateOf(rows)), terms: [] }),
      losses: (rows, linear) =>
        means(rows, linear).map((mu, i) => weight[rows[i]] * tweedieDeviance(y[rows[i]], mu, power)),
      label: residuals,
      residuals,
      working(rows, linear) {
        const mu = means(rows, linear)
        return {
          response: mu.map((mean, i) => y[rows[i]] / mean - 1),
          weight: mu.map((mean, i) => weight[rows[i]] * mean ** (2 - power)),
        }
      },
      constantCost(rows, linear) {
        means(rows, linear).forEach((mu, i) => {
          expectedSums[rows[i]] = weight[rows[i]] * mu ** (2 - power)
          observedSums[rows[i]] = (expectedSums[rows[i]] * y[rows[i]]) / mu
        })
        return new TweedieCost(observedSums, expectedSums, power)
      },
      outcome: (leaves) => rateOutcome(problem, leaves),
      describe: (rows) => ({ value: rateOf(rows) }),
    }
    return new LinearFitter(data, objective, sample)
  }
}

/** Derivatives are divided by the dispersion, so that a curvature of one is worth an event whatever the amounts' units. */
export function tweedieLoss(problem: Problem): Loss {
  const { response, options, rows: all } = problem
  const { weight } = response
  const [y] = response.y
  const power = options.variancePower as number
  const exposure = exposureOf(problem)
  const overall = rateFitter(problem, exposure, all)(all)
  const pearson = (row: number): number => (y[row] - exposure[row] * overall) ** 2 / (exposure[row] * overall) ** power
  const dispersion = all.reduce((total, row) => total + weight[row] * pearson(row), 0) / all.length || 1
  const meanOf = ([scores]: Columns, row: number): number => exposure[row] * boundedExp(scores[row])
  return {
    outputs: 1,
    logarithmic: true,
    weight: response.weighted ? weight : undefined,
    on: (rows) => ({
      start: () => [Math.log(rateFitter(problem, exposure, rows)(rows))],
      differentiate(drawn, scores, [gradients], [curvatures]) {
        for (let i = 0; i < drawn.length; i++) {
          const row = drawn[i]
          const mu = meanOf(scores, row)
          curvatures[row] = (weight[row] * mu ** (2 - power)) / dispersion
          gradients[row] = (y[row] / mu - 1) * curvatures[row]
        }
      },
      total: (scores) =>
        rows.reduce((total, row) => total + weight[row] * tweedieDeviance(y[row], meanOf(scores, row), power), 0),
      settle(scores) {
        const fitted = exposure.map((_, row) => meanOf(scores, row))
        return { outcome: rateOutcome(problem, []), shift: [Math.log(rateFitter(problem, fitted, rows)(rows))] }
      },
    }),
  }
}
