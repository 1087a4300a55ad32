/** Pictures of predictions against what happened. Groups have like numbers of rows, and their means are weighted. */

import type { Diagnostic } from '../../shared/training.js'
import { formatNumber } from '../format.js'
import { weightedMean } from '../stats/metrics.js'
import { extent, sum } from '../stats/order.js'
import { calibrationGroups, groupsOf } from './calibration.js'
import { type Case, weightsOf } from './measures.js'
import { known, MEAN, type Quantity, risksByTime } from './quantities.js'
import { forecastsOf } from './survival/forecasts.js'

type Point = [number, number]

/** The title of every plot of observed against predicted means begins with this. */
export const CALIBRATION = 'Calibration'

const MOST_SERIES = 4
const ROC_POINTS = 50

const short = (points: Point[]): Point[] =>
  points
    .filter((point) => point.every(Number.isFinite))
    .map((point) => point.map((value) => Number(value.toPrecision(5)) + 0) as Point)

const binned = (quantity: Quantity, cases: Case[], count: number, least = 10): Point[] =>
  calibrationGroups(quantity, cases, count, least).map(({ expected, observed }) => [expected.value, observed.value])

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

function roc({ predicted, happened }: Quantity, cases: Case[]): Point[] {
  const [scores, truths, weights] = [cases.map(predicted), happened(cases)?.values ?? [], weightsOf(cases)]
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

/** `chances` are those of the classes. */
export function classDiagnostics(chances: Quantity[], cases: Case[]): Diagnostic[] {
  const shown = chances.slice(0, MOST_SERIES)
  const of = shown.length === 1 ? ` of ${shown[0].name.class}` : ''
  return [
    ...againstDiagonal(
      `ROC curve${of}`,
      'false positive rate',
      'true positive rate; chance is dashed',
      shown.map((own) => ({ name: own.name.class, points: roc(own, cases) })),
    ),
    ...againstDiagonal(
      CALIBRATION,
      `predicted probability${of}`,
      'observed share, in groups of rows',
      shown.map((own) => ({ name: own.name.class, dots: true, points: short(binned(own, cases, 10)) })),
    ),
  ]
}

export const numberDiagnostics = (_: unknown, cases: Case[]): Diagnostic[] =>
  againstDiagonal(CALIBRATION, 'mean prediction', 'mean observed, in groups of rows', [
    { dots: true, points: short(binned(MEAN, cases, 20)) },
  ])

export function coverageDiagnostics({ quantiles }: { quantiles: number[] }, cases: Case[]): Diagnostic[] {
  const isBelow = ({ observed, predicted }: Case, tau: number): number =>
    +((observed[0] as number) <= (predicted.quantiles?.[tau] as number))
  const below = (tau: number): number[] => cases.map((own) => isBelow(own, tau))
  const [low, high] = extent(quantiles)
  const overall = againstDiagonal('Coverage of each quantile', 'quantile', 'share of rows at or below it', [
    { dots: true, points: short(quantiles.map((tau) => [tau, weightedMean(below(tau), weightsOf(cases))])) },
  ])
  if (low === high) return overall
  const inside = { ...MEAN, happened: known((own) => isBelow(own, high) - isBelow(own, low)) }
  const points = short(binned(inside, cases, 10))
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
  const { from } = forecastsOf([cases[0]], causes?.[0])[0].schedule
  const series = risksByTime({ causes }, cases)
    .filter(({ name }) => from === 0 || Number(name.time) > from)
    .slice(0, MOST_SERIES)
    .map((risk) => {
      const points = binned(risk, cases, 6, 20)
      return {
        name: `at ${formatNumber(Number(risk.name.time), 6)}`,
        dots: true,
        points: short(causes ? points : points.map(([x, y]): Point => [1 - x, 1 - y]).reverse()),
      }
    })
  return againstDiagonal(
    `${CALIBRATION}${from > 0 ? `, given no event by ${formatNumber(from)}` : ''}`,
    `predicted ${causes ? `incidence of cause ${causes[0]}` : 'survival'}${series.length === 1 ? ` ${series[0].name}` : ''}`,
    `${causes ? 'Aalen-Johansen incidence' : 'Kaplan-Meier survival'}, in groups of rows`,
    series,
  )
}
