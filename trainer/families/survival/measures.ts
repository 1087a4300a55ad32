/** Measures of predicted risks against censored times. With competing risks, they are of the first cause. */
import { sum } from '../../stats/order.js'
import { type Case, eventsIn, type Forecast, predictedOf, subjectsOf } from '../measures.js'
import { areaUnderCurve, brierScore } from './accuracy.js'
import { concordance } from './concordance.js'
import { type Cohort, cohortOf, followUpOf, statesAt } from './follow-up.js'
import { forecastsOf } from './forecasts.js'
import { coxSlope } from './slope.js'

/** Every subject's risk at the schedule's kth time. */
function risksAt(forecasts: Forecast[], k: number): Float64Array {
  const risks = new Float64Array(forecasts.length)
  for (let i = 0; i < risks.length; i++) risks[i] = forecasts[i].risks[k]
  return risks
}

function atChosenTimes(cohort: Cohort, forecasts: Forecast[]): object {
  const { times, from } = forecasts[0].schedule
  const scores = times.map((time, k) => {
    const states = from > 0 && time <= from ? undefined : statesAt(cohort, time)
    const risks = risksAt(forecasts, k)
    return states ? [brierScore(states, risks), areaUnderCurve(states, risks)] : [null, null]
  })
  const [brier, auc] = [0, 1].map((which) => times.map((time, k) => ({ time, score: scores[k][which] })))
  return { brier, auc }
}

/** The mean Brier score over the span, and that of giving every subject the sample's own curve. */
function integrated(cohort: Cohort, forecasts: Forecast[]): object {
  const { times, grid } = forecasts[0].schedule
  let [model, plain] = [0, 0]
  for (let k = 0; k < grid.length; k++) {
    const states = statesAt(cohort, grid[k])
    model += states ? brierScore(states, risksAt(forecasts, times.length + k)) : Number.NaN
    plain += states ? states.incidence * (1 - states.incidence) : Number.NaN
  }
  const mean = (total: number): number | null => (Number.isFinite(total / grid.length) ? total / grid.length : null)
  return { integratedBrier: mean(model), nullIntegratedBrier: mean(plain) }
}

/** A cause's hazard does not rank its incidence, which depends on the other causes too. This ranks by the area under it. */
const incidenceAreas = (forecasts: Forecast[]): number[] =>
  forecasts.map(({ risks, schedule: { times, grid } }) => sum(grid.length > 0 ? risks.subarray(times.length) : risks))

export function measureSurvival({ causes }: { causes?: string[] }, cases: Case[]): object {
  const sample = followUpOf(subjectsOf(cases))
  const [relativeRisks, forecasts] = [predictedOf(cases), forecastsOf(cases, causes?.[0])]
  const { from, to } = forecasts[0].schedule
  const cohort = cohortOf(sample, from)
  const counts = cases.map(({ count = 1 }) => count)
  return {
    events: eventsIn(cases),
    concordance: concordance(sample, causes ? incidenceAreas(forecasts) : relativeRisks, from),
    calibrationSlope: coxSlope(sample, counts, relativeRisks.map(Math.log)),
    ...integrated(cohort, forecasts),
    span: { from, to },
    ...atChosenTimes(cohort, forecasts),
  }
}
