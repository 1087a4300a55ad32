/** Importance scores as bars, beside their threshold. */
import type { Importance } from '../../../shared/training.js'
import { printable } from '../../format.js'
import { textWidth, wrap } from './lettering.js'
import { colorOf, INK, label, QUIETLY, RULE, type Scene, type Shape, scale, vertical } from './scene.js'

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
      label(Math.max(x(score), x(1)) + 5, y + 12, score.toFixed(2), QUIETLY),
    )
    y += 15 * lines.length + 3
  }
  shapes.push(
    vertical(x(1), 16, y, { stroke: INK, dash: [4, 3] }),
    label(x(1), 11, 'threshold', { size: 11, anchor: 'middle' }),
  )
  return { title: 'Importance scores', width: 620, height: y + 4, shapes }
}
