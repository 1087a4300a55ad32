/** The leaves' Kaplan-Meier curves in one plot, with the numbers at risk beneath. */
import type { Model } from '../../../shared/model.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'
import { armsOf, leavesIn, viewTree } from '../../tree/view/nodes.js'
import { shortened } from './lettering.js'
import { horizontal, label, PALE, type Point, QUIETLY, rule, type Scene, type Shape, scale, strokeOf } from './scene.js'

/** More than this cannot be told apart, so the largest leaves are drawn. */
const MOST_CURVES = 8

export function survivalScene(model: Model): Scene | undefined {
  const [plot, arms] = [definitionOf(model).plot(model), armsOf(model)]
  const leaves = leavesIn(viewTree(model)).filter(({ summary }) => summary?.kaplanMeier?.[0].atRisk)
  if (plot.kind !== 'curves' || leaves.length === 0) return undefined
  const largest = leaves
    .toSorted((a, b) => (b.summary?.rows ?? 0) - (a.summary?.rows ?? 0))
    .slice(0, Math.max(1, Math.floor(MOST_CURVES / Math.max(1, arms.length))))
  const curves = leaves
    .filter((leaf) => largest.includes(leaf))
    .flatMap((leaf) =>
      plot.seriesOf(leaf).map((points, k) => ({
        points,
        name: `leaf ${leaf.id}${arms[k] ? `, ${arms[k]}` : ''}`,
        atRisk: leaf.summary?.kaplanMeier?.[k].atRisk ?? [],
      })),
    )
  const [left, right, top, bottom] = arms.length > 0 ? [190, 700, 30, 300] : [130, 600, 30, 300]
  const times = curves[0].atRisk.map(([time]) => time)
  const x = scale(
    [0, extent([...times, ...curves.flatMap(({ points }) => points.map(([time]) => time))])[1]],
    left,
    right,
  )
  const y = scale([0, 1], bottom, top)
  const shapes: Shape[] = [
    label(
      left,
      16,
      `Kaplan-Meier survival${largest.length < leaves.length ? ` in the ${largest.length} largest leaves` : ''}`,
      QUIETLY,
    ),
    ...[0, 0.25, 0.5, 0.75, 1].flatMap((share): Shape[] => [
      horizontal(y(share), left, right, { stroke: PALE }),
      label(left - 6, y(share) + 4, `${100 * share}%`, { ...QUIETLY, anchor: 'end' }),
    ]),
    rule([left, top], [left, bottom], [right, bottom]),
    ...times.flatMap((time) => [
      rule([x(time), bottom], [x(time), bottom + 4]),
      label(x(time), bottom + 17, formatNumber(time, 6), { ...QUIETLY, anchor: 'middle' }),
    ]),
    label((left + right) / 2, bottom + 33, shortened(('observed' in model && model.observed?.time) || 'time', 300), {
      ...QUIETLY,
      anchor: 'middle',
    }),
    label(4, bottom + 46, 'Number at risk', { size: 11, bold: true }),
    ...curves.flatMap(({ points, name, atRisk }, k): Shape[] => {
      const line = bottom + 62 + 16 * k
      return [
        { kind: 'line', points: points.map(([time, alive]): Point => [x(time), y(alive)]), ...strokeOf(k), width: 2 },
        horizontal(line - 4, 4, 28, { ...strokeOf(k), width: 2 }),
        label(33, line, shortened(name, left - 55), { size: 11 }),
        ...atRisk.map(([time, count]) => label(x(time), line, String(count), { size: 11, anchor: 'middle' })),
      ]
    }),
  ]
  return { title: 'Survival in each leaf', width: right + 34, height: bottom + 58 + 16 * curves.length, shapes }
}
