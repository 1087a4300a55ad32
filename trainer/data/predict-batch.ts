import { InputError } from '../../shared/errors.js'
import type { Prediction, PredictOptions, Predictor } from '../../shared/prediction.js'
import type { RowBatch } from './rows.js'

/** A fault in a row names its place in the file. */
export function predictBatch(predictor: Predictor, { rows, place }: RowBatch, options: PredictOptions): Prediction[] {
  try {
    return predictor.predictMany(rows, options)
  } catch (error) {
    throw error instanceof InputError && error.row !== undefined
      ? new InputError(`${place(error.row)}: ${error.message}`)
      : error
  }
}
