/** What a family is given in order to write its prediction, and what it gives back. */
import type { PredictOptions } from '../../../shared/prediction.js'
import type { Lines } from './lines.js'
import type { Query } from './query.js'
import type { Reached } from './scores.js'

export type Asked = Pick<PredictOptions, 'times' | 'level' | 'after'>

/** A row under one arm. The library has already accepted what was asked for. */
export interface Scored extends Asked {
  sql: Query
  /** The names of the row's scores, and of its variables. */
  scores: string[]
  values: string[]
  lines: Lines
  /** Absent from an ensemble. */
  reached?: Reached
}

/** The shape of an `Estimate`, with an expression in place of each value. */
export type Fields = Record<string, unknown>

export const byKey = <T>(keys: string[], values: T[]): Record<string, T> =>
  Object.fromEntries(keys.map((key, k) => [key, values[k]]))
