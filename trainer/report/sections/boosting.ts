/** The parts of a report that only a boosted model has. */
import type { Model } from '../../../shared/model.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatNumber, formatShare, plural } from '../../format.js'
import { extent } from '../../stats/order.js'
import { type Effects, effectsOf } from '../../tree/view/effects.js'
import type { Chart } from '../diagram/chart.js'
import type { Illustrated } from '../markup.js'
import { dependenceSection } from './dependence.js'
import { MARGINAL, textBar } from './importance.js'

const MOST_ROWS = 20
const MOST_PLOTS = 6

function learningSection({ training }: Model): Illustrated[] {
  if (!training?.learning) return []
  const { depth, rounds, loss, curve } = training.learning
  const { folds, trees, learningRate, order } = training.options
  const [low, high] = extent(curve.map(([, value]) => value))
  const notes = [
    `${order !== undefined ? 'Validation on later rows' : folds ? `${folds}-fold cross-validation` : 'A held-out tenth of the rows'} chose ${plural(rounds, 'round')} of depth ${depth}. The loss fell from ${formatNumber(curve[0][1])} after one round to ${formatNumber(loss)}.`,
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

function shareSection(model: Model, all: Effects['shares'], onPage: boolean): Illustrated | undefined {
  if (all.length === 0) return undefined
  const shares = all.slice(0, MOST_ROWS)
  const headings = causesOf(model)?.map((cause) => `share for cause ${cause}`) ?? ['share']
  const withBar = ([name, first, ...rest]: string[], bar: string): string[] => [
    name,
    first,
    ...(onPage ? [] : [bar]),
    ...rest,
  ]
  const rows = shares.map(({ variable, share, others }) =>
    withBar([variable, ...[share, ...others].map(formatShare)], textBar(share, shares[0].share)),
  )
  const bars = headings.map((heading, c) => ({
    title: heading.replace('share', 'Share'),
    bars: all
      .map(({ variable, share, others }) => ({ name: variable, value: [share, ...others][c] }))
      .sort((a, b) => b.value - a.value)
      .slice(0, MOST_ROWS)
      .map((bar) => ({ ...bar, text: formatShare(bar.value) })),
  }))
  return {
    title: 'Importance in the trees',
    table: [withBar(['variable', ...headings], ''), ...rows],
    textColumns: onPage ? [0] : [0, 2],
    bars,
    notes: [
      "A share is the variable's part of the variance that all the splits add to the model's score.",
      ...(model.training?.importance ? [] : [MARGINAL, 'These shares are not a test; --importance adds one.']),
    ],
  }
}

export function boostingSections(model: Model, onPage: boolean): Illustrated[] {
  if (!model.boosting) return []
  const { shares, dependence } = effectsOf(model, model.boosting, onPage ? MOST_PLOTS : 0)
  return [shareSection(model, shares, onPage), dependenceSection(model, dependence), ...learningSection(model)].filter(
    (section) => section !== undefined,
  )
}
