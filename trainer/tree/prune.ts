/** Cost-complexity pruning (Breiman, Friedman, Olshen and Stone 1984). */
import { squaresAbout, sum } from '../stats/order.js'
import type { Pruning } from './fitter.js'
import { type LeafLosses, type UnitSums, type Units, unitSums } from './held-out-error.js'
import { type Fitted, listNodes, type Step, type TreeNode, type Visit } from './node.js'

/** Held-out losses of each subtree of one tree's sequence. */
export interface SubtreeLosses {
  alphas: number[]
  sums: Float64Array
  squares: Float64Array
  count: number
  /** Where the standard error allows for weights or groups. */
  units?: UnitSums
  /** The same for the family's `errors`, if it has them. */
  errors?: SubtreeLosses
}

interface Link {
  gain: number
  splits: number
}

const strength = ({ gain, splits }: Link): number => gain / splits

/** Sets each node's `alpha`, and returns the nested subtrees from the largest to the root alone. */
export function weakestLink<Fit extends Fitted>(root: TreeNode<Fit>): Step[] {
  // When a branch is pruned, so is every split below it, even one that would survive a larger penalty.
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
    // Penalties are rounded, so that splits of equal worth are pruned in the same step.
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

const sumsOf = (losses: Float64Array): number[] => [sum(losses), squaresAbout(losses, 0)]

/** A node is a leaf from its own step until its parent's, so one descent scores the whole sequence. */
function scoreBy<Fit extends Fitted>(
  fitter: Pick<Pruning<Fit>, 'losses' | 'lossSums' | 'summarize'>,
  steps: Step[],
  visits: Visit<Fit>[],
  units?: Units,
): SubtreeLosses {
  const count = visits[0]?.reached.length ?? 0
  const alphas = steps.map((step) => step.alpha)
  const stepOf = new Map(alphas.map((alpha, k) => [alpha, k]))
  const [sums, squares] = [new Float64Array(steps.length), new Float64Array(steps.length)]
  const byUnit = !!units && count > 0
  const kept: LeafLosses[][] = byUnit || (fitter.summarize && count > 0) ? steps.map(() => []) : []
  for (const { node, reached, parent } of visits) {
    const from = stepOf.get(node.alpha) as number
    const to = parent ? (stepOf.get(parent.alpha) as number) : steps.length
    if (from >= to) continue
    const losses = fitter.lossSums && !byUnit ? undefined : fitter.losses(reached, node.fit)
    const own = losses ? sumsOf(losses) : (fitter.lossSums?.(reached, node.fit) as ArrayLike<number>)
    for (let k = from; k < to; k++) {
      sums[k] += own[0]
      squares[k] += own[1]
      if (losses) kept[k]?.push({ rows: reached, losses })
    }
  }
  kept.forEach((parts, k) => {
    if (!fitter.summarize) return
    const losses = new Float64Array(count)
    parts.reduce((offset, { losses: part }) => {
      losses.set(part, offset)
      return offset + part.length
    }, 0)
    sums[k] = fitter.summarize(losses) * count
  })
  return { alphas, sums, squares, count, units: byUnit ? unitSums(units, kept) : undefined }
}

export function scoreSequence<Fit extends Fitted>(
  fitter: Pruning<Fit>,
  steps: Step[],
  visits: Visit<Fit>[],
  units?: Units,
): SubtreeLosses {
  const errors = fitter.errors && { losses: fitter.errors.bind(fitter), summarize: fitter.summarize }
  return { ...scoreBy(fitter, steps, visits, units), errors: errors && scoreBy(errors, steps, visits, units) }
}
