/** A small chart of lines and dots on round axes. */

import { ticks } from '../../../shared/ticks.js'
import type { Diagnostic } from '../../../shared/training.js'
import { formatNumber, printable } from '../../format.js'
import { extent } from '../../stats/order.js'
import { shortened, textWidth } from './lettering.js'
import {
  colorOf,
  horizontal,
  INK,
  label,
  PALE,
  type Point,
  QUIETLY,
  RULE,
  rule,
  type Scene,
  type Shape,
  scale,
  strokeOf,
} from './scene.js'

export interface Chart extends Diagnostic {
  /** Names for the heights 0, 1, 2 and so on, from the top, in place of numbers. */
  rows?: string[]
  /** `limits` are drawn through the points, along the axis of their values. */
  series: (Diagnostic['series'][number] & { limits?: (Point | undefined)[] })[]
  /** The axis of the values covers at least this. It is the upright one, unless there are `rows`. */
  range?: Point
  /** Where the rows lie along the lower axis. It is drawn in a strip beneath the lines. */
  histogram?: { from: number; to: number; share: number }[]
  format?(x: number): string
}

const [WIDTH, PLOT_HEIGHT, ROW_HEIGHT, STRIP] = [370, 190, 16, 26]

/** The two ends of each of a series' limits. */
const whiskersOf = ({ points, limits = [] }: Chart['series'][number], sideways: boolean): Point[][] =>
  limits.flatMap((own, i) =>
    own ? [own.map((end): Point => (sideways ? [end, points[i][1]] : [points[i][0], end]))] : [],
  )

function legend(series: Chart['series'], y: number): { shapes: Shape[]; bottom: number } {
  let [x, line] = [4, y]
  const shapes = series.flatMap(({ name, dots }, k): Shape[] => {
    if (name === undefined || series.length < 2) return []
    const text = shortened(name, 300)
    const width = 34 + textWidth(text, 11)
    if (x + width > WIDTH) [x, line] = [4, line + 15]
    x += width
    if (dots)
      return [
        { kind: 'dot', x: x - width + 12, y: line - 4, radius: 3.2, fill: colorOf(k) },
        label(x - width + 22, line, text, { size: 11 }),
      ]
    return [
      horizontal(line - 4, x - width, x - width + 18, strokeOf(k)),
      label(x - width + 22, line, text, { size: 11 }),
    ]
  })
  return { shapes, bottom: shapes.length > 0 ? line : y - 15 }
}

/** A bar's area is its share. A value that many rows have gets some width, or its bar would flatten the others. */
function histogramBars(
  bins: NonNullable<Chart['histogram']>,
  [low, high]: number[],
  x: (value: number) => number,
  base: number,
): Shape[] {
  const seen = bins.filter(({ from, to, share }) => share > 0 && to >= low && from <= high)
  const densities = seen.map(({ from, to, share }) => share / Math.max(to - from, (high - low) / 30))
  return seen.flatMap(({ from, to }, k): Shape[] => {
    const height = Math.max(1, ((STRIP - 4) * densities[k]) / Math.max(...densities))
    const width = Math.max(3, x(to) - x(from))
    return height > 0 ? [{ kind: 'box', x: x(from), y: base - height, width, height, fill: RULE }] : []
  })
}

export function chartScene({
  title,
  across,
  up,
  series,
  rows,
  format = (x) => formatNumber(x, 6),
  guide,
  range,
  histogram = [],
}: Chart): Scene {
  const whiskers = series.map((own) => whiskersOf(own, !!rows))
  const all = [...series.flatMap(({ points }) => points), ...whiskers.flat(2), ...(guide ?? [])]
  const [xs, ys] = [0, 1].map((axis) =>
    extent([...all.map((point) => point[axis]), ...(axis === (rows ? 0 : 1) ? (range ?? []) : [])]),
  )
  const heights = rows ? [...rows.keys()] : ticks(ys[0], ys[1], 7)
  const names = rows?.map((name) => shortened(name, 150)) ?? heights.map((value) => formatNumber(value, 6))
  const key = legend(series, 46)
  const [left, right, top] = [
    12 + Math.max(20, ...names.map((name) => (rows ? 1.12 : 1) * textWidth(name, 11))),
    WIDTH - 34,
    key.bottom + 10,
  ]
  const bottom = top + Math.max(PLOT_HEIGHT, ROW_HEIGHT * (rows?.length ?? 0))
  const x = scale(xs, left + 6, right)
  const y = rows
    ? scale([-0.5, rows.length - 0.5], top, bottom)
    : scale(ys, bottom - 6 - (histogram.length > 0 ? STRIP : 0), top)
  const placed = (points: Point[]): Point[] => points.map(([a, b]) => [x(a), y(b)])
  const isRoomy = (marks: number[]): boolean =>
    marks.every(
      (mark, k) =>
        k === 0 ||
        x(mark) - x(marks[k - 1]) > 8 + (textWidth(format(mark), 11) + textWidth(format(marks[k - 1]), 11)) / 2,
    )
  const marks = [7, 5, 4, 3, 2].map((count) => ticks(xs[0], xs[1], count)).find(isRoomy) ?? [xs[0]]
  const shapes: Shape[] = [
    label(4, 14, shortened(title, 340, 13), { bold: true }),
    label(4, 30, shortened(up, 350), QUIETLY),
    ...key.shapes,
    ...heights.flatMap((value, k): Shape[] => [
      horizontal(y(value), left, right, { stroke: PALE }),
      label(left - 5, y(value) + 4, names[k], { ...QUIETLY, anchor: 'end' }),
    ]),
    ...histogramBars(histogram, xs, x, bottom),
    rule([left, top], [left, bottom], [right, bottom]),
    ...marks.flatMap((value) => [
      rule([x(value), bottom], [x(value), bottom + 4]),
      label(x(value), bottom + 16, format(value), { ...QUIETLY, anchor: 'middle' }),
    ]),
    label((left + right) / 2, bottom + 32, shortened(across, right - left + 40), { ...QUIETLY, anchor: 'middle' }),
    ...(guide ? [{ kind: 'line' as const, points: placed(guide), stroke: INK, dash: [4, 3] }] : []),
    ...whiskers.flatMap((own, k) =>
      own.map((ends): Shape => ({ kind: 'line', points: placed(ends), stroke: colorOf(k) })),
    ),
    ...series.flatMap(({ points, dots }, k): Shape[] =>
      dots
        ? placed(points).map(([a, b]) => ({
            kind: 'dot',
            x: a,
            y: b,
            radius: points.length > 50 ? 1.4 : 3.2,
            fill: colorOf(k),
          }))
        : [{ kind: 'line', points: placed(points), ...strokeOf(k) }],
    ),
  ]
  return { title: printable(title), width: WIDTH, height: bottom + 44, shapes }
}
