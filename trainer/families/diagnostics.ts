/** Pictures of predictions against what happened. */

import type { Diagnostic } from '../../shared/training.js'
import { survivalAt } from '../learners/survival/measures.js'
import { extent, gather, mean } from '../stats/order.js'
import { orderOf } from '../stats/ranks.js'
import { formatNumber } from '../view/format.js'
import { type Case, observedOf, predictedOf, subjectsOf } from './measures.js'

type Point = [number, number]

const MOST_SERIES = 4
const ROC_POINTS = 50

const short = (points: Point[]): Point[] =>
  points
    .filter((point) => point.every(Number.isFinite))
    .map((point) => point.map((value) => Number(value.toPrecision(5)) + 0) as Point)

/** Positions in order of their score, in at most about `count` groups of like size. Ties stay together. */
function groupsOf(scores: number[], count: number, least = 1): Int32Array[] {
  const order = orderOf(scores)
  const size = Math.max(least, order.length / count)
  const groups: Int32Array[] = []
  for (let from = 0; from < order.length; ) {
    let to = from + Math.ceil(size)
    while (to < order.length && !(scores[order[to]] > scores[order[to - 1]])) to++
    if (order.length - to < size / 2) to = order.length
    groups.push(order.subarray(from, to))
    from = to
  }
  return groups
}

const meanAt = (values: number[], group: Int32Array): number => mean(gather(values, group))

const binned = (predicted: number[], observed: number[], count: number): Point[] =>
  short(groupsOf(predicted, count, 10).map((group) => [meanAt(predicted, group), meanAt(observed, group)]))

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

function roc(scores: number[], truths: number[]): Point[] {
  const positives = truths.filter(Boolean).length
  let [hits, misses] = [0, 0]
  const points = groupsOf(scores, ROC_POINTS)
    .reverse()
    .map((group): Point => {
      for (const i of group) truths[i] ? hits++ : misses++
      return [misses / (truths.length - positives), hits / positives]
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
      shown.map(({ name, scores, truths }) => ({ name, points: roc(scores, truths) })),
    ),
    ...againstDiagonal(
      'Calibration',
      `predicted probability${of}`,
      'observed share, in groups of rows',
      shown.map(({ name, scores, truths }) => ({ name, dots: true, points: binned(scores, truths, 10) })),
    ),
  ]
}

export const numberDiagnostics = (_: unknown, cases: Case[]): Diagnostic[] =>
  againstDiagonal('Observed against predicted', 'mean prediction', 'mean observed, in groups of rows', [
    { dots: true, points: binned(predictedOf(cases), observedOf(cases), 20) },
  ])

export function coverageDiagnostics({ quantiles }: { quantiles: number[] }, cases: Case[]): Diagnostic[] {
  const observed = observedOf(cases)
  const below = (tau: number): number[] =>
    cases.map(({ predicted }, i) => +(observed[i] <= (predicted.quantiles?.[tau] as number)))
  const [low, high] = extent(quantiles)
  const [lower, upper, predicted] = [below(low), below(high), predictedOf(cases)]
  const overall = againstDiagonal('Coverage of each quantile', 'quantile', 'share of rows at or below it', [
    { dots: true, points: short(quantiles.map((tau) => [tau, mean(below(tau))])) },
  ])
  if (low === high) return overall
  const points = binned(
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

export function survivalDiagnostics(_: unknown, cases: Case[]): Diagnostic[] {
  const subjects = subjectsOf(cases)
  const series = (cases[0].predicted.survival ?? []).slice(0, MOST_SERIES).map(({ time }, k) => {
    const predicted = cases.map((own) => own.predicted.survival?.[k].probability as number)
    const points = groupsOf(predicted, 6, 20).map(
      (group): Point => [
        meanAt(predicted, group),
        survivalAt(
          Array.from(group, (i) => subjects[i]),
          time,
        ),
      ],
    )
    return { name: `at ${formatNumber(time, 6)}`, dots: true, points: short(points) }
  })
  return againstDiagonal(
    'Calibration',
    `predicted survival${series.length === 1 ? ` ${series[0].name}` : ''}`,
    'Kaplan-Meier survival, in groups of rows',
    series,
  )
}
