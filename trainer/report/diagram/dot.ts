import type { Model } from '../../../shared/model.js'
import { describeLast } from '../../../shared/wording.js'
import { plural, printable } from '../../format.js'
import { preorder, viewTree } from '../../tree/view/nodes.js'
import { nodePhrases } from '../wording.js'
import { wrap } from './lettering.js'
import { PALE } from './scene.js'

const dotString = (texts: string[]): string =>
  `"${texts
    .flatMap((text) => wrap(printable(text), 220))
    .map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;'))
    .join('\\n')}"`

/** The tree for Graphviz. */
export function toDot(model: Model): string {
  const statements = preorder(viewTree(model)).flatMap((node) => {
    const { id, summary, children } = node
    const heading = `${children.length > 0 ? 'node' : 'leaf'} ${id}${summary ? `, ${plural(summary.rows, 'row')}` : ''}`
    const own =
      children.length > 0
        ? `label=${dotString([heading])}, style="rounded,filled", fillcolor="${PALE}"`
        : `label=${dotString([heading, ...nodePhrases(model, node)])}`
    return [
      `n${id} [${own}]`,
      ...children.map((child) => `n${id} -> n${child.id} [label=${dotString([describeLast(model, child.path, 12)])}]`),
    ]
  })
  return `digraph tree {\n${['node [shape=box, fontname=Helvetica]', 'edge [fontname=Helvetica]', ...statements].map((line) => `  ${line};\n`).join('')}}\n`
}
