/** A training job as plain data: checked, typed, and ready to be handed to threads. */
import type { FamilyName } from '../../shared/model.js'
import type { Options } from '../options/training.js'
import type { GrowthRules } from '../tree/rules.js'
import type { Variable } from '../tree/variable.js'
import type { Design } from './design/design.js'

/** Row r's observations are `times` and `values` from `starts[r]` to `ends[r]`. */
export interface Visits {
  starts: Int32Array
  ends: Int32Array
  times: Float64Array
  values: Float64Array
}

/** A family reads only the parts it needs; the others are empty. Everything but `visits` is indexed by row. */
export interface Response {
  names: string[]
  /** One array per numeric response; with a time, the event indicator, or one for each of `causes`. */
  y: Float64Array[]
  /** A class unseen in training, which only a test row can have, is −1. */
  labels: Int32Array
  classes: string[]
  time: Float64Array
  timeName?: string
  /** With delayed entry, a row is at risk only after this time. */
  entry?: Float64Array
  entryName?: string
  /** The last event time at which, because of delayed entry, only a few were at risk. */
  thin?: { until: number; atRisk: number }
  /** With competing risks, the events' codes. The event of interest is first. */
  causes?: string[]
  /** The codes that were taken as censoring, where there are several. */
  censoringCodes?: string[]
  /** Earlier estimates of the chance of an event. */
  estimates?: Float64Array
  weight: Float64Array
  /** False when every weight is one. */
  weighted: boolean
  visits?: Visits
}

export interface Problem {
  family: FamilyName
  options: Options
  rules: GrowthRules
  /** Whether a node takes far longer to fit than to count, so that even a small job is worth threads. */
  costly: boolean
  /** Set in a fit that only serves to measure another, and so needs no measures of its own. */
  inner?: true
  rowCount: number
  /** The table's predictors, then the powers and products of `products`. */
  variables: Variable[]
  products: { variable: number; power: number }[][]
  /** Positions in `variables`. */
  treatment?: number
  offset?: number
  response: Response
  /** The training rows, ascending. */
  rows: Int32Array
  testRows: Int32Array
  design: Design
}

/** A problem before its defaults are filled in. */
export type Draft = Omit<Problem, 'rules' | 'costly'>
