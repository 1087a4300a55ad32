/** The parts of a report that only a boosted model has. */
import type { Model } from '../../../shared/model.js'
import { formatDate } from '../../../shared/values.js'
import { definitionOf } from '../../families/index.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, formatShare, plural, type Section } from '../../format.js'
import { extent } from '../../stats/order.js'
import { type Dependence, effectsOf } from '../../tree/view/effects.js'
import type { Chart } from '../diagram/chart.js'
import type { Illustrated } from '../markup.js'

const MOST_ROWS = 20
const MOST_PLOTS = 6

function scaleOf(model: Model): string {
  if ('classes' in model) return model.classes.length === 2 ? `log odds of ${model.classes[1]}` : "each class's score"
  if (causesOf(model)) return 'log relative hazard of each cause'
  const { logOf } = definitionOf(model).words
  return logOf ? `log ${logOf.value}` : model.target
}

function dependenceChart({ name, kind, at, series }: Dependence, scale: string): Chart {
  if (kind === 'categorical') {
    const dots = series.map(({ name: own, scores }) => ({
      name: own,
      dots: true,
      points: scores.map((score, k): [number, number] => [score, k]),
    }))
    return { title: name, up: '', across: scale, rows: at as string[], series: dots }
  }
  const lines = series.map(({ name: own, scores }) => ({
    name: own,
    points: scores.map((score, k): [number, number] => [at[k] as number, score]),
  }))
  return {
    title: name,
    up: scale,
    across: name,
    series: lines,
    ...(kind === 'date' && { format: (days) => formatDate(Math.round(days)) }),
  }
}

function learningSection({ training }: Model): Illustrated[] {
  if (!training?.learning) return []
  const { depth, rounds, loss, curve } = training.learning
  const { folds, trees, learningRate } = training.options
  const [low, high] = extent(curve.map(([, value]) => value))
  const notes = [
    `${folds ? `${folds}-fold cross-validation` : 'A held-out tenth of the rows'} chose ${plural(rounds, 'round')} of depth ${depth}. The loss fell from ${formatNumber(curve[0][1])} after one round to ${formatNumber(loss)}.`,
    ...(rounds > 0.98 * Number(trees)
      ? [`It was still falling; more --trees, or a --learning-rate over ${learningRate}, may lower it.`]
      : []),
  ]
  const chart: Chart = {
    title: 'Held-out loss',
    up: 'the dashed line is the round chosen',
    across: 'rounds',
    series: [{ points: curve }],
    guide: [
      [rounds, low],
      [rounds, high],
    ],
  }
  return [{ title: 'Learning', notes, charts: [chart] }]
}

export function boostingSections(model: Model, withCharts: boolean): Illustrated[] {
  if (!model.boosting) return []
  const { shares, dependence } = effectsOf(model, model.boosting, withCharts ? MOST_PLOTS : 0)
  const rows = shares
    .slice(0, MOST_ROWS)
    .map(({ variable, share, others }) => [
      variable,
      formatShare(share),
      '█'.repeat(Math.round((30 * share) / shares[0].share)),
      ...others.map(formatShare),
    ])
  const [first = 'share', ...rest] = causesOf(model)?.map((cause) => `share for cause ${cause}`) ?? []
  const importance: Section = {
    title: 'Importance in the trees',
    table: [['variable', first, '', ...rest], ...rows],
    textColumns: [0, 2],
    notes: ['A share is of the variance that the splits make. It is no test: --importance adds one.'],
  }
  const partial: Illustrated = {
    title: 'Partial dependence',
    charts: dependence.map((own) => dependenceChart(own, scaleOf(model))),
    notes: [
      'Each plot moves one variable and averages over the others. It shows the model, and not a cause.',
      ...(rest.length > 0
        ? ["The lines are hazards. A cause's incidence also falls when another cause's hazard rises."]
        : []),
      ...(rest.length > 0 && 'periods' in model && model.periods
        ? ['A competing cause has one line, its mean over the periods.']
        : []),
    ],
  }
  return [
    ...learningSection(model),
    ...(rows.length > 0 ? [importance] : []),
    ...(dependence.length > 0 ? [partial] : []),
  ]
}
