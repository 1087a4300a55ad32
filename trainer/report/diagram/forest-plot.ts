/** Every leaf's treatment effects on one axis, which for ratios is logarithmic. */
import type { Model } from '../../../shared/model.js'
import { ticks } from '../../../shared/ticks.js'
import { describePath } from '../../../shared/wording.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'
import { armsOf, type ViewNode } from '../../tree/view/nodes.js'
import { LINE, textWidth, wrap } from './lettering.js'
import { colorOf, INK, label, type Placed, type Point, QUIET, rule, type Shape, scale, vertical } from './scene.js'

const FOREST_WIDTH = 660
const [NAMES, FIGURES] = [230, 190]
/** Wider intervals than a hundredfold either way run off the axis. */
const WIDEST_LOG = Math.log(100)

function logTicks(low: number, high: number): number[] {
  const steps = high - low > 4 ? [1] : high - low > 1.5 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7]
  return [0.01, 0.1, 1, 10, 100]
    .flatMap((power) => steps.map((step) => Math.log(step * power)))
    .filter((log) => log >= low && log <= high)
}

export function forestPlot(
  model: Model,
  leaves: ViewNode[],
  spell: (text: string) => string,
  left: number,
  top: number,
): Placed | undefined {
  const rows = leaves.flatMap((node) =>
    (node.summary?.effects ?? []).map((effect) => ({ node, effect, limits: effect.calibrated ?? effect.interval })),
  )
  if (rows.length === 0) return undefined
  const ratio = definitionOf(model).words.logOf?.ratio
  const shown = (value: number): string => formatNumber(ratio ? Math.exp(value) : value, 3)
  const [least, most] = extent([
    0,
    ...rows.flatMap(({ effect, limits }) => (effect.estimable === false ? [] : (limits ?? effect.estimate))),
  ])
  const margin = (most - least) / 10 || 1
  const range = ratio
    ? [Math.max(-WIDEST_LOG, least - margin), Math.min(WIDEST_LOG, most + margin)]
    : [least - margin, most + margin]
  const [from, to] = [left + NAMES + 20, left + FOREST_WIDTH - FIGURES - 16]
  const x = scale(range, from, to)
  const search = rows.some(({ effect }) => effect.calibrated) ? 'allowing' : 'not adjusted'
  const heading = wrap(
    spell(
      `${ratio ? `The ${ratio}` : 'The difference'} against ${armsOf(model)[0] ?? ('classes' in model && model.classes[0])}, with its 95% interval (${search} for the search)`,
    ),
    FOREST_WIDTH - 60,
  )
  const shapes: Shape[] = heading.map((line, k) => label(left, top + 12 + LINE * k, line, { bold: true }))
  const first = top + LINE * heading.length + 6
  let y = first
  for (const { node, effect, limits } of rows) {
    const { arm, estimate, estimable } = effect
    const condition = describePath(model, node.path).join('; ') || 'all rows'
    const name = wrap(
      spell(
        `leaf ${node.id}${(node.summary?.effects?.length ?? 0) > 1 ? `, ${arm}` : ''}: ${condition.length > 90 ? 'see above' : condition}`,
      ),
      NAMES,
      11,
    )
    const middle = y + (LINE * name.length) / 2
    const figures =
      estimable === false
        ? 'not estimable'
        : `${shown(estimate)}${limits ? ` (${limits.map(shown).join(' to ')})` : ''}`
    shapes.push(
      ...name.map((line, k) => label(left, y + 11 + LINE * k, line, { size: 11 })),
      label(to + 16, middle + 4, figures, { size: 11 }),
    )
    if (estimable !== false)
      shapes.push(
        {
          kind: 'line',
          points: (limits ?? [estimate, estimate]).map((limit): Point => [x(limit), middle]),
          stroke: colorOf(0),
          width: 2,
        },
        { kind: 'dot', x: x(estimate), y: middle, radius: 3.5, fill: INK },
      )
    y += LINE * name.length + 6
  }
  const marks = ratio
    ? logTicks(range[0], range[1])
    : ticks(range[0], range[1], textWidth(shown(margin), 10) > 40 ? 3 : 5)
  shapes.push(
    vertical(x(0), first, y, { stroke: QUIET, dash: [3, 3] }),
    rule([from, y], [to, y]),
    ...marks.flatMap((mark) => [
      rule([x(mark), y], [x(mark), y + 4]),
      label(x(mark), y + 16, shown(mark), { size: 10, fill: QUIET, anchor: 'middle' }),
    ]),
  )
  return { width: FOREST_WIDTH, height: y + 22 - top, shapes }
}
