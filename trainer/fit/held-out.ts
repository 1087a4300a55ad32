/** Predictions for rows that a tree did not see. The size is not yet chosen when a fold is grown, so it keeps every node. */
import { familyOf } from '../../shared/families/index.js'
import type { Leaf, Model, Outcome } from '../../shared/model.js'
import type { Problem } from '../problem/problem.js'
import { thinned } from '../stats/random.js'
import type { HeldOut } from '../tree/family.js'
import type { Grown } from '../tree/grow.js'
import { descend, type TreeNode } from '../tree/node.js'

/** This many rows, over all the folds, fix a quantile or a measure well enough. */
const MOST_ROWS = 10_000

export interface HeldTree {
  /** Its leaves are the nodes that pruning can leave a held-out row in. */
  outcome: Outcome
  nodes: { parent: number; alpha: number; size: number; loss: number }[]
  rows: Int32Array
  /** The deepest such node of each row. */
  deepest: Int32Array
}

/** The tree must have been through `weakestLink`. */
export function holdOut({ family, root }: Grown, held: Int32Array, { variables, rows: all }: Problem): HeldTree {
  const rows = thinned(held, Math.ceil((MOST_ROWS * held.length) / Math.max(all.length, held.length)))
  const nodes: HeldTree['nodes'] = []
  const leaves: Leaf[] = []
  const places = new Map<TreeNode | undefined, number>()
  const deepest = new Map<number, number>()
  descend(root, rows, variables, (node, reached, parent) => {
    const above = places.get(parent) ?? -1
    if (parent && parent.alpha <= node.alpha) return void places.set(node, above)
    places.set(node, nodes.length)
    for (let i = 0; i < reached.length; i++) deepest.set(reached[i], nodes.length)
    nodes.push({ parent: above, alpha: node.alpha, size: node.rows.length, loss: node.fit.loss / node.rows.length })
    leaves.push(family.leaf(node.fit))
  })
  return { outcome: family.outcome(leaves), nodes, rows, deepest: rows.map((row) => deepest.get(row) as number) }
}

export function predictHeldOut(
  { outcome, nodes, rows, deepest }: HeldTree,
  penalty: number,
  { variables }: Problem,
  times?: number[],
): HeldOut[] {
  const read = familyOf(outcome).reader({ ...outcome, inputs: variables } as unknown as Model)
  const values = new Float64Array(variables.length)
  return Array.from(rows, (row, i) => {
    let at = deepest[i]
    while (at > 0 && nodes[nodes[at].parent].alpha <= penalty) at = nodes[at].parent
    for (let v = 0; v < values.length; v++) values[v] = variables[v].values[row]
    return { row, prediction: read([at], values, { times }), size: nodes[at].size, loss: nodes[at].loss }
  })
}
