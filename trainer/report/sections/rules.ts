/** Each leaf as one rule. */
import type { Model } from '../../../shared/model.js'
import { describeLast, describePath, hidesMissing } from '../../../shared/wording.js'
import type { Section } from '../../format.js'
import { leavesIn, preorder, viewTree } from '../../tree/view/nodes.js'
import { nodePhrases } from '../wording.js'

/** The one line on missing values that the rules leave unsaid. */
export function missingNotes(model: Model): string[] {
  const ways = preorder(viewTree(model)).flatMap(({ path }) =>
    path.length > 0 && hidesMissing(model, path) ? [describeLast(model, path, 4)] : [],
  )
  if (ways.length === 0) return []
  // Without the nodes' rows, a reader cannot see which branch is the larger.
  if (!model.training?.nodes && ways.length <= 4) return [`A missing value goes with ${ways.join('; ')}.`]
  const stated = model.inputs.some(({ complete }) => !complete)
  return [`A missing value follows the larger branch${stated ? ', unless a rule says where it goes' : ''}.`]
}

export function ruleSection(model: Model): Section {
  const rows = leavesIn(viewTree(model)).map((node) => [
    String(node.id),
    describePath(model, node.path).join('; ') || 'any row',
    String(node.summary?.rows ?? ''),
    nodePhrases(model, node).join(', '),
  ])
  return {
    title: 'Leaf rules',
    table: [['leaf', 'if', 'rows', 'then'], ...rows],
    textColumns: [1, 3],
    notes: missingNotes(model),
  }
}
