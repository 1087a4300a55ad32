/** Does the treatment's effect vary at all? Gi at the root, whose groups involve no search, allowing for the variables. */
import type { Training } from '../../../shared/training.js'
import type { LearnerMaker } from '../../families/definition.js'
import type { Problem } from '../../problem/problem.js'
import { seededRandom } from '../../stats/random.js'
import { logChiSquareTail } from '../../stats/tails.js'
import type { Fitter } from '../../tree/fitter.js'
import { Selector } from '../../tree/selection/select.js'

export function heterogeneity(
  problem: Problem,
  grown: Fitter,
  makeLearner: LearnerMaker,
): Pick<Training, 'heterogeneity'> {
  const { options, variables, rules, rows } = problem
  if (!options.subgroup) return {}
  const fitter =
    options.subgroup === 'gi' ? grown : makeLearner({ ...problem, options: { ...options, subgroup: 'gi' } })(rows)
  const selector = new Selector(variables, { ...rules, stopLevel: 1 }, seededRandom(options.seed, 'tree'))
  const selection = selector.select(rows, fitter.contrast(rows, fitter.fit(rows)))
  if (!selection) return {}
  const { ranking, scores } = selection
  const p = Math.min(1, ranking.length * Math.exp(logChiSquareTail(scores[ranking[0]], 1)))
  return { heterogeneity: { p, variable: variables[ranking[0]].name, variables: ranking.length } }
}
