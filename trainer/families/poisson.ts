import { readNumbers } from '../problem/response.js'
import { poissonDeviance } from '../stats/losses.js'
import { errorMeasures } from '../stats/metrics.js'
import { sum } from '../stats/order.js'
import { poissonRegression } from '../stats/regression/glm.js'
import { formatNumber } from '../view/format.js'
import { type Definition, EVERY_ENSEMBLE, observedAndPredicted } from './definition.js'
import { numberDiagnostics } from './diagnostics.js'
import { calibrationSlope, observedOf, predictedOf } from './measures.js'

export const poisson: Definition<'poisson'> = {
  roles: { response: 'count', offset: true, subgroups: true, weights: true },
  implied: ({ having }) => having('z').length > 0,
  nodeModels: ['polynomial', 'multiple'],
  options: [],
  growth: { pairs: true, smallLeaves: true, costly: false },
  defaults: () => ({}),
  readResponse(frame, roles, options) {
    if (options.exposure !== undefined) {
      const exposure = frame.numbers(roles.having('z')[0], (value) => value >= 0, 'an exposure cannot be negative')
      frame.omit('no exposure', (row) => exposure[row] === 0)
    }
    return readNumbers(frame, roles, options, true)
  },
  learner: async () => (await import('../learners/poisson.js')).poissonLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('../learners/losses/rates.js')).countLoss(problem),
  },
  measure(_, cases) {
    const [observed, predicted] = [observedOf(cases), predictedOf(cases)]
    const rates = cases.map((own) => own.predicted.rate as number)
    const exposure = Float64Array.from(predicted, (count, i) => count / rates[i])
    const devianceOf = (expected: ArrayLike<number>): number =>
      sum(observed.map((count, i) => poissonDeviance(count, expected[i])))
    const [deviance, overall] = [devianceOf(predicted), sum(observed) / sum(exposure)]
    return {
      deviance,
      meanDeviance: deviance / cases.length,
      devianceExplained: 1 - deviance / devianceOf(exposure.map((own) => own * overall)),
      ...errorMeasures(observed, predicted),
      calibrationSlope: calibrationSlope(rates.map(Math.log), observed, (sample) =>
        poissonRegression(sample, exposure),
      ),
    }
  },
  diagnose: numberDiagnostics,
  words: { title: 'Poisson', loss: 'deviance', logOf: { value: 'rate', ratio: 'rate ratio' }, offer: 'a count' },
  phrases: (_, { value }) => [`rate ${formatNumber(Number(value))}`],
  plot: () => ({ kind: 'rate' }),
  fitted: observedAndPredicted,
}
