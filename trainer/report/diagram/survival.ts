/** The leaves' curves of survival, or of the first cause's incidence, in one plot, with the numbers at risk beneath. */
import type { Model } from '../../../shared/model.js'
import { definitionOf } from '../../families/index.js'
import { firstPlotted } from '../../families/survival/wording.js'
import { formatNumber, formatShare, printable } from '../../format.js'
import { extent } from '../../stats/order.js'
import { armsOf, leavesIn, viewTree } from '../../tree/view/nodes.js'
import { shortened } from './lettering.js'
import { horizontal, label, PALE, type Point, QUIETLY, rule, type Scene, type Shape, scale, strokeOf } from './scene.js'

/** More than this cannot be told apart, so the largest leaves are drawn. */
const MOST_CURVES = 8

/** An incidence may be small, so its axis ends at the first of these that has room for it. */
const CEILINGS = [0.02, 0.04, 0.1, 0.2, 0.4, 0.6, 0.8]

export function survivalScene(model: Model): Scene | undefined {
  const [plot, arms] = [definitionOf(model).plot(model), armsOf(model)]
  const leaves = leavesIn(viewTree(model)).filter(({ summary }) => summary?.kaplanMeier?.[0].atRisk)
  if (!('seriesOf' in plot) || leaves.length === 0) return undefined
  const cause = plot.kind === 'stack' ? shortened(printable(plot.names[0]), 160) : undefined
  const start = firstPlotted(model)
  const largest = leaves
    .toSorted((a, b) => (b.summary?.rows ?? 0) - (a.summary?.rows ?? 0))
    .slice(0, Math.max(1, Math.floor(MOST_CURVES / Math.max(1, arms.length))))
  const curves = leaves
    .filter((leaf) => largest.includes(leaf))
    .flatMap((leaf) =>
      plot
        .seriesOf(leaf)
        .slice(0, cause ? 1 : undefined)
        .map((points, k) => ({
          points,
          name: `leaf ${leaf.id}${arms[k] ? `, ${arms[k]}` : ''}`,
          atRisk: (leaf.summary?.kaplanMeier?.[k].atRisk ?? []).filter(([time]) => time >= start),
        })),
    )
  const [left, right, top, bottom] = arms.length > 0 ? [190, 700, 30, 300] : [130, 600, 30, 300]
  const times = curves[0].atRisk.map(([time]) => time)
  const x = scale(
    [start, extent([...times, ...curves.flatMap(({ points }) => points.map(([time]) => time))])[1]],
    left,
    right,
  )
  const highest = extent(curves.flatMap(({ points }) => points.map(([, share]) => share)))[1]
  const ceiling = (cause && CEILINGS.find((share) => share >= highest)) || 1
  const y = scale([0, ceiling], bottom, top)
  const shapes: Shape[] = [
    label(
      left,
      16,
      `${cause ? `Aalen-Johansen incidence of ${cause}` : 'Kaplan-Meier survival'}${largest.length < leaves.length ? ` in the ${largest.length} largest leaves` : ''}`,
      QUIETLY,
    ),
    ...[0, 0.25, 0.5, 0.75, 1]
      .map((part) => part * ceiling)
      .flatMap((share): Shape[] => [
        horizontal(y(share), left, right, { stroke: PALE }),
        label(left - 6, y(share) + 4, formatShare(share), { ...QUIETLY, anchor: 'end' }),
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
  return {
    title: `${cause ? 'Incidence' : 'Survival'} in each leaf`,
    width: right + 34,
    height: bottom + 58 + 16 * curves.length,
    shapes,
  }
}
