import { readFile } from 'node:fs/promises'
import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { parseModel } from '../../shared/schema.js'
import { trainingSchema } from '../../shared/training.js'
import { explainFileError } from '../data/io/bytes.js'

/** `forReport` also checks the training section, which prediction never reads. */
export async function readModel(path: string, forReport = false): Promise<Model> {
  try {
    const text = await readFile(path, 'utf8')
    if (/^\s*[^{\s]/.test(text)) {
      throw new InputError('not a model; name the file that fit --out wrote, before any data', 'invalid_model')
    }
    const model = parseModel(text)
    if (forReport && model.training !== undefined && !trainingSchema.safeParse(model.training).success) {
      throw new InputError('its training section is damaged; train it again, or strip that with compile --to json')
    }
    return model
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${path}: ${error.message}`, error.code)
      : explainFileError(error, 'read', path)
  }
}
