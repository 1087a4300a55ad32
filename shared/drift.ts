/** The results of comparing new rows with training, and one version with another, as their reports read them. */
import { holdsTrainingValues, type Model } from './model.js'

/** The chance that unchanged data raises any flag at all. */
export const ALPHA = 0.01
/** With enough rows any change is significant, so it must also be this large, in standard deviations. */
export const LEAST_SIZE = 0.25

export interface Comparison {
  p: number
  /** In standard deviations. */
  size: number
}

export interface BinShares {
  name: string
  training: number
  now: number
}

interface Judged extends Comparison {
  name: string
  flagged: boolean
  bins: BinShares[]
}

export interface InputDrift extends Judged {
  /** The set of values whose share changed most. */
  change: BinShares
}

export interface OutputDrift extends Judged {
  /** For a rate or relative risk, the geometric mean. */
  mean: { training: number; now: number }
}

export interface Drift {
  rows: number
  flagged: boolean
  inputs: InputDrift[]
  prediction: { flagged: boolean; outputs: OutputDrift[] }
}

/** Such a model's predictions for its own training rows are more extreme than for new ones, though alike on average. */
export const overfitsTraining = (model: Model): boolean => !!model.ensemble || holdsTrainingValues(model)

export interface ColumnDifference {
  /** As in the output of `predict`. */
  name: string
  /** The rows whose value is not the same. */
  changed: number
  /** Over the rows where both versions give a number. */
  numbers?: { live: number; next: number; meanChange: number; largestChange: number; largestAt: string }
}

export interface Differences {
  rows: number
  columns: ColumnDifference[]
}
