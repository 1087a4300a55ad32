/** What boosting needs of a family. Scores, gradients and curvatures have an array for each output, indexed by row. */
import type { Outcome } from '../../shared/model.js'
import type { Training } from '../../shared/training.js'

export type Columns = Float64Array[]

/** The loss over one sample of rows. */
export interface SampleLoss {
  /** The scores of a model with no predictors. */
  start(): number[]
  /** Writes the weighted downhill gradient and the curvature, at least for the rows `drawn`. */
  differentiate(drawn: Int32Array, scores: Columns, gradients: Columns, curvatures: Columns): void
  total(scores: Columns): number
  /** The outcome without its leaves, and what must be added to each score to go with it. */
  settle(scores: Columns): { outcome: Outcome; shift?: number[] }
  /** For rates: by output, each row's events, and those that a model with no predictors expects. */
  rates?(): { events: Float64Array; expected: Float64Array }[]
}

export interface Loss {
  outputs: number
  /** Whether scores are on a log scale, where steps are limited to a fixed size. */
  logarithmic: boolean
  /** What each row counts for in the loss; absent when all count alike. */
  weight: Float64Array | undefined
  /** No score should be outside this. */
  range?: [number, number]
  on(rows: Int32Array): SampleLoss
  /** A leaf's best step, where Newton's will not do. */
  step?(output: number, rows: Int32Array, scores: Float64Array): number
  /** What to add to each score, given those of held-out rows. */
  calibrate?(rows: Int32Array, scores: Columns): number[]
  /** Tests what the model assumes, given the scores of some rows. */
  assess?(rows: Int32Array, scores: Columns): Partial<Training>
}
