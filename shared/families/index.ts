/** Every family, by the name of its file. The build bundles each one's reader apart, for generated modules. */

import * as classification from './classification.js'
import type { SavedFamily } from './definition.js'
import * as leastSquares from './least-squares.js'
import * as lms from './lms.js'
import * as logistic from './logistic.js'
import * as longitudinal from './longitudinal.js'
import * as multiresponse from './multiresponse.js'
import * as poisson from './poisson.js'
import * as propensity from './propensity.js'
import * as quantile from './quantile.js'
import * as restrictedMean from './restricted-mean.js'
import * as survival from './survival.js'

export const FAMILIES = {
  classification: classification.definition,
  'least-squares': leastSquares.definition,
  lms: lms.definition,
  quantile: quantile.definition,
  poisson: poisson.definition,
  survival: survival.definition,
  multiresponse: multiresponse.definition,
  longitudinal: longitudinal.definition,
  propensity: propensity.definition,
  logistic: logistic.definition,
  'restricted-mean': restrictedMean.definition,
}

type OutcomeOf<Family> = Family extends SavedFamily<infer Own> ? Own : never

/** The part of a model that depends on its family. */
export type Outcome = OutcomeOf<(typeof FAMILIES)[keyof typeof FAMILIES]>

export const familyOf = ({ family }: Pick<Outcome, 'family'>): SavedFamily<Outcome> =>
  FAMILIES[family] as SavedFamily<Outcome>
