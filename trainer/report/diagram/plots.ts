import type { Model } from '../../../shared/model.js'
import { ticks } from '../../../shared/ticks.js'
import type { NodeSummary } from '../../../shared/training.js'
import type { Plot } from '../../families/definition.js'
import { definitionOf } from '../../families/index.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'
import { armsOf, classShares, type ViewNode } from '../../tree/view/nodes.js'
import { bands } from './bands.js'
import { textWidth } from './lettering.js'
import {
  colorOf,
  horizontal,
  INK,
  label,
  PALE,
  type Point,
  QUIET,
  RULE,
  rule,
  type Shape,
  scale,
  strokeOf,
  vertical,
} from './scene.js'

export interface LeafPlot {
  height: number
  /** How to read the plots. */
  caption: string
  key: { name: string; style: 'swatch' | 'line' }[]
  draw(leaf: NodeSummary, node: ViewNode, x: number, y: number, width: number): Shape[]
}

export const NO_PLOT: LeafPlot = { height: 0, caption: '', key: [], draw: () => [] }

const small = { size: 9, fill: QUIET }

/** Round ticks, as many as have room. */
function axis(range: number[], x: number, y: number, width: number): Shape[] {
  const at = scale(range, x, x + width)
  const textOf = (value: number): string => formatNumber(value, 6)
  const isRoomy = (marks: number[]): boolean =>
    marks.every((mark, k) => k === 0 || at(mark) - at(marks[k - 1]) > 1.5 * textWidth(textOf(mark), small.size))
  const marks = [5, 4, 3, 2].map((count) => ticks(range[0], range[1], count)).find(isRoomy) ?? []
  return [
    rule([x, y], [x + width, y]),
    ...marks.flatMap((mark) => {
      const half = textWidth(textOf(mark), small.size) / 2
      const middle = Math.min(x + width + 5 - half, Math.max(x - 5 + half, at(mark)))
      return [
        rule([at(mark), y], [at(mark), y + 3]),
        label(middle, y + 12, textOf(mark), { ...small, anchor: 'middle' }),
      ]
    }),
  ]
}

function classBars(classes: string[]): LeafPlot {
  const numbered = classes.length <= 10
  const short =
    numbered && classes.every((name) => /^[ -~]+$/.test(name) && textWidth(name, small.size) <= 130 / classes.length)
  return {
    height: 44,
    caption: `Bars show each class's share of the leaf's training rows${numbered ? '' : ', classes in sorted order'}.`,
    key: numbered && !short ? classes.map((name, j) => ({ name: `${j + 1}: ${name}`, style: 'swatch' })) : [],
    draw(summary, _, x, y, width) {
      const step = width / classes.length
      const bars = classShares(summary).flatMap((share, j): Shape[] => {
        const frame = { kind: 'box' as const, x: x + (j + 0.12) * step, width: 0.76 * step }
        const height = 32 * share
        const name = numbered
          ? [label(x + (j + 0.5) * step, y + 43, short ? classes[j] : String(j + 1), { ...small, anchor: 'middle' })]
          : []
        return [
          { ...frame, y, height: 32, fill: PALE },
          { ...frame, y: y + 32 - height, height, fill: colorOf(numbered ? j : 0) },
          ...name,
        ]
      })
      return [...bars, rule([x, y + 32], [x + width, y + 32])]
    },
  }
}

function boxPlots(leaves: NodeSummary[], quantiles: boolean): LeafPlot {
  // The response's whole range would squeeze the quantiles together, so for them the whiskers are cut off.
  const range = extent(
    leaves.flatMap(({ box = [], values = [] }) => (quantiles ? [...values, ...box.slice(1, 4)] : box)),
  )
  return {
    height: 34,
    caption: quantiles
      ? 'Dots mark the quantiles, beside the grey quartile box of the response.'
      : 'Box plots show the range and quartiles of the response; the dot is the value in the leaf.',
    key: [],
    draw({ box = [], value, values }, _, x, y, width) {
      const at = scale(range, x, x + width)
      const [least, lower, middle, upper, most] = box.map(at)
      const marks = (quantiles ? (values ?? []) : [Number(value)]).map(at)
      const stroke = quantiles ? RULE : INK
      return [
        horizontal(y + 8, least, most, { stroke }),
        { kind: 'box', x: lower, y: y + 1, width: upper - lower, height: 14, fill: PALE, stroke },
        vertical(middle, y + 1, y + 15, { stroke }),
        { kind: 'line', points: extent(marks).map((mark): Point => [mark, y + 8]), stroke: colorOf(0), width: 3 },
        ...marks.map((mark): Shape => ({ kind: 'dot', x: mark, y: y + 8, radius: 3, fill: colorOf(0) })),
        ...axis(range, x, y + 20, width),
      ]
    },
  }
}

