import { readNumbers } from '../problem/response.js'
import { classification } from './classification.js'
import type { Definition } from './definition.js'

export const propensity: Definition<'propensity'> = {
  ...classification,
  roles: { response: 'arm', offset: false, subgroups: false, weights: false },
  implied: () => false,
  nodeModels: [],
  options: ['priors'],
  growth: { pairs: true, smallLeaves: false, costly: true },
  defaults: () => ({}),
  readResponse: (frame, roles, options) => (roles.having('d').length > 0 ? readNumbers(frame, roles, options) : {}),
  learner: async () => (await import('../learners/propensity.js')).propensityLearner,
  words: { title: 'Propensity', loss: 'misclassification cost under equal priors' },
}
