import { InputError } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import { parseModel } from '../../../shared/schema.js'
import { trainingSchema } from '../../../shared/training.js'

/** `readsTraining` also checks the training section, which prediction never reads. */
export function checkModel(source: Model | string, readsTraining: boolean): Model {
  const model = parseModel(source)
  if (readsTraining && model.training !== undefined && !trainingSchema.safeParse(model.training).success)
    throw new InputError('its training section is damaged; train it again, or strip that with compile --to json')
  return model
}
