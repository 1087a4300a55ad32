/** The diagram of a tree: title, nodes, key and notes. */

import type { Model } from '../../../shared/model.js'
import { describeLast, variableName } from '../../../shared/wording.js'
import { plural, printable } from '../../format.js'
import type { DiagramOptions } from '../../options/diagram.js'
import { leavesIn, preorder, type ViewNode, viewTree } from '../../tree/view/nodes.js'
import { missingNotes } from '../sections/rules.js'
import { nodePhrases, titleOf } from '../wording.js'
import { forestPlot } from './forest-plot.js'
import { outline, topDown, type Wording } from './layouts.js'
import { LINE, textWidth, wrap } from './lettering.js'
import { leafPlot, NO_PLOT } from './plots.js'
import { colorOf, horizontal, inGrey, label, type Placed, QUIET, type Scene, type Shape, strokeOf } from './scene.js'

const MARGIN = 14
const MOST_SIDE_BY_SIDE = 7
const MOST_LEVELS = 4
const MOST_PHRASES = 8

/** `spell` rewrites text that the medium cannot show, before it is measured. */
export function treeScene(
  model: Model,
  options: DiagramOptions = {},
  spell: (text: string) => string = printable,
): Scene {
  const root = viewTree(model)
  const leaves = leavesIn(root)
  const plot = options.noPlots ? NO_PLOT : leafPlot(model, leaves)
  const conditionOf = ({ path }: ViewNode, most?: number): string => describeLast(model, path, most)
  const isAbridged = (node: ViewNode): boolean =>
    node.path.length > 0 && conditionOf(node, MOST_LEVELS) !== conditionOf(node)
  const abridged = preorder(root).filter(isAbridged)
  const nameAt = (split: number): string => variableName(model, model.splits.variable[split])
  const words: Wording = {
    variable: ({ split }) => spell(nameAt(split as number)),
    condition(node, named) {
      const note = abridged.findIndex(({ id }) => id === node.id) + 1
      const text = conditionOf(node, MOST_LEVELS) + (note > 0 ? ` (note ${note})` : '')
      return spell(named ? text : text.slice(nameAt(node.path[node.path.length - 1].split).length + 1))
    },
    heading: ({ id, summary }) =>
      [!options.noNodeNumbers && `leaf ${id}`, summary && plural(summary.rows, 'row')].filter(Boolean).join(', '),
    phrases: (node) => nodePhrases(model, node, !!options.noPlots).slice(0, MOST_PHRASES).map(spell),
  }

  const isTopDown = options.layout ? options.layout === 'top-down' : leaves.length <= MOST_SIDE_BY_SIDE
  const layout = isTopDown ? topDown : outline
  const treeWidth = layout(root, leaves, words, plot, 0, 0).width
  const effectsAt = (top: number): Placed | undefined =>
    options.noPlots ? undefined : forestPlot(model, leaves, spell, MARGIN, top)
  const width = Math.max(360, treeWidth, effectsAt(0)?.width ?? 0)
  const title = spell(titleOf(model))
  const shapes: Shape[] = []
  let y = MARGIN
  const paragraph = (text: string, size: number, more: Parameters<typeof label>[3]): void => {
    for (const line of wrap(text, width, more?.bold ? 1.08 * size : size)) {
      y += size + 4
      shapes.push(label(MARGIN, y - 4, line, { size, ...more }))
    }
  }
  paragraph(title, 15, { bold: true })
  const placed = layout(root, leaves, words, plot, MARGIN + (width - treeWidth) / 2, y + 12)
  y += placed.height + 24

  let x = MARGIN
  plot.key.forEach(({ name, style }, k) => {
    const texts = wrap(spell(name), width - 30, 11)
    const span = 36 + textWidth(texts[0], 11)
    if (x > MARGIN && x + span > MARGIN + width) [x, y] = [MARGIN, y + LINE]
    shapes.push(
      style === 'line'
        ? horizontal(y + 7, x, x + 20, strokeOf(k))
        : { kind: 'box', x: x + 10, y: y + 2, width: 10, height: 10, fill: colorOf(k) },
    )
    shapes.push(...texts.map((text, line) => label(x + 25, y + 11 + LINE * line, text, { size: 11 })))
    y += LINE * (texts.length - 1)
    x += texts.length > 1 ? width : span
  })
  if (plot.key.length > 0) y += LINE + 4
  const notes = abridged.map((node, k) => `Note ${k + 1}: ${conditionOf(node)}.`)
  for (const text of [plot.caption, ...notes, ...missingNotes(model)].filter(Boolean))
    paragraph(spell(text), 11, { fill: QUIET })
  const effects = effectsAt(y + 14)
  if (effects) y += effects.height + 14
  const all = [...placed.shapes, ...shapes, ...(effects?.shapes ?? [])]
  return { title, width: width + 2 * MARGIN, height: y + MARGIN, shapes: options.noColor ? all.map(inGrey) : all }
}
