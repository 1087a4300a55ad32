/** A tree while it is being trained. */
import { deriveValue } from '../../shared/encode.js'
import type { Cut, Derived } from '../../shared/model.js'
import { goesLeft } from '../../shared/routing.js'
import type { Variable } from './variable.js'

export interface Fitted {
  /** Summed over the node's training rows. */
  loss: number
}

export interface Split {
  variable: number
  /** For a linear split: the sum that is cut in place of the variable. */
  sum: (Derived & { kind: 'sum' }) | undefined
  cut: Cut
  missingLeft: boolean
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
  left: TreeNode<Fit>
  right: TreeNode<Fit>
}

let spill = new Int32Array(0)

/** Moves the rows that go left to the front, keeping their order on each side, and returns their number. */
export function partition(rows: Int32Array, { variable, sum, cut, missingLeft }: Split, variables: Variable[]): number {
  const n = rows.length
  if (spill.length < n) spill = new Int32Array(n)
  const right = spill
  const { values, codes, size } = variables[variable]
  let leftCount = 0
  let rightCount = 0
  if (!sum && typeof cut === 'number') {
    // Writing to both sides and advancing one spares a branch that cannot be predicted.
    for (let i = 0; i < n; i++) {
      const row = rows[i]
      const left = Number(goesLeft(values[row], cut, missingLeft))
      rows[leftCount] = row
      right[rightCount] = row
      leftCount += left
      rightCount += 1 - left
    }
  } else {
    const byLevel =
      Array.isArray(cut) && size < n
        ? Uint8Array.from({ length: size }, (_, code) => Number(goesLeft(code, cut, missingLeft)))
        : undefined
    for (let i = 0; i < n; i++) {
      const row = rows[i]
      const left =
        byLevel && codes[row] < size
          ? byLevel[codes[row]]
          : Number(goesLeft(sum ? deriveValue(sum, (v) => variables[v].values[row]) : values[row], cut, missingLeft))
      rows[leftCount] = row
      right[rightCount] = row
      leftCount += left
      rightCount += 1 - left
    }
  }
  for (let i = 0; i < rightCount; i++) rows[leftCount + i] = right[i]
  return leftCount
}

/** Sends rows down the tree, and shows every node those that reach it, parents first. */
export function descend<Fit extends Fitted>(
  root: TreeNode<Fit>,
  rows: Int32Array,
  variables: Variable[],
  visit: (node: TreeNode<Fit>, reached: Int32Array, parent: TreeNode<Fit> | undefined) => void,
): void {
  const step = (node: TreeNode<Fit>, reached: Int32Array, parent?: TreeNode<Fit>): void => {
    if (reached.length === 0) return
    visit(node, reached, parent)
    if (!node.branch) return
    const leftCount = partition(reached, node.branch.split, variables)
    step(node.branch.left, reached.subarray(0, leftCount), node)
    step(node.branch.right, reached.subarray(leftCount), node)
  }
  step(root, rows.slice())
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
