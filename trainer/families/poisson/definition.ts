import { formatNumber } from '../../format.js'
import { isTweedie } from '../../options/conditions.js'
import { readNumbers } from '../../problem/response.js'
import { tweedieDeviance } from '../../stats/losses.js'
import { errorMeasures, weightedMean } from '../../stats/metrics.js'
import { tweedieRegression } from '../../stats/regression/glm.js'
import { type Definition, EVERY_ENSEMBLE, observedAndPredicted } from '../definition.js'
import { numberDiagnostics } from '../diagnostics.js'
import { calibrationSlope, observedOf, predictedOf, rowsIn, weightsOf } from '../measures.js'
import { RATE } from '../quantities.js'

export const poisson: Definition<'poisson'> = {
  roles: { response: 'count', offset: true, subgroups: true, weights: true },
  implied: ({ having }, { variancePower }) => having('z').length > 0 || variancePower !== undefined,
  nodeModels: ['polynomial', 'multiple'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  readResponse(frame, roles, options) {
    if (options.exposure !== undefined) {
      const exposure = frame.numbers(roles.having('z')[0], (value) => value >= 0, 'an exposure cannot be negative')
      frame.omit('no exposure', (row) => exposure[row] === 0)
    }
    if (options.variancePower === 2)
      frame.numbers(
        roles.having('d')[0],
        (value) => value > 0,
        'a gamma response must be above zero, where --variance-power 1.5 allows zeros',
      )
    return readNumbers(frame, roles, options, true)
  },
  learner: async ({ options }) =>
    isTweedie(options) ? (await import('./tweedie.js')).tweedieLearner : (await import('./learner.js')).poissonLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) =>
      isTweedie(problem.options)
        ? (await import('./tweedie.js')).tweedieLoss(problem)
        : (await import('./loss.js')).countLoss(problem),
  },
  measure({ variancePower: power = 1 }, cases) {
    const [observed, predicted, weights] = [observedOf(cases), predictedOf(cases), weightsOf(cases)]
    const rates = cases.map((own) => own.predicted.rate as number)
    const exposure = Float64Array.from(predicted, (count, i) => count / rates[i])
    const meanDevianceOf = (expected: ArrayLike<number>): number =>
      weightedMean(
        observed.map((count, i) => tweedieDeviance(count, expected[i], power)),
        weights,
      )
    const meanDeviance = meanDevianceOf(predicted)
    const scaled = weights.map((weight, i) => weight * exposure[i] ** (1 - power))
    const overall = weightedMean(observed, scaled) / weightedMean(exposure, scaled)
    return {
      deviance: meanDeviance * rowsIn(cases),
      meanDeviance,
      devianceExplained: 1 - meanDeviance / meanDevianceOf(exposure.map((own) => own * overall)),
      ...errorMeasures(observed, predicted, weights),
      calibrationSlope: calibrationSlope(rates.map(Math.log), observed, weights, (sample) =>
        tweedieRegression(sample, exposure, power),
      ),
    }
  },
  quantities: () => [RATE],
  diagnose: numberDiagnostics,
  words: { title: 'Poisson', loss: 'deviance', logOf: { value: 'rate', ratio: 'rate ratio' }, offer: 'a count' },
  titleOf: ({ variancePower }) => (variancePower === 2 ? 'Gamma' : variancePower ? 'Tweedie' : undefined),
  phrases: ({ variancePower, offset }, { value }) => [
    `${variancePower && offset === undefined ? 'mean' : 'rate'} ${formatNumber(Number(value))}`,
  ],
  plot: () => ({ kind: 'rate' }),
  fitted: observedAndPredicted,
}
