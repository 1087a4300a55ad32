/** One tree of a forest or of a bagged ensemble. */

import type { Leaf, Shares } from '../../../shared/model.js'
import { sizeRule } from '../../../shared/pruning.js'
import type { LearnerMaker } from '../../families/definition.js'
import { loadLearner, loadLoss } from '../../families/index.js'
import { bootstrapCopies } from '../../problem/design/bootstrap.js'
import { assignFolds, splitFold } from '../../problem/design/folds.js'
import type { Problem } from '../../problem/problem.js'
import { gather, median } from '../../stats/order.js'
import { type Random, seededRandom } from '../../stats/random.js'
import type { Learner } from '../../tree/fitter.js'
import { growTree } from '../../tree/grow.js'
import type { TreeNode } from '../../tree/node.js'
import { pruneAt, weakestLink } from '../../tree/prune.js'
import { chooseSize, pruningTable } from '../../tree/validate.js'
import type { Job } from '../jobs.js'
import { type FlatTrees, Flattener, leavesReached } from '../model/flatten.js'
import { scoreFold } from '../tree/folds.js'
import { leafWeight, unexplainedWeights } from './leaf-weights.js'
import { rateLearners } from './rates.js'
import { type Bootstrap, growTallied, kernelsCanGrow } from './tallied-member.js'

export interface Member {
  flat: FlatTrees
  /** The score that it belongs to, where a survival model has several. */
  output: number
  /** The rows outside the bootstrap sample, and the leaf of `flat` that each reaches. */
  leftOut: Int32Array
  reached: Int32Array
}

async function pruned(
  problem: Problem,
  learner: Learner,
  root: TreeNode,
  random: Random,
  signal?: AbortSignal,
): Promise<TreeNode> {
  const sample = root.rows.slice().sort()
  const { folds, seOf, testWeights } = problem.options
  if (!folds) return root
  const standardErrors = testWeights === 'use' ? 'robust' : 'model'
  const own: Problem = { ...problem, options: { ...problem.options, standardErrors } }
  const assigned = assignFolds(sample, problem.design, folds, random)
  if (assigned.count === 0) return root
  const scores = []
  for (let fold = 0; fold < assigned.count; fold++)
    scores.push((await scoreFold(own, learner, splitFold(sample, assigned, fold), random, signal)).scores)
  return pruneAt(
    root,
    chooseSize(pruningTable(weakestLink(root), scores, random, seOf === 'difference'), sizeRule(problem)).alpha,
  )
}

/** The median distance from the median, among the values that differ from it. No wild value can move it. */
function typicalDeviation(values: Float64Array): number {
  const center = median(values)
  const deviations = values.map((value) => Math.abs(value - center)).filter((deviation) => deviation > 0)
  return deviations.length > 0 ? median(deviations) : 0
}

const same = (leaf: Leaf): Leaf => leaf

/**
 * Means are kept to a ten-thousandth of the response's spread, and to three digits however small they are: short to
 * write, and often shared between leaves.
 */
function leafRounder({ response, rows }: Problem): (leaf: Leaf) => Leaf {
  const spread = response.y.length > 0 ? typicalDeviation(gather(response.y[0], rows)) : 0
  const digits = 4 - Math.floor(Math.log10(spread))
  if (!(Math.abs(digits) <= 22)) return same
  const power = Number(`1e${Math.abs(digits)}`)
  return (leaf) => {
    const steps = Math.round(digits > 0 ? (leaf as number) * power : (leaf as number) / power)
    if (Math.abs(steps) < 100) return Number((leaf as number).toPrecision(3))
    return digits > 0 ? steps / power : steps * power
  }
}

/**
 * No class should have probability 0, but listing every class in every leaf would make the model far larger. So the
 * first tree alone carries the overall shares, as much as adding `shrinkage` rows to the whole sample would.
 */
function leafShrinker(problem: Problem, makeLearner: LearnerMaker): (leaf: Leaf) => Leaf {
  const { options, rows, response } = problem
  if (options.ensemble !== 'forest' || response.classes.length === 0 || options.shrinkage === 0) return same
  const fitter = makeLearner(problem)(rows)
  const overall = fitter.leaf(fitter.fit(rows)) as Shares
  const pull = Math.min(0.25, ((options.trees as number) * options.shrinkage) / rows.length)
  return (leaf) => {
    const shares = overall.map((value, k) => (k % 2 === 0 ? value : pull * value))
    const own = leaf as Shares
    for (let k = 0; k < own.length; k += 2) shares[2 * own[k] + 1] += (1 - pull) * own[k + 1]
    return shares
  }
}

/**
 * A bootstrap sample as its distinct rows, each weighted by its copies. That is a third fewer rows to visit, keeps the
 * copies from inflating the tests, and puts them all in one fold.
 */
function resample(
  problem: Problem,
  ratios: Float64Array | undefined,
  random: Random,
): Bootstrap & { weighted: Problem } {
  const { rows, response } = problem
  const copies = bootstrapCopies(rows, problem.design, random)
  const weight = response.weight.slice()
  const [drawn, leftOut] = [new Int32Array(rows.length), new Int32Array(rows.length)]
  const copiesByRow = new Int32Array(problem.rowCount)
  let count = 0
  for (let i = 0; i < rows.length; i++) {
    weight[rows[i]] *= copies[i] || 1
    copiesByRow[rows[i]] = copies[i]
    drawn[count] = leftOut[i - count] = rows[i]
    count += +(copies[i] > 0)
  }

  return {
    weighted: { ...problem, response: { ...response, weight, weighted: true } },
    sample: drawn.subarray(0, count),
    leftOut: leftOut.subarray(0, rows.length - count),
    weightOf: ratios && ((own) => leafWeight(own, ratios, copiesByRow)),
  }
}

export const membersJob: Job<undefined, Member> = {
  stage: 'trees',
  async start(problem, _, signal) {
    const { variables, rules, options } = problem
    const loss = await loadLoss(problem)
    const ratios = await unexplainedWeights(problem, loss.weight)
    const rates = rateLearners(problem, loss)
    const makers = rates ?? [await loadLearner(problem)]
    const round = rates ? same : leafRounder(problem)
    const shrink = leafShrinker(problem, makers[0])
    return async (index) => {
      const random = seededRandom(options.seed, 'tree', index)
      const { weighted, ...bootstrap } = resample(problem, ratios, random)
      const { sample, leftOut, weightOf } = bootstrap
      const output = index % makers.length
      const learner = makers[output](weighted)
      const finish = (leaf: Leaf): Leaf => (index === 0 ? shrink(round(leaf)) : round(leaf))
      const first = learner(sample)
      if (first.tally && kernelsCanGrow(problem, first.tally))
        return { output, leftOut, ...growTallied(problem, first, bootstrap, random, finish) }
      const { fitter, root: whole } = await growTree(() => first, sample, { variables, rules, random, signal })
      const root = options.ensemble === 'bagging' ? await pruned(problem, learner, whole, random, signal) : whole
      const { flat } = new Flattener(variables.length).add(root, (node) => finish(fitter.leaf(node.fit)), weightOf)
      return { output, flat, leftOut, reached: leavesReached(flat, leftOut, variables) }
    }
  },
}
