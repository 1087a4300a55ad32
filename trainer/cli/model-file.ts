import { readFile } from 'node:fs/promises'
import { InputError } from '../../shared/errors.js'
import type { Model } from '../../shared/model.js'
import { explainFileError } from '../data/io/bytes.js'
import { checkModel } from '../fit/model/check.js'

export async function readModel(path: string, forReport = false): Promise<Model> {
  try {
    const text = await readFile(path, 'utf8')
    if (/^\s*[^{\s]/.test(text)) {
      throw new InputError('not a model; name the file that fit --out wrote, before any data', 'invalid_model')
    }
    return checkModel(text, forReport)
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${path}: ${error.message}`, error.code)
      : explainFileError(error, 'read', path)
  }
}
