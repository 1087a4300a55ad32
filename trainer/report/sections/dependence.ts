/** Partial dependence plots, on one scale, with the training rows beneath. */
import type { Model } from '../../../shared/model.js'
import { type InputProfile, profileOf } from '../../../shared/profile.js'
import { formatDate } from '../../../shared/values.js'
import { definitionOf } from '../../families/index.js'
import { causesOf } from '../../families/survival/forecasts.js'
import { formatShare } from '../../format.js'
import { extent } from '../../stats/order.js'
import type { Dependence } from '../../tree/view/effects.js'
import type { Chart } from '../diagram/chart.js'
import { shortened } from '../diagram/lettering.js'
import type { Point } from '../diagram/scene.js'
import type { Illustrated } from '../markup.js'

function scaleOf(model: Model): string {
  if ('classes' in model) return model.classes.length === 2 ? `log odds of ${model.classes[1]}` : "each class's score"
  if (causesOf(model)) return 'log relative hazard of each cause'
  const { logOf } = definitionOf(model).words
  return logOf ? `log ${logOf.value}` : model.target
}

function dependenceChart(model: Model, { name, kind, at, series }: Dependence, range: Point): Chart {
  const v = model.inputs.findIndex((input) => input.name === name)
  const [input, profile] = [model.inputs[v], profileOf(model)?.inputs[v] as InputProfile | undefined]
  if (input?.kind === 'categorical') {
    const shareOf = (level: string): string => {
      if (!profile || !('levels' in profile)) return ''
      const bin = profile.levels.indexOf(input.levels.indexOf(level))
      return ` (${bin < 0 ? 'few' : formatShare(profile.shares[bin])})`
    }
    return {
      title: name,
      up: at.length < input.levels.length ? `the highest and lowest of ${input.levels.length} levels` : '',
      across: scaleOf(model),
      range,
      rows: (at as string[]).map((level) => shortened(level, 100) + shareOf(level)),
      series: series.map(({ name, scores }) => ({
        name,
        dots: true,
        points: scores.map((score, k): Point => [score, k]),
      })),
    }
  }
  const edges = profile && 'cuts' in profile && input.range ? [input.range[0], ...profile.cuts, input.range[1]] : []
  return {
    title: name,
    up: scaleOf(model),
    across: name,
    range,
    series: series.map(({ name, scores }) => ({
      name,
      points: scores.map((score, k): Point => [at[k] as number, score]),
    })),
    histogram: edges.slice(1).map((to, k) => ({ from: edges[k], to, share: profile?.shares[k + 1] ?? 0 })),
    ...(kind === 'date' && { format: (days) => formatDate(Math.round(days)) }),
  }
}

export function dependenceSection(model: Model, dependence: Dependence[]): Illustrated | undefined {
  if (dependence.length === 0) return undefined
  const range = extent(dependence.flatMap(({ series }) => series.flatMap(({ scores }) => scores))) as Point
  const competes = !!causesOf(model)
  const has = (categorical: boolean): boolean =>
    !!profileOf(model) && dependence.some(({ kind }) => (kind === 'categorical') === categorical)
  return {
    title: 'Partial dependence',
    charts: dependence.map((own) => dependenceChart(model, own, range)),
    notes: [
      'Each plot moves one variable and averages over the others. It shows the model, and not a cause. All have the same scale.',
      has(false) && 'Grey bars show where the training rows lie. Where they are low, the line rests on few rows.',
      has(true) && 'Beside each level is its share of the training rows.',
      competes && "The plots are of hazards. A cause's incidence also falls when another cause's hazard rises.",
      competes && 'periods' in model && !!model.periods && 'A competing cause has one line, its mean over the periods.',
    ].filter((note) => note !== false),
  }
}
