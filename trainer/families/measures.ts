/** What the families' measures share. */

import type { Model } from '../../shared/model.js'
import type { Prediction } from '../../shared/prediction.js'
import { errorMeasures, weightedCovariance } from '../stats/metrics.js'
import { extent } from '../stats/order.js'
import type { Sample, Solver } from '../stats/regression/solver.js'

/** A stretch of follow-up. If `from` is not 0, curves are of those who were free of events then. */
export interface Span {
  from: number
  to: number
}

/** Where survival curves are read: at `times` that are reported, and on a `grid` that is averaged over the span. */
export interface Schedule extends Span {
  times: number[]
  grid: number[]
}

/** The predicted chance of the event by each of the schedule's times, and then by each point of its grid. */
export interface Forecast {
  schedule: Schedule
  risks: Float64Array
}

/** One row's prediction and what happened: a value per target column, and a time for each where there are times. */
export interface Case {
  predicted: Prediction
  /** For an event, its indicator, and then those of any that compete with it. */
  observed: (string | number | null)[]
  times: (number | null)[]
  entry?: number
  forecast?: Forecast
  /** How much of the population it stands for, relative to the others; 1 if absent. */
  weight?: number
  /** How many identical rows it stands for; 1 if absent. */
  count?: number
  /** Cases with the same number were sampled together. */
  group?: number
  /** Its value of the column that the measures are divided by. */
  level?: string | null
}

export const observedOf = (cases: Case[]): number[] => cases.map((own) => own.observed[0] as number)
export const predictedOf = (cases: Case[]): number[] => cases.map((own) => own.predicted.prediction as number)

/** The rows that the cases stand for, whatever their weights. */
export const rowsIn = (cases: Case[]): number => cases.reduce((total, { count = 1 }) => total + count, 0)
export const eventsIn = (cases: Case[]): number => rowsIn(cases.filter(({ observed }) => observed[0] === 1))
export const areWeighted = (cases: Case[]): boolean => cases.some(({ weight }) => weight !== cases[0].weight)

/** Each case's weight times its count, scaled so that a row of average weight counts one. */
export function weightsOf(cases: Case[]): number[] {
  const masses = cases.map(({ weight = 1, count = 1 }) => weight * count)
  const average = masses.reduce((a, b) => a + b, 0) / rowsIn(cases)
  return average === 1 ? masses : masses.map((mass) => mass / average)
}

export interface Subject {
  time: number
  event: boolean
  /** Whether its follow-up ended with an event that rules out the one of interest. */
  competing?: boolean
  /** With delayed entry, a subject is at risk only after this, which is before its time. */
  entry?: number
  /** Its sampling weight; 1 if absent. */
  weight?: number
}

export function subjectsOf(cases: Case[]): Subject[] {
  const weights = weightsOf(cases)
  return cases.map(({ times, observed, entry }, i) => ({
    time: times[0] as number,
    event: observed[0] === 1,
    competing: observed.indexOf(1) > 0,
    entry,
    weight: weights[i],
  }))
}

/** The coefficient of the predictions, on the family's own scale, when the outcome is regressed on them. */
export function calibrationSlope(
  predicted: number[],
  observed: number[],
  weights: number[],
  regress: (sample: Sample) => Solver,
): number | null {
  const columns = [
    new Float64Array(observed.length).fill(1),
    new Float64Array(predicted).map((value) => value - predicted[0]),
  ]
  const sample = { columns, y: new Float64Array(observed), weight: new Float64Array(weights), intercept: true }
  return regress(sample).solve([0, 1])?.coefficients[1] ?? null
}

/** The least-squares slope, or null if the predictions do not vary. */
function slopeOf(observed: number[], predicted: number[], weights: number[]): number | null {
  const [least, most] = extent(predicted)
  if (!(most - least > 1e-12 * Math.abs(most))) return null
  return weightedCovariance(predicted, observed, weights) / weightedCovariance(predicted, predicted, weights)
}

export function measureErrors(_: Model, cases: Case[]): object {
  const [observed, predicted, weights] = [observedOf(cases), predictedOf(cases), weightsOf(cases)]
  return { ...errorMeasures(observed, predicted, weights), calibrationSlope: slopeOf(observed, predicted, weights) }
}

/** A case's pairs of an observed and a predicted value, of which either may be absent. */
export type PairsOf = (own: Case) => (number | null)[][]

export function knownPairs(
  cases: Case[],
  pairsOf: PairsOf,
): { owners: Case[]; observed: number[]; predicted: number[] } {
  const owners: Case[] = []
  const [observed, predicted]: number[][] = [[], []]
  for (const own of cases) {
    for (const [value, prediction] of pairsOf(own)) {
      if (value === null || prediction === null) continue
      owners.push(own)
      observed.push(value)
      predicted.push(prediction)
    }
  }
  return { owners, observed, predicted }
}

export function measurePairs(
  cases: Case[],
  pairsOf: PairsOf,
): ReturnType<typeof errorMeasures> & { observations: number } {
  const { owners, observed, predicted } = knownPairs(cases, pairsOf)
  return { observations: rowsIn(owners), ...errorMeasures(observed, predicted, weightsOf(owners)) }
}
