/** Every family. When none is named, the first that the roles imply is taken. */

import type { FamilyName } from '../../shared/model.js'
import type { Problem } from '../problem/problem.js'
import { classification } from './classification/definition.js'
import type { Definition, LearnerMaker } from './definition.js'
import { leastSquares } from './least-squares/definition.js'
import { lms } from './lms/definition.js'
import { logistic } from './logistic/definition.js'
import { longitudinal } from './longitudinal/definition.js'
import type { Loss } from './loss.js'
import { multiresponse } from './multiresponse/definition.js'
import { poisson } from './poisson/definition.js'
import { propensity } from './propensity/definition.js'
import { quantile } from './quantile/definition.js'
import { restrictedMean } from './restricted-mean/definition.js'
import { survival } from './survival/definition.js'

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

export const loadLearner = (problem: Problem): Promise<LearnerMaker> => definitionOf(problem).learner(problem)

/** Only for a family that has ensembles. */
export const loadLoss = (problem: Problem): Promise<Loss> =>
  (definitionOf(problem).ensembles as NonNullable<Definition['ensembles']>).loss(problem)
