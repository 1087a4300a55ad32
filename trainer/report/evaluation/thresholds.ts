/** The measures at each threshold, with the decision curves. */
import type { Model } from '../../../shared/model.js'
import type { DecisionCurve } from '../../families/evaluation.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'
import type { Chart } from '../diagram/chart.js'
import type { Point } from '../diagram/scene.js'
import type { Illustrated } from '../markup.js'
import {
  chartTitle,
  cutNotes,
  dashNotes,
  MOST_CHARTS,
  type Parts,
  percent,
  quantityText,
  tableOf,
  titled,
  withLimits,
} from './parts.js'

/** Net benefit falls without bound, so its axis ends this share of its height below 0. */
const DEPTH = 0.25

const SHARES = {
  sensitivity: 'sensitivity',
  specificity: 'specificity',
  positivePredictiveValue: 'PPV',
  negativePredictiveValue: 'NPV',
}

const thresholdText = (threshold: number): string => `${formatNumber(100 * threshold, 6)}%`
const benefit = (value: number): string => formatNumber(Number(value.toFixed(6)) + 0, Math.abs(value) < 0.1 ? 2 : 3)

/** The line as far as it stays above the floor. */
function above(points: Point[], floor: number): Point[] {
  const k = points.findIndex(([, y]) => y < floor)
  if (k < 1) return points
  const [[x0, y0], [x1, y1]] = [points[k - 1], points[k]]
  return [...points.slice(0, k), [x0 + ((x1 - x0) * (y0 - floor)) / (y0 - y1), floor]]
}

function decisionChart(model: Model, title: string, curve: DecisionCurve): Chart {
  const own = curve.points.map(({ threshold, netBenefit }): Point => [threshold, netBenefit])
  const ofAll = curve.points.map(({ threshold, netBenefitOfAll }): Point => [threshold, netBenefitOfAll])
  const [lowest, top] = extent(own.map(([, y]) => y))
  // A model that does harm is drawn whole.
  const floor = Math.min(lowest, -DEPTH * top)
  return {
    title,
    up: 'net benefit',
    across: `threshold for the ${quantityText(model, curve)}`,
    format: thresholdText,
    series: [
      { name: 'act by the model', points: own },
      { name: 'act on all', points: above(ofAll, floor) },
      { name: 'act on none', points: extent(own.map(([x]) => x)).map((x): Point => [x, 0]) },
    ],
  }
}

function accuracySection(all: Parts): Illustrated {
  const table = tableOf(
    all,
    ({ thresholds }) => thresholds,
    ['threshold', 'positive', ...Object.values(SHARES)],
    (own) => [
      thresholdText(own.threshold),
      withLimits(own.positive, undefined, percent),
      ...(Object.keys(SHARES) as (keyof typeof SHARES)[]).map((key) =>
        withLimits(own[key], own.intervals[key], percent).replace(/%(?= to |\))/g, ''),
      ),
    ],
  )
  const meaning =
    'A row is positive if its predicted risk is at or above the threshold. PPV and NPV are the positive and negative predictive values.'
  return {
    title: titled('At each threshold', all),
    ...table,
    notes: [...(all.column === undefined ? [meaning] : []), ...dashNotes(table)],
  }
}

function benefitSection(model: Model, all: Parts): Illustrated {
  const table = tableOf(
    all,
    ({ thresholds }) => thresholds,
    ['threshold', 'acting by the model', 'acting on all'],
    (own) => [
      thresholdText(own.threshold),
      withLimits(own.netBenefit, own.intervals.netBenefit, benefit),
      withLimits(own.netBenefitOfAll, undefined, benefit),
    ],
  )
  const charts = all.parts.flatMap(({ level, decisionCurves = [] }) =>
    decisionCurves
      .filter(({ points }) => points.length > 0)
      .map((curve) => decisionChart(model, chartTitle('Decision curve', all, level), curve)),
  )
  const meaning =
    'Net benefit is true positives per row, less false positives weighed by the odds of the threshold. The model helps where it beats both acting on all and acting on none, which has 0.'
  return {
    title: titled('Net benefit', all),
    ...table,
    notes: [...(all.column === undefined ? [meaning] : []), ...cutNotes(charts)],
    charts: charts.slice(0, MOST_CHARTS),
  }
}

export const thresholdSections = (model: Model, all: Parts): Illustrated[] =>
  all.parts.some(({ thresholds }) => thresholds) ? [accuracySection(all), benefitSection(model, all)] : []
