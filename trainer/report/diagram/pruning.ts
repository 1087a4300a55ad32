/** Held-out loss against the number of leaves. */

import { ticks } from '../../../shared/ticks.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'
import {
  colorOf,
  horizontal,
  INK,
  label,
  PALE,
  type Point,
  QUIETLY,
  rule,
  type Scene,
  type Shape,
  scale,
  vertical,
} from './scene.js'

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
      horizontal(y(value), left, right, { stroke: PALE }),
      label(left - 6, y(value) + 4, formatNumber(value, 5), { ...QUIETLY, anchor: 'end' }),
    ]),
    rule([left, top], [left, bottom], [right, bottom]),
    ...sizes.map((size) => label(x(size), bottom + 16, String(size), { ...QUIETLY, anchor: 'middle' })),
    label((left + right) / 2, bottom + 34, logarithmic ? 'leaves (log scale)' : 'leaves', {
      ...QUIETLY,
      anchor: 'middle',
    }),
    label(left, 12, 'held-out loss, with one standard error either side', QUIETLY),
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
        vertical(x(leaves), top, bottom, { stroke: INK, dash: [4, 3] }),
        { kind: 'dot', x: x(leaves), y: y(loss), radius: 5, fill: colorOf(5) },
        label(x(leaves), top - 4, `chosen: ${leaves}`, { size: 11, anchor: 'middle' }),
      ]),
  ]
  return { title: 'Held-out loss by number of leaves', width: 620, height: bottom + 42, shapes }
}
