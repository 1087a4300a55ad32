/** A tree while it is being trained. */

import { partition, type Split } from './partition.js'
import type { Variable } from './variable.js'

export interface Fitted {
  /** Summed over the node's training rows. */
  loss: number
}

export interface TreeNode<Fit extends Fitted = Fitted> {
  /** A range of the tree's one index array. */
  rows: Int32Array
  fit: Fit
  branch: Branch<Fit> | undefined
  /** The penalty per leaf and row at which pruning removes the branch. */
  alpha: number
}

export interface Branch<Fit extends Fitted> {
  split: Split
  /** The other variable of an interaction or a linear split. */
  partner: number | undefined
  /** The share of the split's gain that counts in pruning. */
  credit: number
  left: TreeNode<Fit>
  right: TreeNode<Fit>
}

/** A node that some rows reach. */
export interface Visit<Fit extends Fitted = Fitted> {
  node: TreeNode<Fit>
  reached: Int32Array
  parent: TreeNode<Fit> | undefined
}

/** Sends rows down the tree, and lists the nodes that they reach, parents first. */
export function descend<Fit extends Fitted>(
  root: TreeNode<Fit>,
  rows: Int32Array,
  variables: Variable[],
): Visit<Fit>[] {
  const visits: Visit<Fit>[] = []
  const step = (node: TreeNode<Fit>, reached: Int32Array, parent?: TreeNode<Fit>): void => {
    if (reached.length === 0) return
    visits.push({ node, reached, parent })
    if (!node.branch) return
    const leftCount = partition(reached, node.branch.split, variables)
    step(node.branch.left, reached.subarray(0, leftCount), node)
    step(node.branch.right, reached.subarray(leftCount), node)
  }
  step(root, rows.slice())
  return visits
}

/** The nodes in preorder, each with its id. */
export function listNodes<Fit extends Fitted>(root: TreeNode<Fit>): { node: TreeNode<Fit>; id: number }[] {
  const found: { node: TreeNode<Fit>; id: number }[] = []
  const step = (node: TreeNode<Fit>, id: number): void => {
    found.push({ node, id })
    if (!node.branch) return
    step(node.branch.left, 2 * id)
    step(node.branch.right, 2 * id + 1)
  }
  step(root, 1)
  return found
}

export const leavesOf = <Fit extends Fitted>(root: TreeNode<Fit>): TreeNode<Fit>[] =>
  listNodes(root).flatMap(({ node }) => (node.branch ? [] : [node]))

/** One subtree of the pruning sequence: the best for penalties from `alpha` up to the next step's. */
export interface Step {
  alpha: number
  leaves: number
}
