/** Two ways to place a tree. In both, every label has a column or a row of its own, so none can overlap. */
import type { ViewNode } from '../../tree/view/nodes.js'
import { LINE, textWidth, wrap } from './lettering.js'
import type { LeafPlot } from './plots.js'
import { horizontal, label, PALE, PAPER, type Placed, QUIET, QUIETLY, RULE, rule, type Shape } from './scene.js'

export interface Wording {
  /** The variable that a node splits on. */
  variable(node: ViewNode): string
  /** The condition that leads to a node, with or without its variable. */
  condition(node: ViewNode, named: boolean): string
  heading(node: ViewNode): string
  phrases(node: ViewNode): string[]
}

const lines = (texts: string[], x: number, y: number, more: Parameters<typeof label>[3] = {}): Shape[] =>
  texts.map((text, k) => label(x, y + LINE * k + 11, text, more))

const CARD = 156
const PITCH = 168
const PAD = 8

/** The classic picture: the root on top, and the leaves side by side at the foot. */
export function topDown(
  root: ViewNode,
  leaves: ViewNode[],
  words: Wording,
  plot: LeafPlot,
  left: number,
  top: number,
): Placed {
  const inner = CARD - 2 * PAD
  const conditionOf = (node: ViewNode): string[] => wrap(words.condition(node, false), CARD - 4)
  const nameOf = (node: ViewNode): string[] => wrap(words.variable(node), inner - 10, 13)
  const levels: { y: number; name: number; condition: number }[] = []
  let y = top
  for (
    let nodes = [root];
    nodes.some((node) => node.children.length > 0);
    nodes = nodes.flatMap((node) => node.children)
  ) {
    const splitting = nodes.filter((node) => node.children.length > 0)
    const name = LINE * Math.max(...splitting.map((node) => nameOf(node).length)) + 10
    const condition =
      LINE * Math.max(...splitting.flatMap((node) => node.children.map((child) => conditionOf(child).length)))
    levels.push({ y, name, condition })
    y += name + condition + 30
  }
  const phrasesOf = (node: ViewNode): string[] => words.phrases(node).flatMap((phrase) => wrap(phrase, inner))
  const textHeight = LINE * Math.max(...leaves.map((node) => phrasesOf(node).length))
  const headingOf = (node: ViewNode): string[] => wrap(words.heading(node), inner, 11)
  const headHeight = LINE * Math.max(...leaves.map((node) => headingOf(node).length)) + 8
  const cardHeight = headHeight + textHeight + plot.height + 14
  const edges: Shape[] = []
  const shapes: Shape[] = []

  function place(node: ViewNode): number {
    if (node.children.length === 0) {
      const x = left + PITCH * leaves.indexOf(node)
      shapes.push({ kind: 'box', x, y, width: CARD, height: cardHeight, fill: PAPER, stroke: RULE, radius: 5 })
      shapes.push(
        ...lines(headingOf(node), x + PAD, y + 5, QUIETLY),
        ...lines(phrasesOf(node), x + PAD, y + headHeight),
      )
      if (node.summary) shapes.push(...plot.draw(node.summary, node, x + PAD, y + headHeight + textHeight + 7, inner))
      return x + CARD / 2
    }
    const level = levels[node.path.length]
    const xs = node.children.map(place)
    const x = (xs[0] + xs[1]) / 2
    const bar = level.y + level.name + 10
    node.children.forEach((child, k) => {
      const texts = conditionOf(child)
      edges.push(
        rule([x, level.y], [x, bar], [xs[k], bar], [xs[k], bar + 6]),
        rule(
          [xs[k], bar + 9 + LINE * texts.length],
          [xs[k], child.children.length > 0 ? levels[child.path.length].y : y],
        ),
      )
      shapes.push(...lines(texts, xs[k], bar + 7, { anchor: 'middle' }))
    })
    const name = nameOf(node)
    const width = Math.max(...name.map((text) => textWidth(text, 13))) + 20
    shapes.push(
      {
        kind: 'box',
        x: x - width / 2,
        y: level.y,
        width,
        height: LINE * name.length + 10,
        fill: PALE,
        stroke: QUIET,
        radius: 12,
      },
      ...lines(name, x, level.y + 6, { anchor: 'middle', bold: true }),
    )
    return x
  }
  place(root)
  return { width: PITCH * (leaves.length - 1) + CARD, height: y + cardHeight - top, shapes: [...edges, ...shapes] }
}

const INDENT = 16
const CONDITION = 250
const PHRASES = 190
const PLOT = 150

/** For large trees: a row per node, indented by depth, with the leaves' plots in one column. It stays a page wide. */
export function outline(
  root: ViewNode,
  leaves: ViewNode[],
  words: Wording,
  plot: LeafPlot,
  left: number,
  top: number,
): Placed {
  const factsAt =
    left + INDENT * leaves.reduce((deepest, { path }) => Math.max(deepest, path.length), 0) + CONDITION + 20
  const right = factsAt + PHRASES + PLOT + 12
  const shapes: Shape[] = []
  let y = top

  function place(node: ViewNode): number {
    const x = left + INDENT * node.path.length
    const isLeaf = node.children.length === 0
    const condition = wrap(node.path.length > 0 ? words.condition(node, true) : 'all rows', factsAt - x - 24)
    const heading = isLeaf ? wrap(words.heading(node), PHRASES, 11) : []
    const phrases = isLeaf ? words.phrases(node).flatMap((phrase) => wrap(phrase, PHRASES)) : []
    const height =
      Math.max(LINE * condition.length, LINE * (heading.length + phrases.length), isLeaf ? plot.height : 0) +
      (isLeaf ? 8 : 5)
    const start = y + (height - LINE * condition.length) / 2
    const middle = start + LINE / 2
    shapes.push(
      { kind: 'dot', x: x + 3, y: middle, radius: 3, fill: isLeaf ? RULE : QUIET },
      ...lines(condition, x + 11, start),
    )
    if (isLeaf) {
      const textTop = y + (height - LINE * (heading.length + phrases.length)) / 2
      shapes.push(horizontal(middle, x + 16 + textWidth(condition[0]), factsAt - 6, { stroke: RULE, dash: [1, 3] }))
      shapes.push(
        ...lines(heading, factsAt, textTop, QUIETLY),
        ...lines(phrases, factsAt, textTop + LINE * heading.length),
      )
      if (node.summary)
        shapes.push(...plot.draw(node.summary, node, right - PLOT, y + (height - plot.height) / 2, PLOT))
    }
    y += height
    for (const child of node.children) {
      const reached = place(child)
      shapes.push(rule([x + 3, middle + 3], [x + 3, reached], [x + INDENT, reached]))
    }
    return middle
  }
  place(root)
  return { width: right - left, height: y - top, shapes }
}
