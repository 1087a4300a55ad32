/** The bootstrap correction for regressors (Loh 2002), whose tests are weakened by their already being in the fit. */
import type { LearnerMaker } from '../../families/definition.js'
import type { Problem } from '../../problem/problem.js'
import { restrictedTo, withResponsesOf } from '../../problem/reshuffle.js'
import { sortedQuantile } from '../../stats/order.js'
import { seededRandom, thinned } from '../../stats/random.js'
import { Selector } from '../../tree/selection/select.js'

const RESAMPLES = 100
/** The null distribution of the tests hardly changes beyond this many rows. */
const MOST_ROWS = 1000

/** The factor on regressors' z scores that makes them win, with no signal, in proportion to their number. */
export function regressorFactor(whole: Problem, makeLearner: LearnerMaker): number | undefined {
  const candidates = whole.variables.filter(({ splits }) => splits)
  const share = candidates.filter(({ fits }) => fits).length / candidates.length
  if (
    !['multiple', 'stepwise'].includes(whole.options.nodeModel) ||
    whole.treatment !== undefined ||
    !(share > 0 && share < 1)
  )
    return undefined
  const small = restrictedTo(whole, thinned(whole.rows, MOST_ROWS))
  const { rows, variables } = small
  const random = seededRandom(whole.options.seed, 'handicap')
  const needed: number[] = []
  for (let resample = 0; resample < RESAMPLES; resample++) {
    const unrelated = withResponsesOf(
      small,
      rows.map(() => Math.floor(random() * rows.length)),
    )
    const fitter = makeLearner(unrelated)(rows)
    const selector = new Selector(variables, { ...unrelated.rules, pairs: 'never' }, random)
    const selection = selector.select(rows, fitter.contrast(rows, fitter.fit(rows)))
    const [regressor, other] = [true, false].map((fits) => selection?.ranking.find((v) => variables[v].fits === fits))
    if (selection && regressor !== undefined && other !== undefined)
      needed.push(Math.min(5, Math.sqrt(selection.scores[other] / selection.scores[regressor]) || 0))
  }
  return needed.length === 0
    ? 1
    : Math.max(
        1,
        Math.round(
          10 *
            sortedQuantile(
              needed.sort((a, b) => a - b),
              share,
            ),
        ) / 10,
      )
}
