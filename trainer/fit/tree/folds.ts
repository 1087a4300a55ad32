/** Cross-validation: each fold relearns everything from its own rows, and is scored on the rest. */

import { loadLearner } from '../../families/index.js'
import { type Folds, type Split, splitFold } from '../../problem/design/folds.js'
import { unitsOf } from '../../problem/design/variance.js'
import type { Problem } from '../../problem/problem.js'
import { type Random, seededRandom } from '../../stats/random.js'
import type { Learner } from '../../tree/fitter.js'
import { type Grown, growTree } from '../../tree/grow.js'
import type { Units } from '../../tree/held-out-error.js'
import { descend, type Visit } from '../../tree/node.js'
import { type SubtreeLosses, scoreSequence, weakestLink } from '../../tree/prune.js'
import type { Job } from '../jobs.js'
import { type HeldTree, holdOut } from '../validation/held-out.js'

export interface Fold {
  scores: SubtreeLosses
  held: HeldTree
  /** The variables that its tree splits on at the root, and just below. */
  top?: number[][]
}

/** Undefined where the standard error of a loss takes the rows as independent and of equal weight. */
export function heldOutUnits({ options, response, design, rowCount }: Problem, rows: Int32Array): Units | undefined {
  if (options.standardErrors === 'model' || !(response.weighted || design.groups)) return undefined
  const { of, count } = unitsOf(design, rows)
  const [unitOf, weights] = [new Int32Array(rowCount), new Float64Array(count)]
  rows.forEach((row, i) => {
    unitOf[row] = of[i]
    weights[of[i]] += response.weight[row]
  })
  return { unitOf, weights }
}

export async function scoreFold(
  problem: Problem,
  learner: Learner,
  { kept, held }: Split,
  random: Random,
  signal: AbortSignal | undefined,
): Promise<{ grown: Grown; scores: SubtreeLosses; visits: Visit[] }> {
  const { variables, rules } = problem
  const grown = await growTree(learner, kept, { variables, rules, random, signal })
  const visits = descend(grown.root, held, variables)
  return {
    grown,
    visits,
    scores: scoreSequence(grown.fitter, weakestLink(grown.root), visits, heldOutUnits(problem, held)),
  }
}

export const foldsJob: Job<Folds, Fold> = {
  stage: 'cross-validation',
  async start(problem, folds, signal) {
    const learner = (await loadLearner(problem))(problem)
    return async (fold) => {
      const split = splitFold(problem.rows, folds, fold)
      const { grown, scores, visits } = await scoreFold(
        problem,
        learner,
        split,
        seededRandom(problem.options.seed, 'tree', fold + 1),
        signal,
      )
      const { root } = grown
      const top = [[root], [root.branch?.left, root.branch?.right]].map((nodes) =>
        nodes.flatMap((node) => node?.branch?.split.variable ?? []),
      )
      return { scores, held: holdOut(grown.fitter, split.held, visits, problem), top }
    }
  },
}
