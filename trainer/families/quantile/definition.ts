import { formatNumber } from '../../format.js'
import { readNumbers } from '../../problem/response.js'
import { checkLoss } from '../../stats/losses.js'
import { quantilesOfOrdered, weightedMean } from '../../stats/metrics.js'
import { extent, sum } from '../../stats/order.js'
import { orderOf } from '../../stats/ranks.js'
import type { Definition, FittedColumns } from '../definition.js'
import { coverageDiagnostics } from '../diagnostics.js'
import { observedOf, weightsOf } from '../measures.js'

export const quantile: Definition<'quantile'> = {
  roles: { response: 'number', offset: false, subgroups: false, weights: true },
  implied: (_, { quantiles }) => quantiles !== undefined,
  nodeModels: ['polynomial', 'multiple'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  readResponse: readNumbers,
  learner: async ({ options }) =>
    options.nodeModel === 'constant'
      ? (await import('./learner.js')).quantilesLearner
      : (await import('./linear-learner.js')).quantileLinesLearner,
  ensembles: {
    kinds: ['boosting'],
    loss: async (problem) => (await import('./loss.js')).quantileLoss(problem),
  },
  measure(model, cases) {
    const [observed, weights] = [observedOf(cases), weightsOf(cases)]
    const mean = (values: number[]): number => weightedMean(values, weights)
    const quantiles = model.quantiles.map((tau) => {
      const residuals = cases.map((own, i) => observed[i] - (own.predicted.quantiles?.[tau] as number))
      return {
        quantile: tau,
        checkLoss: mean(residuals.map((residual) => checkLoss(residual, tau))),
        coverage: mean(residuals.map((residual) => Number(residual <= 0))),
      }
    })
    const total = sum(quantiles.map((own) => own.checkLoss))
    const overall = quantilesOfOrdered(orderOf(observed), observed, weights, model.quantiles)
    const plain = sum(
      model.quantiles.map((tau, q) => mean(observed.map((value) => checkLoss(value - overall[q], tau)))),
    )
    const [low, high] = extent(quantiles.map(({ coverage }) => coverage))
    return {
      checkLoss: total,
      checkLossExplained: 1 - total / plain,
      ...(quantiles.length > 1 && { intervalCoverage: high - low }),
      quantiles,
    }
  },
  diagnose: coverageDiagnostics,
  words: { title: 'Quantile', loss: 'check loss', offer: 'a number: predict its median and an 80% interval' },
  phrases: ({ quantiles }, { values = [] }) => values.map((value, q) => `q${quantiles[q]} = ${formatNumber(value)}`),
  plot: () => ({ kind: 'quantiles' }),
  fitted(model, { y }) {
    const taus = model.quantiles.toSorted((a, b) => a - b)
    const names =
      [['predicted'], ['lowerquantile', 'upperquantile']][taus.length - 1] ?? taus.map((tau) => `quantile${tau}`)
    return [
      ['observed', (_, row) => y[row]],
      ...taus.map((tau, q): FittedColumns[number] => [names[q], ({ quantiles }) => quantiles?.[tau]]),
    ]
  },
}
