/** The report's other pictures: the pruning curve and the importance scores. */
import type { Importance } from '../../../shared/training.js'
import { extent } from '../../stats/order.js'
import { ticks } from '../../stats/ticks.js'
import { formatNumber, printable } from '../../view/format.js'
import {
  colorOf,
  INK,
  label,
  PALE,
  type Point,
  QUIET,
  RULE,
  rule,
  type Scene,
  type Shape,
  scale,
  textWidth,
  wrap,
} from './scene.js'

const quiet = { size: 11, fill: QUIET }

export function pruningScene(points: { leaves: number; loss: number; se: number; chosen: boolean }[]): Scene {
  const [left, right, top, bottom] = [74, 580, 30, 210]
  const most = points[0].leaves
  const logarithmic = most > 30
  const position = (leaves: number): number => (logarithmic ? Math.log(leaves) : leaves)
  const across = scale([position(1), position(most)], left + 14, right - 14)
  const x = (leaves: number): number => across(position(leaves))
  const [low, high] = extent(points.flatMap(({ loss, se }) => [loss - se, loss + se]))
  // A few wild subtrees would flatten the part that matters, so the axis stops at three times the root's loss.
  const range = [Math.max(0, low), Math.min(high, 3 * points[points.length - 1].loss || high)]
  const y = scale(range, bottom, top)
  const sizes = logarithmic
    ? [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000].filter((size) => size <= most)
    : [...new Set([1, ...ticks(1, most, 10).filter(Number.isInteger)])]
  const shapes: Shape[] = [
    ...ticks(range[0], range[1], 6).flatMap((value): Shape[] => [
      {
        kind: 'line',
        points: [
          [left, y(value)],
          [right, y(value)],
        ],
        stroke: PALE,
      },
      label(left - 6, y(value) + 4, formatNumber(value, 5), { ...quiet, anchor: 'end' }),
    ]),
    rule([left, top], [left, bottom], [right, bottom]),
    ...sizes.map((size) => label(x(size), bottom + 16, String(size), { ...quiet, anchor: 'middle' })),
    label((left + right) / 2, bottom + 34, logarithmic ? 'leaves (log scale)' : 'leaves', {
      ...quiet,
      anchor: 'middle',
    }),
    label(left, 12, 'held-out loss, with one standard error either side', quiet),
    ...points.map(({ leaves, loss, se }) => rule([x(leaves), y(loss - se)], [x(leaves), y(loss + se)])),
    {
      kind: 'line',
      points: points.map(({ leaves, loss }): Point => [x(leaves), y(loss)]),
      stroke: colorOf(0),
      width: 1.6,
    },
    ...points.map(
      ({ leaves, loss }): Shape => ({
        kind: 'dot',
        x: x(leaves),
        y: y(loss),
        radius: points.length > 40 ? 1.5 : 2.5,
        fill: colorOf(0),
      }),
    ),
    ...points
      .filter(({ chosen }) => chosen)
      .flatMap(({ leaves, loss }): Shape[] => [
        {
          kind: 'line',
          points: [
            [x(leaves), top],
            [x(leaves), bottom],
          ],
          stroke: INK,
          dash: [4, 3],
        },
        { kind: 'dot', x: x(leaves), y: y(loss), radius: 5, fill: colorOf(5) },
        label(x(leaves), top - 4, `chosen: ${leaves}`, { size: 11, anchor: 'middle' }),
      ]),
  ]
  return { title: 'Held-out loss by number of leaves', width: 620, height: bottom + 42, shapes }
}

const MOST_BARS = 30

export function importanceScene(all: Importance['scores']): Scene {
  const scores = all.slice(0, MOST_BARS).map((entry) => ({ ...entry, lines: wrap(printable(entry.variable), 220) }))
  const left = 12 + Math.max(...scores.flatMap(({ lines }) => lines.map((line) => textWidth(line))))
  const x = scale([0, Math.max(1.2, scores[0].score)], left, 570)
  const shapes: Shape[] = []
  let y = 20
  for (const { lines, score, important } of scores) {
    shapes.push({
      kind: 'box',
      x: left,
      y: y + 2,
      width: x(score) - left,
      height: 12,
      fill: important ? colorOf(0) : RULE,
    })
    shapes.push(
      ...lines.map((line, k) => label(left - 6, y + 12 + 15 * k, line, { anchor: 'end' })),
      label(Math.max(x(score), x(1)) + 5, y + 12, score.toFixed(2), quiet),
    )
    y += 15 * lines.length + 3
  }
  shapes.push(
    {
      kind: 'line',
      points: [
        [x(1), 16],
        [x(1), y],
      ],
      stroke: INK,
      dash: [4, 3],
    },
    label(x(1), 11, 'threshold', { size: 11, anchor: 'middle' }),
  )
  return { title: 'Importance scores', width: 620, height: y + 4, shapes }
}
