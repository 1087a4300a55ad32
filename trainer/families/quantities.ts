/** What a model predicts the mean of, such as the chance of a class, a rate, or the risk of an event by some time. */
import { type Case, subjectsOf, weightsOf } from './measures.js'
import { cohortOf, followUpOf, statesAt } from './survival/follow-up.js'
import { forecastsOf } from './survival/forecasts.js'

/** Tells one of a model's quantities from the others. */
export interface QuantityName {
  class?: string
  time?: number
  response?: string
}

/** What happened to each of some cases. */
export interface Happened {
  values: ArrayLike<number>
  /** These allow for censoring, and are 0 where the outcome is unknown. */
  weights: ArrayLike<number>
  /** The weights by which the predictions are averaged, where they differ. */
  predictionWeights?: ArrayLike<number>
}

export interface Quantity {
  name: QuantityName
  /** Whether it is the chance of an event, so that what happened is 0 or 1. */
  isRisk: boolean
  /** For each unit of exposure. */
  predicted(own: Case): number
  /** 1 if absent. */
  exposure?(own: Case): number
  /** Undefined if these cases cannot show it, as when their follow-up ended too soon. */
  happened(cases: Case[]): Happened | undefined
}

/** Outcomes that are known for every case. */
export const known =
  (value: (own: Case) => number): Quantity['happened'] =>
  (cases) => ({ values: cases.map(value), weights: weightsOf(cases) })

export const MEAN: Quantity = {
  name: {},
  isRisk: false,
  predicted: ({ predicted }) => predicted.prediction as number,
  happened: known(({ observed }) => observed[0] as number),
}

export const RATE: Quantity = {
  ...MEAN,
  predicted: ({ predicted }) => predicted.rate as number,
  exposure: ({ predicted: { prediction, rate } }) => (rate ? (prediction as number) / rate : 1),
}

/** The mean of a case's pairs of an observed and a predicted value. A pair that lacks either is left out. */
export function pairedMean(name: QuantityName, pairsOf: (own: Case) => (number | null)[][]): Quantity {
  const whole = (own: Case): number[][] => pairsOf(own).filter((pair): pair is number[] => !pair.includes(null))
  const total = (own: Case, side: number): number => whole(own).reduce((sum, pair) => sum + pair[side], 0)
  return {
    name,
    isRisk: false,
    predicted: (own) => total(own, 1) / Math.max(1, whole(own).length),
    exposure: (own) => whole(own).length,
    happened: known((own) => total(own, 0)),
  }
}

/** The risk of the event by each of the cases' times; with competing risks, the incidence of the first cause. */
export function risksByTime({ causes }: { causes?: string[] }, all: Case[]): Quantity[] {
  const forecastOf = (own: Case) => own.forecast ?? forecastsOf([own], causes?.[0])[0]
  const { times, from } = forecastOf(all[0]).schedule
  return times.map((time, k) => ({
    name: { time },
    isRisk: true,
    predicted: (own) => forecastOf(own).risks[k],
    happened(cases) {
      if (from > 0 && time <= from) return undefined
      const states = statesAt(cohortOf(followUpOf(subjectsOf(cases)), from), time)
      // Late entrants are survivors, so a plain mean of their predictions would understate the cohort's risk.
      const truncated = cases.some(({ entry = 0 }) => entry > 0)
      return (
        states && {
          values: states.happened,
          weights: states.shares,
          predictionWeights: truncated ? states.shares : weightsOf(cases),
        }
      )
    },
  }))
}
