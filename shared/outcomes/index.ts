import type { LeafReader } from '../engine.js'
import type { FamilyName, ModelOf } from '../model.js'
import { classReader } from './classes.js'
import { longitudinalReader } from './longitudinal.js'
import { meanReader, multiresponseReader, poissonReader, quantileReader } from './regression.js'
import { survivalReader } from './survival.js'

/** For generated modules, scripts/build.mjs bundles each of these on its own. */
export const leafReaders: { [F in FamilyName]: (model: ModelOf<F>) => LeafReader } = {
  classification: classReader,
  propensity: classReader,
  'least-squares': meanReader,
  lms: meanReader,
  quantile: quantileReader,
  poisson: poissonReader,
  survival: survivalReader,
  multiresponse: multiresponseReader,
  longitudinal: longitudinalReader,
}
