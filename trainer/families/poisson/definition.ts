import { formatNumber } from '../../format.js'
import { readNumbers } from '../../problem/response.js'
import { poissonDeviance } from '../../stats/losses.js'
import { errorMeasures, weightedMean } from '../../stats/metrics.js'
import { poissonRegression } from '../../stats/regression/glm.js'
import { type Definition, EVERY_ENSEMBLE, observedAndPredicted } from '../definition.js'
import { numberDiagnostics } from '../diagnostics.js'
import { calibrationSlope, observedOf, predictedOf, rowsIn, weightsOf } from '../measures.js'

export const poisson: Definition<'poisson'> = {
  roles: { response: 'count', offset: true, subgroups: true, weights: true },
  implied: ({ having }) => having('z').length > 0,
  nodeModels: ['polynomial', 'multiple'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  readResponse(frame, roles, options) {
    if (options.exposure !== undefined) {
      const exposure = frame.numbers(roles.having('z')[0], (value) => value >= 0, 'an exposure cannot be negative')
      frame.omit('no exposure', (row) => exposure[row] === 0)
    }
    return readNumbers(frame, roles, options, true)
  },
  learner: async () => (await import('./learner.js')).poissonLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('./loss.js')).countLoss(problem),
  },
  measure(_, cases) {
    const [observed, predicted, weights] = [observedOf(cases), predictedOf(cases), weightsOf(cases)]
    const rates = cases.map((own) => own.predicted.rate as number)
    const exposure = Float64Array.from(predicted, (count, i) => count / rates[i])
    const meanDevianceOf = (expected: ArrayLike<number>): number =>
      weightedMean(
        observed.map((count, i) => poissonDeviance(count, expected[i])),
        weights,
      )
    const meanDeviance = meanDevianceOf(predicted)
    const overall = weightedMean(observed, weights) / weightedMean(exposure, weights)
    return {
      deviance: meanDeviance * rowsIn(cases),
      meanDeviance,
      devianceExplained: 1 - meanDeviance / meanDevianceOf(exposure.map((own) => own * overall)),
      ...errorMeasures(observed, predicted, weights),
      calibrationSlope: calibrationSlope(rates.map(Math.log), observed, weights, (sample) =>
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
