/** Importance as bars, beside a threshold if there is one. */
import { printable } from '../../format.js'
import { textWidth, wrap } from './lettering.js'
import { colorOf, INK, label, QUIETLY, RULE, type Scene, type Shape, scale, vertical } from './scene.js'

const MOST_BARS = 30

export interface Bar {
  name: string
  value: number
  text: string
  faint?: boolean
}

export interface Bars {
  title: string
  bars: Bar[]
  threshold?: number
}

export function barScene({ title, bars, threshold = 0 }: Bars): Scene {
  const shown = bars.slice(0, MOST_BARS).map((bar) => ({ ...bar, lines: wrap(printable(bar.name), 220) }))
  const left = 12 + Math.max(...shown.flatMap(({ lines }) => lines.map((line) => textWidth(line))))
  const x = scale([0, Math.max(1.2 * threshold, 1e-9, ...shown.map(({ value }) => value))], left, 530)
  const heading =
    threshold > 0 ? [] : wrap(printable(title), 560).map((line, k) => label(4, 12 + 15 * k, line, { bold: true }))
  const shapes: Shape[] = [...heading]
  let y = 5 + 15 * Math.max(1, heading.length)
  for (const { lines, value, text, faint } of shown) {
    shapes.push(
      { kind: 'box', x: left, y: y + 2, width: x(value) - left, height: 12, fill: faint ? RULE : colorOf(0) },
      ...lines.map((line, k) => label(left - 6, y + 12 + 15 * k, line, { anchor: 'end' })),
      label(x(Math.max(value, threshold)) + 5, y + 12, text, QUIETLY),
    )
    y += 15 * lines.length + 3
  }
  if (threshold > 0)
    shapes.push(
      vertical(x(threshold), 16, y, { stroke: INK, dash: [4, 3] }),
      label(x(threshold), 11, 'threshold', { size: 11, anchor: 'middle' }),
    )
  return { title: printable(title), width: 590, height: y + 4, shapes }
}
