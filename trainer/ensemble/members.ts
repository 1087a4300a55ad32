/** One tree of a forest or of a bagged ensemble. */
import type { Leaf } from '../../shared/model.js'
import { loadFamily } from '../families/index.js'
import { type FlatTrees, Flattener, leavesReached } from '../fit/flatten.js'
import { scoreFold, sizeRule } from '../fit/folds.js'
import type { Problem } from '../problem/problem.js'
import { gather, standardDeviation } from '../stats/order.js'
import { bootstrapCounts, type Random, seededRandom } from '../stats/random.js'
import type { Job } from '../threads/pool.js'
import type { Learner } from '../tree/family.js'
import { growTree } from '../tree/grow.js'
import type { TreeNode } from '../tree/node.js'
import { pruneAt, weakestLink } from '../tree/prune.js'
import { assignFolds, chooseSize, pruningTable, splitFold } from '../tree/validate.js'

export interface Member {
  flat: FlatTrees
  /** The rows outside the bootstrap sample, and the leaf of `flat` that each reaches. */
  leftOut: Int32Array
  reached: Int32Array
}

function pruned(problem: Problem, learner: Learner, root: TreeNode, random: Random): TreeNode {
  const sample = root.rows.slice().sort()
  const count = Math.min(problem.options.folds ?? 0, sample.length)
  if (count < 2) return root
  const foldOf = assignFolds(sample, problem.strata, count, random)
  const scores = Array.from({ length: count }, (_, fold) =>
    scoreFold(problem, learner, splitFold(sample, foldOf, fold), random),
  )
  return pruneAt(root, chooseSize(pruningTable(weakestLink(root), scores, random), sizeRule(problem)).alpha)
}

/** Means are kept to within a ten-thousandth of the response's SD: short to write, and often shared between leaves. */
function leafRounder({ response, rows }: Problem): (leaf: Leaf) => Leaf {
  const sd = response.y.length > 0 ? standardDeviation(gather(response.y[0], rows)) : 0
  const digits = 4 - Math.floor(Math.log10(sd))
  if (!(Math.abs(digits) <= 22)) return (leaf) => leaf
  const power = Number(`1e${Math.abs(digits)}`)
  return (leaf) =>
    (digits > 0 ? Math.round((leaf as number) * power) / power : Math.round((leaf as number) / power) * power) + 0
}

/**
 * A bootstrap sample as its distinct rows, each weighted by its copies. That is a third fewer rows to visit, keeps the
 * copies from inflating the tests, and puts them all in one fold.
 */
function resample(problem: Problem, random: Random): { weighted: Problem; sample: Int32Array; leftOut: Int32Array } {
  const { rows, response } = problem
  const copies = bootstrapCounts(rows.length, random)
  const weight = response.weight.slice()
  const [drawn, leftOut] = [new Int32Array(rows.length), new Int32Array(rows.length)]
  let count = 0
  for (let i = 0; i < rows.length; i++) {
    weight[rows[i]] *= copies[i] || 1
    drawn[count] = leftOut[i - count] = rows[i]
    count += +(copies[i] > 0)
  }

  return {
    weighted: { ...problem, response: { ...response, weight, weighted: true } },
    sample: drawn.subarray(0, count),
    leftOut: leftOut.subarray(0, rows.length - count),
  }
}

export const membersJob: Job<undefined, Member> = {
  stage: 'trees',
  async start(problem) {
    const { variables, rules, options } = problem
    const makeLearner = await loadFamily(problem)
    const round = leafRounder(problem)
    return (index) => {
      const random = seededRandom(options.seed, 'tree', index)
      const { weighted, sample, leftOut } = resample(problem, random)
      const learner = makeLearner(weighted)
      const { family, root: whole } = growTree(learner, sample, { variables, rules, random })
      const root = options.ensemble === 'bagging' ? pruned(problem, learner, whole, random) : whole
      const { flat } = new Flattener(variables.length).add(root, (node) => round(family.leaf(node.fit)))
      return { flat, leftOut, reached: leavesReached(flat, leftOut, variables) }
    }
  },
}
