import { InputError } from '../../../shared/errors.js'
import type { Prediction, Predictor } from '../../../shared/prediction.js'
import type { RowBatch } from '../../data/rows.js'

/** A fault in a row names its place in the file. */
export function predictBatch(predictor: Predictor, { rows, place }: RowBatch, times?: number[]): Prediction[] {
  try {
    return predictor.predictMany(rows, { times })
  } catch (error) {
    throw error instanceof InputError && error.row !== undefined
      ? new InputError(`${place(error.row)}: ${error.message}`)
      : error
  }
}
