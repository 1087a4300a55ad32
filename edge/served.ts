/** A model made ready to serve. It keeps the predictor and a description, and lets the parsed file go. */

import type { PredictRequest, Signature } from '../shared/api.js'
import type { Shape } from '../shared/families/definition.js'
import { familyOf } from '../shared/families/index.js'
import { memoryNeeded } from '../shared/memory.js'
import { type Model, optionalInputs } from '../shared/model.js'
import type { Prediction, Predictor } from '../shared/prediction.js'
import { predictorFor } from '../shared/predictor.js'
import type { Limits } from './config.js'
import { Refusal } from './errors.js'

export interface Served {
  predictor: Predictor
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

export function prepareToServe(model: Model, textBytes: number): Served {
  const predictor = predictorFor(model)
  const { warnings: _, ...example } = predictor.predict({})
  const family = familyOf(model)
  const optional = optionalInputs(model)
  const outputs: Signature['outputs'] = {
    fields: Object.keys({ ...Object.values(example.arms ?? {})[0], ...example }),
    takes: family.takes,
    ...family.outputs(model),
    ...(example.arms && { arms: Object.keys(example.arms) }),
  }
  const inputs = model.inputs.map((input, v) => (optional.includes(v) ? { ...input, optional: true as const } : input))
  const signature = { family: model.family, target: model.target, inputs, outputs }
  return {
    predictor,
    signature,
    missingCodes: model.missingCodes,
    shapes: family.fields(model),
    example,
    width: countValues(example),
    bytes: memoryNeeded(model, textBytes).kept,
  }
}

export function predictWithin(
  limits: Limits,
  { predictor, signature, width }: Served,
  { rows, times, quantiles, level, explain, strict }: PredictRequest,
): Prediction[] {
  if (rows.length > limits.rows)
    throw new Refusal(
      413,
      'too_many_rows',
      `there are more rows than the limit of ${limits.rows}; send them in batches`,
      'rows',
    )
  const [timeCount, quantileCount] = [times?.length ?? 0, quantiles?.length ?? 0]
  if (Math.max(timeCount, quantileCount) > limits.times) {
    const field = timeCount > limits.times ? 'times' : 'quantiles'
    throw new Refusal(
      400,
      'too_many_times',
      `there are more ${field} than the limit of ${limits.times}; ask for fewer`,
      field,
    )
  }
  // Each absent input earns a warning, so those count as well.
  const estimates = width + (timeCount + quantileCount) * (1 + (signature.outputs.arms?.length ?? 0))
  const perRow = (level ? 3 : 1) * estimates + signature.inputs.length
  if (rows.length * perRow > limits.values) {
    throw new Refusal(
      413,
      'response_too_large',
      `the response would pass the limit of ${limits.values} values; send at most ${Math.floor(limits.values / perRow)} rows at a time`,
      'rows',
    )
  }
  return predictor.predictMany(rows, { times, quantiles, level, explain, strict })
}
