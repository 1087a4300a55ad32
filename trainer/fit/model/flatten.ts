/** Trees as the flat arrays of a model file. Equal splits and equal leaves are stored once. */
import type { Boosting, Cut, Derived, Leaf, Splits } from '../../../shared/model.js'
import { goesLeft, linkTrees } from '../../../shared/routing.js'
import type { TreeNode } from '../../tree/node.js'
import { derivedAt, type Split } from '../../tree/partition.js'
import type { Variable } from '../../tree/variable.js'

export interface FlatTrees {
  trees: ArrayLike<number>[]
  splits: Splits
  leaves: Leaf[]
  leafWeights?: number[]
  /**
   * Derived variables, such as linear combinations, that splits use. They are numbered after the problem's variables.
   */
  derived: Derived[]
  boosting?: Boosting
}

/** Numbers are much quicker to look up than text, and nearly every leaf of a forest is a number or one pure class. */
function leafKey(leaf: Leaf): number | string {
  if (typeof leaf === 'number') return leaf
  return Array.isArray(leaf) && leaf.length === 2 && leaf[1] === 1 && typeof leaf[0] === 'number'
    ? leaf[0]
    : JSON.stringify(leaf)
}

export class Flattener {
  readonly flat: FlatTrees = { trees: [], splits: { variable: [], cut: [], missingLeft: [] }, leaves: [], derived: [] }
  private readonly splitCodes: Map<number | string, number>[] = []
  private readonly leafCodes = new Map<number | string, number>()

  constructor(private readonly variableCount: number) {}

  splitCode(variable: number, cut: Cut, missingLeft: 0 | 1): number {
    const { splits } = this.flat
    this.splitCodes[2 * variable + missingLeft] ??= new Map()
    const known = this.splitCodes[2 * variable + missingLeft]
    const key = typeof cut === 'number' ? cut : String(cut)
    let code = known.get(key)
    if (code === undefined) {
      code = splits.variable.push(variable) - 1
      splits.cut.push(cut)
      splits.missingLeft.push(missingLeft)
      known.set(key, code)
    }
    return code
  }

  /** Every leaf has a weight, or none has. */
  leafCode(leaf: Leaf, weight?: number): number {
    const key = weight === undefined ? leafKey(leaf) : `${leafKey(leaf)} ${weight}`
    let code = this.leafCodes.get(key)
    if (code === undefined) {
      code = this.flat.leaves.push(leaf) - 1
      this.leafCodes.set(key, code)
      if (weight !== undefined) {
        this.flat.leafWeights ??= []
        this.flat.leafWeights.push(weight)
      }
    }
    return code
  }

  private variableOf({ variable, derived }: Split): number {
    return derived ? this.variableCount + this.flat.derived.push(derived) - 1 : variable
  }

  add(root: TreeNode, leafOf: (node: TreeNode) => Leaf, weightOf?: (rows: Int32Array) => number): this {
    const codes: number[] = []
    const visit = (node: TreeNode): void => {
      if (!node.branch) {
        codes.push(~this.leafCode(leafOf(node), weightOf?.(node.rows)))
        return
      }
      const { split, left, right } = node.branch
      codes.push(this.splitCode(this.variableOf(split), split.cut, split.missingLeft ? 1 : 0))
      visit(left)
      visit(right)
    }
    visit(root)
    this.flat.trees.push(Int32Array.from(codes))
    return this
  }

  /** Takes in trees that were flattened elsewhere. */
  merge({ trees, splits, leaves, leafWeights, derived }: FlatTrees): void {
    const shift = this.flat.derived.length
    this.flat.derived.push(...derived)
    const splitCodes = splits.variable.map((variable, k) =>
      this.splitCode(variable < this.variableCount ? variable : variable + shift, splits.cut[k], splits.missingLeft[k]),
    )
    const leafCodes = leaves.map((leaf, k) => this.leafCode(leaf, leafWeights?.[k]))
    for (const tree of trees) {
      const codes = new Int32Array(tree.length)
      for (let i = 0; i < codes.length; i++) codes[i] = tree[i] < 0 ? ~leafCodes[~tree[i]] : splitCodes[tree[i]]
      this.flat.trees.push(codes)
    }
  }
}

/** The leaf that each row reaches in the first tree. In a deep tree, that is quicker row by row than node by node. */
export function leavesReached(
  { trees, splits, derived }: FlatTrees,
  rows: Int32Array,
  variables: Variable[],
): Int32Array {
  const { nodes } = linkTrees(trees)
  const { variable, cut, missingLeft } = splits
  const reached = new Int32Array(rows.length)
  for (let i = 0; i < rows.length; i++) {
    let at = 0
    for (let split = nodes[at]; split >= 0; split = nodes[at]) {
      const v = variable[split]
      const value =
        v < variables.length
          ? variables[v].values[rows[i]]
          : derivedAt(derived[v - variables.length], rows[i], variables)
      at += goesLeft(value, cut[split], missingLeft[split] === 1) ? 2 : nodes[at + 1]
    }
    reached[i] = ~nodes[at]
  }
  return reached
}
