/** A model made ready to serve. It keeps the predictor and a description, and lets the parsed file go. */

import type { Signature } from '../shared/api.js'
import type { Shape } from '../shared/families/definition.js'
import { familyOf } from '../shared/families/index.js'
import { memoryNeeded } from '../shared/memory.js'
import type { Model } from '../shared/model.js'
import type { Prediction } from '../shared/prediction.js'
import { profileOf } from '../shared/profile.js'
import { signatureOf } from '../shared/signature.js'
import { type Counter, counterFor, type Watched, watchedPredictor } from '../shared/watch.js'

export interface Served extends Watched {
  /** Of the rows answered since the last tally, if the model has a profile. */
  counter?: Counter
  signature: Signature
  missingCodes: string[]
  /** The fields of a prediction under one arm. */
  shapes: Record<string, Shape>
  /** The prediction for an empty row, which shows the shape of them all. */
  example: Prediction
  /** Values in one prediction, apart from those that requested times add. */
  width: number
  bytes: number
}

const countValues = (value: unknown): number =>
  typeof value === 'object' && value !== null
    ? Object.values(value).reduce<number>((total, part) => total + countValues(part), 0)
    : 1

/** `bytes` is the memory that it keeps. */
export function prepareToServe(model: Model, bytes = memoryNeeded(model, 0).kept): Served {
  const { predictor, watch } = watchedPredictor(model)
  const profile = profileOf(model)
  const { warnings: _, ...example } = predictor.predict({})
  return {
    predictor,
    watch,
    counter: profile && counterFor(model, profile),
    signature: signatureOf(model, example),
    missingCodes: model.missingCodes,
    shapes: familyOf(model).fields(model),
    example,
    width: countValues(example),
    bytes,
  }
}
