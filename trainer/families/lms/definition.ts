import { formatNumber } from '../../format.js'
import type { Definition } from '../definition.js'
import { leastSquares } from '../least-squares/definition.js'

export const lms: Definition<'lms'> = {
  ...leastSquares,
  roles: { response: 'number', offset: false, subgroups: false, weights: false },
  implied: () => false,
  nodeModels: ['polynomial', 'multiple'],
  ensembles: undefined,
  quantities: undefined,
  growth: { pairs: true, smallLeaves: false, costly: true },
  squaresErrors: false,
  learner: async () => (await import('./learner.js')).leastMedianLearner,
  words: { title: 'Least-median-of-squares', loss: 'median absolute residual' },
  phrases: (_, { value }) => [`centre ${formatNumber(Number(value))}`],
}