function dotRows(leaves: NodeSummary[], names: string[]): LeafPlot {
  const shown = names.slice(0, 8)
  const ranges = shown.map((_, k) => extent(leaves.map(({ values = [] }) => values[k])))
  return {
    height: 11 * shown.length + 2,
    caption: 'Each dot places a mean between the lowest and highest among the leaves.',
    key: shown.map((name, k) => ({ name: `${k + 1}: ${name}`, style: 'swatch' })),
    draw: ({ values = [] }, _, x, y, width) =>
      ranges.flatMap((range, k): Shape[] => [
        label(x, y + 11 * k + 9, String(k + 1), small),
        rule([x + 12, y + 11 * k + 6], [x + width - 4, y + 11 * k + 6]),
        {
          kind: 'dot',
          x: scale(range, x + 12, x + width - 4)(values[k]),
          y: y + 11 * k + 6,
          radius: 3.5,
          fill: colorOf(k),
        },
      ]),
  }
}

function rateBars(leaves: NodeSummary[]): LeafPlot {
  const range = [0, extent(leaves.map(({ value }) => Number(value)))[1]]
  return {
    height: 30,
    caption: 'Bars show the rate in each leaf.',
    key: [],
    draw: ({ value }, _, x, y, width) => [
      { kind: 'box', x, y: y + 2, width: scale(range, 0, width)(Number(value)), height: 11, fill: colorOf(0) },
      ...axis(range, x, y + 16, width),
    ],
  }
}

/** Lines over time, or bands one on top of another. */
function timePlot(
  { kind, caption, seriesOf }: Plot & { kind: 'curves' | 'stack' },
  key: string[],
  leaves: ViewNode[],
  levels?: number[],
): LeafPlot {
  const all = leaves.flatMap(seriesOf).flat()
  const times = extent(all.map(([time]) => time))
  const range = levels ?? extent(all.map(([, value]) => value))
  const [low, high] = range.map((value) => formatNumber(value, 3))
  const margin = 4 + 5.4 * Math.max(low.length, high.length)
  return {
    height: 70,
    caption,
    key: key.map((name) => ({ name, style: kind === 'stack' ? 'swatch' : 'line' })),
    draw(_, node, x, y, width) {
      const [across, up] = [scale(times, x + margin, x + width), scale(range, y + 56, y + 3)]
      const placed = seriesOf(node).map((series) => series.map(([time, value]): Point => [across(time), up(value)]))
      const lines = placed.map((points, k): Shape => ({ kind: 'line', points, ...strokeOf(k) }))
      const ends = [
        label(x + margin - 3, y + 7, high, { ...small, anchor: 'end' }),
        label(x + margin - 3, y + 57, low, { ...small, anchor: 'end' }),
      ]
      return [
        rule([x + margin, y + 3], [x + margin, y + 56]),
        ...ends,
        ...axis(times, x + margin, y + 56, width - margin),
        ...(kind === 'stack' ? bands(placed, y + 56) : lines),
      ]
    },
  }
}

export function leafPlot(model: Model, nodes: ViewNode[]): LeafPlot {
  const leaves = nodes.flatMap(({ summary }) => summary ?? [])
  if (leaves.length < nodes.length) return NO_PLOT
  const own = definitionOf(model).plot(model)
  switch (own.kind) {
    case 'shares':
      return classBars(own.classes)
    case 'curves':
      return timePlot(own, armsOf(model), nodes, own.levels)
    case 'stack':
      return timePlot(own, own.names, nodes, [0, 1])
    case 'means':
      return dotRows(leaves, own.names)
    case 'rate':
      return rateBars(leaves)
    default:
      return boxPlots(leaves, own.kind === 'quantiles')
  }
}
