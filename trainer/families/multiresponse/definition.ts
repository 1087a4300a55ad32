import { formatNumber } from '../../format.js'
import { readNumbers } from '../../problem/response.js'
import { mean } from '../../stats/order.js'
import type { Definition } from '../definition.js'
import { type Case, measurePairs } from '../measures.js'
import { pairedMean } from '../quantities.js'

export const pairOf =
  (response: string, k: number) =>
  ({ observed, predicted }: Case): number[][] => [
    [observed[k] as number, (predicted.prediction as Record<string, number>)[response]],
  ]

export const multiresponse: Definition<'multiresponse'> = {
  roles: { response: 'numbers', offset: false, subgroups: true, weights: true },
  implied: ({ having }) => having('d').length > 1,
  nodeModels: [],
  growth: { pairs: false, smallLeaves: false, costly: false },
  squaresErrors: true,
  readResponse: readNumbers,
  learner: async () => (await import('./learner.js')).multiresponseLearner,
  measure(model, cases) {
    const responses = model.responses.map((response, k) => ({
      response,
      ...measurePairs(cases, pairOf(response, k)),
    }))
    return { meanRSquared: mean(responses.map(({ rSquared }) => rSquared ?? 0)), responses }
  },
  quantities: ({ responses }) => responses.map((response, k) => pairedMean({ response }, pairOf(response, k))),
  words: { title: 'Multi-response', loss: 'squared error, averaged over the responses' },
  phrases: ({ responses }, { values = [] }) => values.map((value, k) => `${responses[k]} = ${formatNumber(value)}`),
  plot: ({ responses }) => ({ kind: 'means', names: responses }),
  fitted: ({ responses }) =>
    responses.map((name) => [name, ({ prediction }) => (prediction as Record<string, number> | null)?.[name]]),
}
