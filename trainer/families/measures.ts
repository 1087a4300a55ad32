/** What the families' measures share. */
import type { Model } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import { errorMeasures } from '../stats/metrics.js'

/** One row's prediction and what happened: a value per target column, and a time for each where there are times. */
export interface Case {
  predicted: Prediction
  observed: (string | number | null)[]
  times: (number | null)[]
}

export const observedOf = (cases: Case[]): number[] => cases.map((own) => own.observed[0] as number)
export const predictedOf = (cases: Case[]): number[] => cases.map((own) => own.predicted.prediction as number)

export const measureErrors = (_: Model, cases: Case[]): object => errorMeasures(observedOf(cases), predictedOf(cases))

/** Pairs of an observed and a predicted value, of which either may be absent. */
export function measurePairs(pairs: (number | null)[][]): object {
  const whole = pairs.filter((pair) => !pair.includes(null)) as number[][]
  const [observed, predicted] = [0, 1].map((side) => whole.map((pair) => pair[side]))
  return { observations: whole.length, ...errorMeasures(observed, predicted) }
}
