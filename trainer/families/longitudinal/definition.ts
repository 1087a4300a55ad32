import { InputError } from '../../../shared/errors.js'
import { type Curve, curveTimes } from '../../../shared/families/longitudinal.js'
import { formatNumber } from '../../format.js'
import { readVisits } from '../../problem/visits.js'
import type { Definition } from '../definition.js'
import { type Case, measurePairs } from '../measures.js'
import { pairedMean } from '../quantities.js'

export const visitsOf = ({ predicted, observed, times }: Case): (number | null)[][] =>
  (predicted.prediction as { value: number }[]).map(({ value }, k) => [
    times[k] === null ? null : (observed[k] as number),
    value,
  ])

export const longitudinal: Definition<'longitudinal'> = {
  roles: { response: 'visits', offset: false, subgroups: true, weights: false },
  implied: ({ having, subject }) => having('t').length > 0 && (!!subject || having('d').length > 1),
  nodeModels: [],
  growth: { pairs: false, smallLeaves: false, costly: true },
  readResponse: (frame, roles) => ({ visits: readVisits(frame, roles) }),
  learner: async () => (await import('./learner.js')).longitudinalLearner,
  measure: (_, cases) => measurePairs(cases, visitsOf),
  quantities: () => [pairedMean({}, visitsOf)],
  lossOnly: true,
  words: { title: 'Longitudinal', loss: 'squared error, summed over a subject' },
  phrases: (_, { value }) => [`mean ${formatNumber(Number(value))}`],
  plot: () => ({
    kind: 'curves',
    caption: 'Curves are the smoothed response over time.',
    seriesOf: ({ leaf }) =>
      [leaf as Curve | Curve[]].flat().map((curve) => curveTimes(curve).map((time, k) => [time, curve.values[k]])),
  }),
  fitted() {
    throw new InputError('--fitted does not suit curves; use --node-ids and --leaf-values')
  },
}
