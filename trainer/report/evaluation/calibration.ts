/** Observed beside expected, with the calibration curves. */
import type { Model } from '../../../shared/model.js'
import type { Calibration } from '../../families/evaluation.js'
import { extent, sum } from '../../stats/order.js'
import type { Chart } from '../diagram/chart.js'
import type { Point } from '../diagram/scene.js'
import type { Illustrated } from '../markup.js'
import {
  chartTitle,
  cutNotes,
  dashNotes,
  figure,
  isRisk,
  levelName,
  MOST_CHARTS,
  type Parts,
  percent,
  quantityText,
  tableOf,
  titled,
  withLimits,
} from './parts.js'

const MOST_RATIO_CHARTS = 4

const formatOf = (own: Calibration): ((value: number) => string) => (isRisk(own) ? percent : figure)

/** The levels share their axes, so that their plots can be compared. */
function curveCharts(model: Model, all: Parts): Chart[] {
  return all.parts.flatMap(({ level, calibration = [] }) =>
    calibration.flatMap((own, k): Chart[] => {
      if (own.curve.length === 0) return []
      const groups = all.parts.flatMap((part) => part.calibration?.[k].curve ?? [])
      const [low, high] = extent(
        groups.flatMap(({ expected, observed, intervals }) => [expected, observed, ...(intervals.observed ?? [])]),
      )
      const from = isRisk(own) ? 0 : low
      const points = own.curve.map(({ expected, observed }): Point => [expected, observed])
      return [
        {
          title: chartTitle('Calibration', all, level),
          up: 'observed, in groups of rows, with 95% intervals',
          across: `predicted ${quantityText(model, own)}`,
          series: [{ dots: true, points, limits: own.curve.map(({ intervals }) => intervals.observed) }],
          guide: [
            [from, from],
            [high, high],
          ],
        },
      ]
    }),
  )
}

/** One plot for each quantity, with a row for each level. */
function ratioCharts(model: Model, { column, parts }: Parts): Chart[] {
  const quantities = column === undefined ? [] : (parts.find((part) => part.calibration)?.calibration ?? [])
  return quantities.slice(0, MOST_RATIO_CHARTS).flatMap((quantity, k): Chart[] => {
    const known = parts.flatMap(({ level, calibration }) =>
      typeof calibration?.[k].observedOverExpected === 'number' ? [{ level, ...calibration[k] }] : [],
    )
    if (known.length < 2) return []
    const points = known.map(({ observedOverExpected }, row): Point => [Number(observedOverExpected), row])
    return [
      {
        title: `Observed over expected, by ${column}`,
        up: quantityText(model, quantity),
        across: 'under 1, the predictions are too high',
        rows: known.map(({ level }) => levelName(level)),
        series: [{ dots: true, points, limits: known.map(({ intervals }) => intervals.observedOverExpected) }],
        guide: [
          [1, -0.5],
          [1, known.length - 0.5],
        ],
      },
    ]
  })
}

const gapNotes = ({ parts }: Parts): string[] =>
  parts.some(({ rows, calibration = [] }) =>
    calibration.some(({ curve }) => curve.length > 0 && sum(curve.map((group) => group.rows)) < rows),
  )
    ? [
        'A calibration curve leaves out any group of rows whose outcome is unknown, as when none was followed that long.',
      ]
    : []

export function calibrationSection(model: Model, all: Parts): Illustrated | undefined {
  const entries = all.parts.flatMap(({ calibration = [] }) => calibration)
  if (entries.length === 0) return undefined
  const hasRatio = entries.some(({ observedOverExpected }) => observedOverExpected !== null)
  const headings = ['observed', 'expected', ...(hasRatio ? ['observed over expected'] : []), 'observed minus expected']
  const table = tableOf(
    all,
    ({ calibration }) => calibration,
    headings,
    (own) => [
      withLimits(own.observed, own.intervals.observed, formatOf(own)),
      withLimits(own.expected, undefined, formatOf(own)),
      ...(hasRatio ? [withLimits(own.observedOverExpected, own.intervals.observedOverExpected)] : []),
      withLimits(own.observedMinusExpected, own.intervals.observedMinusExpected, formatOf(own)),
    ],
  )
  const curves = curveCharts(model, all)
  const meaning = [
    `Expected is the mean prediction. ${hasRatio ? 'A ratio under 1' : 'A difference under 0'} means that the predictions are too high. Brackets hold 95% intervals.`,
    ...('classes' in model && all.parts[0].calibration?.length === 1
      ? ['--event names the class that these figures, and those at thresholds, are of.']
      : []),
    ...(entries[0].time === undefined
      ? []
      : [
          `The observed risk is ${'causes' in model && model.causes ? `the Aalen-Johansen incidence of cause ${model.causes[0]}` : 'one minus Kaplan-Meier survival'}.`,
        ]),
  ]
  return {
    title: titled('Observed and expected', all),
    ...table,
    notes: [...(all.column === undefined ? meaning : []), ...dashNotes(table), ...gapNotes(all), ...cutNotes(curves)],
    charts: [...ratioCharts(model, all), ...curves.slice(0, MOST_CHARTS)],
  }
}
