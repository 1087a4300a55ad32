/** Pictures of predictions against what happened. Groups have like numbers of rows, and their means are weighted. */

import type { Diagnostic } from '../../shared/training.js'
import { formatNumber } from '../format.js'
import { weightedMean } from '../stats/metrics.js'
import { extent, gather, sum } from '../stats/order.js'
import { orderOf } from '../stats/ranks.js'
import { type Case, observedOf, predictedOf, rowsIn, subjectsOf, weightsOf } from './measures.js'
import { cohortOf, followUpOf, incidenceAt } from './survival/follow-up.js'
import { forecastsOf } from './survival/forecasts.js'

type Point = [number, number]

const MOST_SERIES = 4
const ROC_POINTS = 50

const short = (points: Point[]): Point[] =>
  points
    .filter((point) => point.every(Number.isFinite))
    .map((point) => point.map((value) => Number(value.toPrecision(5)) + 0) as Point)

/** Positions in order of their score, in at most about `count` groups of like size. Ties stay together. */
function groupsOf(cases: Case[], scores: number[], count: number, least = 1): Int32Array[] {
  const order = orderOf(scores)
  let rest = rowsIn(cases)
  const size = Math.max(least, rest / count)
  const groups: Int32Array[] = []
  for (let from = 0, to = 0; from < order.length; from = to) {
    const before = rest
    do rest -= cases[order[to++]].count ?? 1
    while (to < order.length && (before - rest < size || !(scores[order[to]] > scores[order[to - 1]])))
    if (rest < size / 2) to = order.length
    groups.push(order.subarray(from, to))
  }
  return groups
}

const meanAt = (values: number[], weights: number[], group: Int32Array): number =>
  weightedMean(gather(values, group), gather(weights, group))

function binned(cases: Case[], predicted: number[], observed: number[], count: number): Point[] {
  const weights = weightsOf(cases)
  return short(
    groupsOf(cases, predicted, count, 10).map((group) => [
      meanAt(predicted, weights, group),
      meanAt(observed, weights, group),
    ]),
  )
}

function againstDiagonal(title: string, across: string, up: string, series: Diagnostic['series']): Diagnostic[] {
  const [low, high] = extent(series.flatMap(({ points }) => points.flat()))
  return low <= high
    ? [
        {
          title,
          across,
          up,
          series,
          guide: [
            [low, low],
            [high, high],
          ],
        },
      ]
    : []
}

function roc(cases: Case[], scores: number[], truths: number[]): Point[] {
  const weights = weightsOf(cases)
  const [negatives, positives] = [0, 1].map((side) => sum(weights.filter((_, i) => truths[i] === side)))
  const passed = [0, 0]
  const points = groupsOf(cases, scores, ROC_POINTS)
    .reverse()
    .map((group): Point => {
      for (const i of group) passed[truths[i]] += weights[i]
      return [passed[0] / negatives, passed[1] / positives]
    })
  return short([[0, 0], ...points])
}

/** `labels` are the observed classes, as the model spells them. */
export function classDiagnostics(classes: string[], labels: string[], cases: Case[]): Diagnostic[] {
  const shown = (classes.length === 2 ? classes.slice(1) : classes.slice(0, MOST_SERIES)).map((name) => ({
    name,
    scores: cases.map(({ predicted }) => predicted.probabilities?.[name] ?? 0),
    truths: labels.map((label) => +(label === name)),
  }))
  const of = shown.length === 1 ? ` of ${shown[0].name}` : ''
  return [
    ...againstDiagonal(
      `ROC curve${of}`,
      'false positive rate',
      'true positive rate; chance is dashed',
      shown.map(({ name, scores, truths }) => ({ name, points: roc(cases, scores, truths) })),
    ),
    ...againstDiagonal(
      'Calibration',
      `predicted probability${of}`,
      'observed share, in groups of rows',
      shown.map(({ name, scores, truths }) => ({ name, dots: true, points: binned(cases, scores, truths, 10) })),
    ),
  ]
}

export const numberDiagnostics = (_: unknown, cases: Case[]): Diagnostic[] =>
  againstDiagonal('Observed against predicted', 'mean prediction', 'mean observed, in groups of rows', [
    { dots: true, points: binned(cases, predictedOf(cases), observedOf(cases), 20) },
  ])

export function coverageDiagnostics({ quantiles }: { quantiles: number[] }, cases: Case[]): Diagnostic[] {
  const observed = observedOf(cases)
  const below = (tau: number): number[] =>
    cases.map(({ predicted }, i) => +(observed[i] <= (predicted.quantiles?.[tau] as number)))
  const [low, high] = extent(quantiles)
  const [lower, upper, predicted] = [below(low), below(high), predictedOf(cases)]
  const overall = againstDiagonal('Coverage of each quantile', 'quantile', 'share of rows at or below it', [
    { dots: true, points: short(quantiles.map((tau) => [tau, weightedMean(below(tau), weightsOf(cases))])) },
  ])
  if (low === high) return overall
  const points = binned(
    cases,
    predicted,
    upper.map((own, i) => own - lower[i]),
    10,
  )
  const [first, last] = extent(points.map(([x]) => x))
  const title = `Coverage of the ${formatNumber(100 * (high - low))}% interval`
  return [
    ...overall,
    {
      title,
      across: 'prediction',
      up: 'share of rows inside, in groups',
      series: [{ dots: true, points }],
      guide: [
        [first, high - low],
        [last, high - low],
      ],
    },
  ]
}

/** Survival against Kaplan and Meier's estimate; with competing risks, the first cause's incidence against Aalen and Johansen's. */
export function survivalDiagnostics({ causes }: { causes?: string[] }, cases: Case[]): Diagnostic[] {
  const [subjects, weights, forecasts] = [subjectsOf(cases), weightsOf(cases), forecastsOf(cases, causes?.[0])]
  const { times, from } = forecasts[0].schedule
  const shown = (risk: number): number => (causes ? risk : 1 - risk)
  const plotted = [...times.keys()].filter((k) => from === 0 || times[k] > from).slice(0, MOST_SERIES)
  const series = plotted.map((k) => {
    const predicted = forecasts.map(({ risks }) => shown(risks[k]))
    const points = groupsOf(cases, predicted, 6, 20).map((group): Point => {
      const cohort = cohortOf(followUpOf(Array.from(group, (i) => subjects[i])), from)
      return [meanAt(predicted, weights, group), shown(incidenceAt(cohort, times[k]))]
    })
    return { name: `at ${formatNumber(times[k], 6)}`, dots: true, points: short(points) }
  })
  return againstDiagonal(
    `Calibration${from > 0 ? `, given no event by ${formatNumber(from)}` : ''}`,
    `predicted ${causes ? `incidence of ${causes[0]}` : 'survival'}${series.length === 1 ? ` ${series[0].name}` : ''}`,
    `${causes ? 'Aalen-Johansen incidence' : 'Kaplan-Meier survival'}, in groups of rows`,
    series,
  )
}
