/** Every family. When none is named, the first that the roles imply is taken. */

import type { FamilyName } from '../../shared/model.js'
import type { Loss } from '../learners/losses/loss.js'
import type { Problem } from '../problem/problem.js'
import { classification } from './classification.js'
import type { Definition, LearnerMaker } from './definition.js'
import { leastSquares } from './least-squares.js'
import { lms } from './lms.js'
import { logistic } from './logistic.js'
import { longitudinal } from './longitudinal.js'
import { multiresponse } from './multiresponse.js'
import { poisson } from './poisson.js'
import { propensity } from './propensity.js'
import { quantile } from './quantile.js'
import { restrictedMean } from './restricted-mean.js'
import { survival } from './survival.js'

export const DEFINITIONS: { [F in FamilyName]: Definition<F> } = {
  longitudinal,
  'restricted-mean': restrictedMean,
  survival,
  multiresponse,
  poisson,
  quantile,
  logistic,
  classification,
  'least-squares': leastSquares,
  lms,
  propensity,
}

export const definitionOf = ({ family }: { family: FamilyName }): Definition => DEFINITIONS[family] as Definition

export const loadFamily = (problem: Problem): Promise<LearnerMaker> => definitionOf(problem).learner(problem)

/** Only for a family that has ensembles. */
export const loadLoss = (problem: Problem): Promise<Loss> =>
  (definitionOf(problem).ensembles as NonNullable<Definition['ensembles']>).loss(problem)
