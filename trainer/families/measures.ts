/** What the families' measures share. */

import type { Model } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import type { Subject } from '../learners/survival/measures.js'
import { errorMeasures } from '../stats/metrics.js'
import { extent, mean, productsAbout, squaresAbout } from '../stats/order.js'
import type { Sample, Solver } from '../stats/regression/solver.js'

/** One row's prediction and what happened: a value per target column, and a time for each where there are times. */
export interface Case {
  predicted: Prediction
  observed: (string | number | null)[]
  times: (number | null)[]
  entry?: number
  /** How much of the population it stands for, relative to the others; 1 if absent. */
  weight?: number
  /** Cases with the same number were sampled together. */
  group?: number
}

export const observedOf = (cases: Case[]): number[] => cases.map((own) => own.observed[0] as number)
export const predictedOf = (cases: Case[]): number[] => cases.map((own) => own.predicted.prediction as number)
export const weightsOf = (cases: Case[]): number[] => cases.map(({ weight = 1 }) => weight)

export const subjectsOf = (cases: Case[]): Subject[] =>
  cases.map(({ times, observed, entry, weight }) => ({
    time: times[0] as number,
    event: observed[0] === 1,
    entry,
    weight,
  }))

/** The coefficient of the predictions, on the family's own scale, when the outcome is regressed on them. */
export function calibrationSlope(
  predicted: number[],
  observed: number[],
  regress: (sample: Sample) => Solver,
): number | null {
  const ones = new Float64Array(observed.length).fill(1)
  const x = new Float64Array(predicted).map((value) => value - predicted[0])
  return (
    regress({ columns: [ones, x], y: new Float64Array(observed), weight: ones, intercept: true }).solve([0, 1])
      ?.coefficients[1] ?? null
  )
}

/** The least-squares slope, or null if the predictions do not vary. */
function slopeOf(observed: Float64Array, predicted: Float64Array): number | null {
  const [least, most] = extent(predicted)
  if (!(most - least > 1e-12 * Math.abs(most))) return null
  const center = mean(predicted)
  return productsAbout(predicted, center, observed, mean(observed)) / squaresAbout(predicted, center)
}

export function measureErrors(_: Model, cases: Case[]): object {
  const [observed, predicted] = [new Float64Array(observedOf(cases)), new Float64Array(predictedOf(cases))]
  return { ...errorMeasures(observed, predicted), calibrationSlope: slopeOf(observed, predicted) }
}

/** Pairs of an observed and a predicted value, of which either may be absent. */
export function measurePairs(pairs: (number | null)[][]): ReturnType<typeof errorMeasures> & { observations: number } {
  const whole = pairs.filter((pair) => !pair.includes(null)) as number[][]
  const [observed, predicted] = [0, 1].map((side) => whole.map((pair) => pair[side]))
  return { observations: whole.length, ...errorMeasures(observed, predicted) }
}
