/** Cost-complexity pruning (Breiman, Friedman, Olshen and Stone 1984). */
import type { Family } from './family.js'
import type { Grown } from './grow.js'
import { descend, type Fitted, listNodes, type Step, type TreeNode } from './node.js'
import type { Variable } from './variable.js'

/** Held-out losses of each subtree of one tree's sequence. */
export interface Scores {
  alphas: number[]
  sums: number[]
  squares: number[]
  count: number
  /** The same for the family's `errors`, if it has them. */
  errors?: Scores
}

interface Link {
  gain: number
  splits: number
}

const strength = ({ gain, splits }: Link): number => gain / splits

/** Sets each node's `alpha`, and returns the nested subtrees from the largest to the root alone. */
export function weakestLink<Fit extends Fitted>(root: TreeNode<Fit>): Step[] {
  // A branch falls together with every link below it that is stronger than the branch itself.
  const links = (node: TreeNode<Fit>): Link[] => {
    if (!node.branch) return []
    const { left, right } = node.branch
    const below = links(left)
      .concat(links(right))
      .sort((a, b) => strength(a) - strength(b))
    const own = { gain: node.branch.credit * (node.fit.loss - left.fit.loss - right.fit.loss), splits: 1 }
    while (below.length > 0 && strength(below[below.length - 1]) >= strength(own)) {
      const stronger = below.pop() as Link
      own.gain += stronger.gain
      own.splits += stronger.splits
    }
    // Rounding lets links of equal strength fall in one step.
    node.alpha = strength(own) > 1e-12 * root.fit.loss ? Number((strength(own) / root.rows.length).toPrecision(9)) : 0
    below.push(own)
    return below
  }
  links(root)

  const alphas: number[] = []
  for (const { node } of listNodes(root)) {
    if (!node.branch) continue
    if (node.alpha > 0) alphas.push(node.alpha)
    for (const child of [node.branch.left, node.branch.right]) child.alpha = Math.min(child.alpha, node.alpha)
  }
  alphas.sort((a, b) => a - b)
  const steps = [{ alpha: 0, leaves: alphas.length + 1 }]
  alphas.forEach((alpha, k) => {
    if (alpha !== alphas[k + 1]) steps.push({ alpha, leaves: alphas.length - k })
  })
  return steps
}

/** A copy of the subtree that is best at this penalty. */
export function pruneAt<Fit extends Fitted>(node: TreeNode<Fit>, alpha: number): TreeNode<Fit> {
  const { branch } = node
  if (!branch || node.alpha <= alpha) return { ...node, branch: undefined }
  return { ...node, branch: { ...branch, left: pruneAt(branch.left, alpha), right: pruneAt(branch.right, alpha) } }
}

/** A node is a leaf from its own step until its parent's, so one descent scores the whole sequence. */
function scoreBy<Fit extends Fitted>(
  { family, root }: Grown<Fit>,
  steps: Step[],
  rows: Int32Array,
  variables: Variable[],
  lossesOf: Family<Fit>['losses'],
): Scores {
  const stepOf = new Map(steps.map(({ alpha }, k) => [alpha, k]))
  const sums = steps.map(() => 0)
  const squares = steps.map(() => 0)
  const kept: Float64Array[][] = steps.map(() => [])
  descend(root, rows, variables, (node, reached, parent) => {
    const from = stepOf.get(node.alpha) as number
    const to = parent ? (stepOf.get(parent.alpha) as number) : steps.length
    if (from >= to) return
    const losses = lossesOf.call(family, reached, node.fit)
    let sum = 0
    let square = 0
    for (let i = 0; i < losses.length; i++) {
      sum += losses[i]
      square += losses[i] * losses[i]
    }
    for (let k = from; k < to; k++) {
      sums[k] += sum
      squares[k] += square
      if (family.summarize) kept[k].push(losses)
    }
  })
  kept.forEach((parts, k) => {
    if (!family.summarize || rows.length === 0) return
    const losses = new Float64Array(rows.length)
    parts.reduce((offset, part) => {
      losses.set(part, offset)
      return offset + part.length
    }, 0)
    sums[k] = family.summarize(losses) * rows.length
  })
  return { alphas: steps.map((step) => step.alpha), sums, squares, count: rows.length }
}

export function scoreSequence<Fit extends Fitted>(
  grown: Grown<Fit>,
  steps: Step[],
  rows: Int32Array,
  variables: Variable[],
): Scores {
  const { losses, errors } = grown.family
  return {
    ...scoreBy(grown, steps, rows, variables, losses),
    errors: errors && scoreBy(grown, steps, rows, variables, errors),
  }
}
