/** Cross-validation: each fold relearns everything from its own rows, and is scored on the rest. */

import { loadFamily } from '../families/index.js'
import { splitFold } from '../problem/design/folds.js'
import type { Problem } from '../problem/problem.js'
import { type Random, seededRandom } from '../stats/random.js'
import type { Job } from '../threads/pool.js'
import type { Learner } from '../tree/family.js'
import { type Grown, growTree } from '../tree/grow.js'
import { descend, type Visit } from '../tree/node.js'
import { type Scores, scoreSequence, weakestLink } from '../tree/prune.js'
import { type HeldTree, holdOut } from './held-out.js'

export interface Fold {
  scores: Scores
  held: HeldTree
  /** The variables that its tree splits on at the root, and just below. */
  top?: number[][]
}

export function scoreFold(
  { variables, rules }: Problem,
  learner: Learner,
  { kept, held }: ReturnType<typeof splitFold>,
  random: Random,
): { grown: Grown; scores: Scores; visits: Visit[] } {
  const grown = growTree(learner, kept, { variables, rules, random })
  const visits = descend(grown.root, held, variables)
  return { grown, visits, scores: scoreSequence(grown.family, weakestLink(grown.root), visits) }
}

export const foldsJob: Job<Int32Array, Fold> = {
  stage: 'cross-validation',
  async start(problem, foldOf) {
    const learner = (await loadFamily(problem))(problem)
    return (fold) => {
      const split = splitFold(problem.rows, foldOf, fold)
      const { grown, scores, visits } = scoreFold(
        problem,
        learner,
        split,
        seededRandom(problem.options.seed, 'tree', fold + 1),
      )
      const { root } = grown
      const top = [[root], [root.branch?.left, root.branch?.right]].map((nodes) =>
        nodes.flatMap((node) => node?.branch?.split.variable ?? []),
      )
      return { scores, held: holdOut(grown.family, split.held, visits, problem), top }
    }
  },
}
