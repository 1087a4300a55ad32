/**
 * Weights cancel in a leaf of one or two rows, so a plain average of such leaves describes the sample and not the
 * population. Each leaf therefore counts in the average for the mean weight of its rows, as in Athey, Tibshirani and
 * Wager (2019).
 */
import { meansLearner } from '../../families/least-squares/learner.js'
import type { Problem } from '../../problem/problem.js'
import { gather, mean } from '../../stats/order.js'
import { seededRandom } from '../../stats/random.js'
import { growTree } from '../../tree/grow.js'
import { leavesOf } from '../../tree/node.js'

const FEWEST_ROWS = 20

/** Rows whose predictors say that they have the same expected weight: the leaves of a tree that predicts the weight. */
async function strataByWeight(problem: Problem, weight: Float64Array): Promise<Int32Array[]> {
  const { response, options, variables, rows, rowCount } = problem
  const learner = meansLearner({
    ...problem,
    options: { ...options, variableTest: 'score' },
    response: { ...response, y: [weight], weight: new Float64Array(rowCount).fill(1), weighted: false },
  })
  const { root } = await growTree(learner, rows, {
    variables,
    random: seededRandom(options.seed, 'tree'),
    rules: {
      minNode: FEWEST_ROWS,
      maxDepth: 30,
      grouping: 'ranks',
      finePairs: false,
      discountsGains: false,
      pairs: 'never',
      linear: 'never',
      mainLevel: 0.05,
      pairLevel: 0.05,
      stopLevel: 0.05,
      runOff: 1,
      regressorFactor: 1,
    },
  })
  return leavesOf(root).map((leaf) => leaf.rows)
}

/**
 * Each row's weight over the mean weight of rows with like predictors (Pfeffermann and Sverchkov 1999). Only that part
 * of a weight can bias a prediction, and the rest would let one tree's heavy leaf outvote all the others. Undefined if
 * there is no such part.
 */
export async function unexplainedWeights(
  problem: Problem,
  weight: Float64Array | undefined,
): Promise<Float64Array | undefined> {
  if (!weight) return undefined
  const ratios = new Float64Array(problem.rowCount)
  for (const rows of await strataByWeight(problem, weight)) {
    const usual = mean(gather(weight, rows))
    for (const row of rows) ratios[row] = usual > 0 ? weight[row] / usual : 1
  }
  return problem.rows.some((row) => Math.abs(ratios[row] - 1) > 0.01) ? ratios : undefined
}

/** To two digits, so that leaves can share it. `copies` is how often each row was drawn. */
export function leafWeight(rows: Int32Array, ratios: Float64Array, copies: Int32Array): number {
  let [total, count] = [0, 0]
  for (let i = 0; i < rows.length; i++) {
    total += copies[rows[i]] * ratios[rows[i]]
    count += copies[rows[i]]
  }
  return Math.max(1e-9, Number((total / count).toPrecision(2)))
}
