/** What `evaluate` gives. A figure is null where the rows cannot show it. */
import type { FamilyName } from '../../shared/model.js'
import type { Diagnostic, Finding } from '../../shared/training.js'
import type { QuantityName } from './quantities.js'

export type Limits = [low: number, high: number]

/** 95% intervals, by the name of the figure. */
type Intervals = Partial<Record<string, Limits>>

/** The means are risks, amounts, or rates for each unit of exposure. */
export interface Calibration extends QuantityName {
  observed: number | null
  expected: number | null
  /** Null also for amounts that can be negative. */
  observedOverExpected: number | null
  observedMinusExpected: number | null
  intervals: Intervals
  /** Groups of rows, lowest predictions first. */
  curve: { rows: number; expected: number; observed: number; intervals: Intervals }[]
}

export interface AtThreshold extends QuantityName {
  threshold: number
  /** The share of rows whose predicted risk is at or above the threshold. */
  positive: number | null
  sensitivity: number | null
  specificity: number | null
  positivePredictiveValue: number | null
  negativePredictiveValue: number | null
  netBenefit: number | null
  /** The net benefit of taking every row as positive. That of taking none is 0. */
  netBenefitOfAll: number | null
  intervals: Intervals
}

export interface DecisionCurve extends QuantityName {
  points: { threshold: number; netBenefit: number; netBenefitOfAll: number }[]
}

/** The other fields are the family's measures, such as `rmse` or `auc`. */
export interface Measures extends Record<string, unknown> {
  rows: number
  /** A list, like `brier`, where there is one for each time, response, or each of more than two classes. */
  observedOverExpected?: number | null | (QuantityName & { score: number | null })[]
  /** 95% intervals, by measure. */
  intervals: Record<string, Limits>
  calibration?: Calibration[]
  thresholds?: AtThreshold[]
  decisionCurves?: DecisionCurve[]
}

export interface Evaluation extends Measures {
  family: FamilyName
  /** The columns that said how the rows were sampled. */
  sampling?: { weight?: string; count?: string; group?: string }
  /** The measures for each value of a column. Rows that have none are under null. */
  by?: { column: string; levels: (Measures & { level: string | null })[] }
  /** Where the predictions are clearly miscalibrated. */
  findings: Finding[]
  plots?: Diagnostic[]
}
