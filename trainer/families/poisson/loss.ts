/** Poisson deviance. With Breslow's baseline as the exposure, it is Cox's partial likelihood. */

import { boundedExp } from '../../../shared/leaves/line.js'
import type { Outcome } from '../../../shared/model.js'
import type { Problem } from '../../problem/problem.js'
import { exposureOf } from '../../problem/response.js'
import { poissonDeviance } from '../../stats/losses.js'
import { ranked } from '../../tree/variable.js'
import type { Columns, Loss } from '../loss.js'
import { RiskSets } from '../survival/baseline.js'
import { rateOutcome } from './learner.js'

type Exposer = (rates: Float64Array) => {
  exposure: Float64Array
  outcome(): Outcome
  /**
   * The part of the log likelihood that the deviance omits. It matters where the baseline hazard changes with the
   * rates.
   */
  correction?(): number
}

/** With `freeLevel`, only ratios of rates matter: their level is always that at which expected and observed agree. */
function rateLoss({ response, rowCount }: Problem, freeLevel: boolean, exposerOf: (rows: Int32Array) => Exposer): Loss {
  const { weight } = response
  const [y] = response.y
  const rates = new Float64Array(rowCount)
  return {
    outputs: 1,
    logarithmic: true,
    weight: response.weighted ? weight : undefined,
    on(rows) {
      const expose = exposerOf(rows)
      const fit = ([scores]: Columns): ReturnType<Exposer> & { level: number } => {
        for (let i = 0; i < rows.length; i++) rates[rows[i]] = scores ? boundedExp(scores[rows[i]]) : 1
        const exposed = expose(rates)
        let [observed, expected] = [0, 0]
        for (let i = 0; i < rows.length; i++) {
          observed += weight[rows[i]] * y[rows[i]]
          expected += weight[rows[i]] * exposed.exposure[rows[i]] * rates[rows[i]]
        }
        return { ...exposed, level: (observed || 0.5) / expected }
      }
      return {
        start: () => [Math.log(fit([]).level)],
        differentiate(drawn, scores, [gradients], [curvatures]) {
          const { exposure, level } = fit(scores)
          for (let i = 0; i < drawn.length; i++) {
            const row = drawn[i]
            curvatures[row] = weight[row] * exposure[row] * rates[row] * (freeLevel ? level : 1)
            gradients[row] = weight[row] * y[row] - curvatures[row]
          }
        },
        total(scores) {
          const { exposure, level, correction } = fit(scores)
          let total = correction?.() ?? 0
          for (let i = 0; i < rows.length; i++) {
            const row = rows[i]
            total += weight[row] * poissonDeviance(y[row], exposure[row] * rates[row] * (freeLevel ? level : 1))
          }
          return total
        },
        settle(scores) {
          const { outcome, level } = fit(scores)
          return { outcome: outcome(), shift: [Math.log(level)] }
        },
        exposure: () => fit([]).exposure,
      }
    },
  }
}

export function countLoss(problem: Problem): Loss {
  const exposure = exposureOf(problem)
  return rateLoss(problem, false, () => () => ({ exposure, outcome: () => rateOutcome(problem, []) }))
}

export function hazardLoss(problem: Problem): Loss {
  const ranks = ranked(problem.response.time)
  return rateLoss(problem, true, (rows) => {
    const sets = new RiskSets(problem.response, ranks, rows)
    const { weight, y } = problem.response
    const events = rows.filter((row) => y[0][row] === 1)
    // An event's likelihood has the hazard's jump, where its deviance has the cumulative hazard.
    const gap = (jumps: Float64Array, exposure: Float64Array): number =>
      2 * events.reduce((total, row) => total + weight[row] * Math.log(exposure[row] / jumps[sets.passed[row] - 1]), 0)
    const usual = gap(sets.jumps(), sets.exposure(sets.jumps()))
    return (risks) => {
      const jumps = sets.jumps(risks)
      const exposure = sets.exposure(jumps)
      return {
        exposure,
        outcome: () => ({ ...sets.outcome(jumps, problem), leaves: [] }),
        correction: () => gap(jumps, exposure) - usual,
      }
    }
  })
}
