/** The one rule that sends a row left or right, and the walk down a model's trees. */
import { nodeCount, unpacker } from './ensembles/packing.js'
import { type Cut, MAX_DEPTH, type Model, type Tree } from './model.js'

export function goesLeft(value: number, cut: Cut, missingLeft: boolean): boolean {
  if (Number.isNaN(value)) return missingLeft
  return typeof cut === 'number' ? value <= cut : cut === null || cut.includes(value)
}

/** One step of a row's path. */
export interface Step {
  split: number
  left: boolean
}

/** Each node's code, paired with the distance to its right child's pair. In preorder the left child comes next. */
interface Linked {
  nodes: Int16Array | Int32Array
  roots: number[]
}

export interface Router extends Linked {
  variable: Int32Array
  left(split: number, value: number): boolean
  /** The leaf that a row reaches in one tree. Its values start at `offset`. */
  leaf(tree: number, values: Float64Array, offset: number): number
  /** The same for the first tree, with the node's id and, if asked, the steps taken. */
  trace(values: Float64Array, steps?: Step[]): { leaf: number; node: number }
}

/** Codes are below `limit`, in size. With `inOrder`, leaves are numbered as they appear. */
export function linkTrees(
  trees: (Tree | ArrayLike<number>)[],
  limit = Number.POSITIVE_INFINITY,
  inOrder = false,
): Linked {
  let [total, most, leaves] = [0, limit, 0]
  for (const tree of trees) {
    const length = 2 * nodeCount(tree)
    total += length
    most = Math.max(most, length)
  }
  const nodes = most < 2 ** 15 ? new Int16Array(total) : new Int32Array(total)
  const [unpack, waiting] = [unpacker(), new Int32Array(MAX_DEPTH + 2)]
  const roots: number[] = []
  let at = 0
  for (const packed of trees) {
    const tree = unpack(packed)
    roots.push(at)
    for (let k = 0, open = 0; k < tree.length; k++, at += 2) {
      const code = tree[k]
      nodes[at] = inOrder && code < 0 ? ~leaves++ : code
      if (code >= 0) waiting[open++] = at
      else if (open-- > 0) nodes[waiting[open] + 1] = at + 2 - waiting[open]
    }
  }
  return { nodes, roots }
}

export function createRouter({ trees, splits, leaves, boosting }: Model): Router {
  const { nodes, roots } = linkTrees(trees, Math.max(splits.cut.length, (boosting?.steps ?? leaves).length), !!boosting)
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
    nodes,
    roots,
    variable,
    left,
    leaf(tree, values, offset) {
      let at = roots[tree]
      for (let split = nodes[at]; split >= 0; split = nodes[at]) {
        const value = values[offset + variable[split]]
        if (value <= threshold[split]) at += 2
        else at += value > threshold[split] || !left(split, value) ? nodes[at + 1] : 2
      }
      return ~nodes[at]
    },
    trace(values, steps) {
      let at = 0
      let node = 1
      for (let split = nodes[at]; split >= 0; split = nodes[at]) {
        const wentLeft = left(split, values[variable[split]])
        steps?.push({ split, left: wentLeft })
        at += wentLeft ? 2 : nodes[at + 1]
        node = 2 * node + (wentLeft ? 0 : 1)
      }
      return { leaf: ~nodes[at], node }
    },
  }
}
