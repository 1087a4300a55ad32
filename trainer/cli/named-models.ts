import { basename } from 'node:path'
import { MODEL_NAME, MODEL_NAME_RULE } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { readModel } from './model-file.js'

export const stemOf = (path: string): string => basename(path).replace(/\.[^.]*$/, '')

/** A served model is named by its file's stem. */
export async function readNamedModels(paths: string[]): Promise<Map<string, Model>> {
  const models = new Map<string, Model>()
  for (const path of paths) {
    const name = stemOf(path)
    if (!MODEL_NAME.test(name))
      throw new InputError(`${path}: ${quote(name)} cannot name a model; rename the file to ${MODEL_NAME_RULE}`)
    if (models.has(name))
      throw new InputError(`${path}: two models would both be named ${quote(name)}; rename one file`)
    models.set(name, await readModel(path))
  }
  return models
}
