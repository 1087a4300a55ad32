import { aimsAtBalance } from '../../options/conditions.js'
import { readNumbers } from '../../problem/response.js'
import { classification } from '../classification/definition.js'
import type { Definition } from '../definition.js'

export const propensity: Definition<'propensity'> = {
  ...classification,
  roles: { response: 'arm', offset: false, subgroups: false, weights: true },
  implied: () => false,
  nodeModels: [],
  ensembles: undefined,
  growth: { pairs: true, smallLeaves: false, costly: true },
  leafSizes: ({ options, rows }, _, given) =>
    aimsAtBalance(options, given) ? { minNode: Math.max(15, Math.floor(rows.length / 200)) } : {},
  readResponse: (frame, roles, options) => (roles.having('d').length > 0 ? readNumbers(frame, roles, options) : {}),
  learner: async () => (await import('./learner.js')).propensityLearner,
  words: { title: 'Propensity', loss: 'misclassification cost under equal priors' },
}
