/** The one rule that sends a row left or right, and the walk down a model's trees. */
import type { Cut, Model } from './model.js'

/** `goesLeft` for a threshold, as 1 or 0. It has no branch, since in a hot loop this one could not be predicted. */
export const belowThreshold = (value: number, cut: number, missingLeft: number): number =>
  +(value <= cut) | (+Number.isNaN(value) & missingLeft)

export function goesLeft(value: number, cut: Cut, missingLeft: boolean): boolean {
  if (typeof cut === 'number') return belowThreshold(value, cut, +missingLeft) === 1
  if (Number.isNaN(value)) return missingLeft
  return cut === null || cut.includes(value)
}

/** One step of a row's path. */
export interface Step {
  split: number
  left: boolean
}

export interface Router {
  treeCount: number
  /** The leaf that a row reaches in one tree. Its values start at `offset`. */
  leaf(tree: number, values: Float64Array, offset: number): number
  /** The same for the first tree, with the node's id and, if asked, the steps taken. */
  trace(values: Float64Array, steps?: Step[]): { leaf: number; node: number }
}

/** Pairs each node's code with the position of its right child's pair. In preorder the left child comes next. */
export function linkTrees(trees: ArrayLike<number>[]): { nodes: Int32Array; roots: number[] } {
  const nodes = new Int32Array(2 * trees.reduce((total, tree) => total + tree.length, 0))
  const roots: number[] = []
  const waiting: number[] = []
  let at = 0
  for (const tree of trees) {
    roots.push(at)
    for (let k = 0; k < tree.length; k++) {
      const code = tree[k]
      nodes[at] = code
      if (code >= 0) waiting.push(at)
      else if (waiting.length > 0) nodes[(waiting.pop() as number) + 1] = at + 2
      at += 2
    }
  }
  return { nodes, roots }
}

export function createRouter({ trees, splits }: Pick<Model, 'trees' | 'splits'>): Router {
  const { nodes, roots } = linkTrees(trees)
  const variable = Int32Array.from(splits.variable)
  const missingLeft = Uint8Array.from(splits.missingLeft)
  // Plain thresholds are unboxed for speed. NaN fails both comparisons below and so defers to the full rule.
  const threshold = Float64Array.from(splits.cut, (cut) => (typeof cut === 'number' ? cut : Number.NaN))
  const otherCuts = new Map<number, Cut>()
  splits.cut.forEach((cut, split) => {
    if (typeof cut !== 'number') otherCuts.set(split, cut)
  })
  const left = (split: number, value: number): boolean =>
    goesLeft(
      value,
      Number.isNaN(threshold[split]) ? (otherCuts.get(split) as Cut) : threshold[split],
      !!missingLeft[split],
    )

  return {
    treeCount: roots.length,
    leaf(tree, values, offset) {
      let at = roots[tree]
      for (let split = nodes[at]; split >= 0; split = nodes[at]) {
        const value = values[offset + variable[split]]
        if (value <= threshold[split]) at += 2
        else at = value > threshold[split] || !left(split, value) ? nodes[at + 1] : at + 2
      }
      return ~nodes[at]
    },
    trace(values, steps) {
      let at = 0
      let node = 1
      for (let split = nodes[at]; split >= 0; split = nodes[at]) {
        const wentLeft = left(split, values[variable[split]])
        steps?.push({ split, left: wentLeft })
        at = wentLeft ? at + 2 : nodes[at + 1]
        node = 2 * node + (wentLeft ? 0 : 1)
      }
      return { leaf: ~nodes[at], node }
    },
  }
}
