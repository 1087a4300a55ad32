/** Values by input name. Null, NaN and the model's missing codes mean missing. */
// biome-ignore lint/suspicious/noExplicitAny: with `unknown`, a row typed by an interface would not compile.
export type Row = Record<string, any>

export interface PredictOptions {
  /** Times at which to give survival probabilities or a longitudinal curve. */
  times?: number[]
  /** Survival models: shares of subjects, each between 0 and 1, for which to give the time by which they fail. */
  quantiles?: number[]
  /** Survival models: adds `restrictedMean`, the mean time survived up to this one. */
  horizon?: number
  /** Survival models: predicts for someone who has had no event up to this time. Times keep their origin. */
  after?: number
  /** Adds intervals that are meant to hold this share of the time, such as 0.9. */
  level?: number
  /** Adds `path`, the conditions the row met, in words, and `support` or `contributions`. */
  explain?: boolean
  /** Turns warnings into errors. */
  strict?: boolean
}

export interface Interval {
  lower: number
  upper: number
}

export interface SurvivalPoint extends Partial<Interval> {
  time: number
  /** NaN, which JSON writes as null, if a leaf's curve had reached 0 by `after`. */
  probability: number
  /** Set past the last follow-up, where the probability is merely carried forward. */
  extrapolated?: true
}

/** What a model says of one row under one arm. */
export interface Estimate {
  prediction: string | number | null | Record<string, number> | { time: number; value: number; extrapolated?: true }[]
  probabilities?: Record<string, number>
  quantiles?: Record<string, number>
  rate?: number
  relativeRisk?: number
  medianSurvival?: number | null
  /** Null if follow-up ends before the horizon. */
  restrictedMean?: number | null
  survival?: SurvivalPoint[]
  /** Competing risks: the chance of having had each event, by its code. `survival` is then freedom from all. */
  incidence?: Record<string, SurvivalPoint[]>
  survivalQuantiles?: Record<string, number | null>
  /** For a mean or quantiles, where a new response falls; else confidence limits of the rate, risk or predicted class's probability. */
  interval?: Interval
  probabilityIntervals?: Record<string, Interval>
}

export interface Prediction extends Estimate {
  arms?: Record<string, Estimate>
  /** Against the first arm: a difference in means, a log rate ratio or a log hazard ratio. */
  effects?: Record<string, number>
  /** The leaf of a single tree. The root is 1, and the children of k are 2k and 2k + 1. */
  node?: number
  warnings?: string[]
  path?: string[]
  /** The training rows in the leaf, and their events. */
  support?: { rows: number; events?: number }
  /** Shapley values of a boosted model's score, which is their sum with the baseline. `of` names the class. */
  contributions?: { of?: string; baseline: number; variables: Record<string, number> }
}

export interface Predictor {
  predict(row: Row, options?: PredictOptions): Prediction
  /** The same answers as `predict`, faster for ensembles. An error carries the position of its row. */
  predictMany(rows: Row[], options?: PredictOptions): Prediction[]
}
