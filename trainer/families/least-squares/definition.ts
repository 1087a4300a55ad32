import { formatNumber } from '../../format.js'
import { readNumbers } from '../../problem/response.js'
import { type Definition, EVERY_ENSEMBLE, observedAndPredicted } from '../definition.js'
import { numberDiagnostics } from '../diagnostics.js'
import { measureErrors } from '../measures.js'
import { MEAN } from '../quantities.js'

export const leastSquares: Definition<'least-squares' | 'lms'> = {
  roles: { response: 'number', offset: false, subgroups: true, weights: true },
  implied: () => true,
  nodeModels: ['polynomial', 'multiple', 'stepwise', 'ancova'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  squaresErrors: true,
  readResponse: readNumbers,
  learner: async ({ options, treatment }) =>
    options.nodeModel === 'constant' && treatment === undefined
      ? (await import('./learner.js')).meansLearner
      : (await import('./linear-learner.js')).leastSquaresLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('./loss.js')).meanLoss(problem),
  },
  measure: measureErrors,
  quantities: () => [MEAN],
  diagnose: numberDiagnostics,
  words: { title: 'Least-squares', loss: 'squared error', offer: 'a number: predict its mean' },
  phrases: (_, { value }) => [`mean ${formatNumber(Number(value))}`],
  plot: () => ({ kind: 'box' }),
  fitted: observedAndPredicted,
}
