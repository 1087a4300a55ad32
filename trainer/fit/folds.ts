/** Cross-validation: each fold relearns everything from its own rows, and is scored on the rest. */
import { loadFamily } from '../families/index.js'
import type { Problem } from '../problem/problem.js'
import { type Random, seededRandom } from '../stats/random.js'
import type { Job } from '../threads/pool.js'
import type { Learner } from '../tree/family.js'
import { growTree } from '../tree/grow.js'
import { type Scores, scoreSequence, weakestLink } from '../tree/prune.js'
import { type SizeRule, splitFold } from '../tree/validate.js'

export function scoreFold(
  { variables, rules }: Problem,
  learner: Learner,
  { kept, held }: ReturnType<typeof splitFold>,
  random: Random,
): Scores {
  const grown = growTree(learner, kept, { variables, rules, random })
  return scoreSequence(grown, weakestLink(grown.root), held, variables)
}

export const foldsJob: Job<Int32Array, Scores> = {
  stage: 'cross-validation',
  async start(problem, foldOf) {
    const learner = (await loadFamily(problem))(problem)
    return (fold) =>
      scoreFold(
        problem,
        learner,
        splitFold(problem.rows, foldOf, fold),
        seededRandom(problem.options.seed, 'tree', fold + 1),
      )
  },
}

/** The spread of single losses says nothing about the error of their median, so least median of squares bootstraps. */
export function sizeRule({
  options,
  family,
}: Pick<Problem, 'family'> & { options: Partial<Problem['options']> }): SizeRule {
  return {
    se: options.se ?? 0.5,
    statistic: options.cvStatistic ?? 'mean',
    seMethod: options.seMethod ?? (family === 'lms' ? 'bootstrap' : 'naive'),
  }
}
