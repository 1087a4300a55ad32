/** Reads the curves of a survival model, so that every fold and every model is measured at the same times. */
import type { Outcome } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import { definitionOf } from '../../families/index.js'
import type { Case, Forecast, Schedule, Subject } from '../../families/measures.js'
import { causesOf, forecastOf, keepFirstForecasts } from '../../families/survival/forecasts.js'
import { roundTimes, scheduleOf, spanOf } from '../../families/survival/schedule.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'

export function predictsCurves(of: Pick<Outcome, 'family'>): boolean {
  const { roles, lossOnly } = definitionOf(of)
  return roles.response === 'event' && !lossOnly
}

function subjectsIn({ response: { time, entry }, design: { weight } }: Problem, rows: Int32Array): Subject[] {
  const average = weight ? sum(gather(weight, rows)) / rows.length : 1
  return Array.from(rows, (row) => ({
    time: time[row],
    event: false,
    entry: entry?.[row],
    weight: weight ? weight[row] / average : 1,
  }))
}

/** Times that suit each of the sets of rows; undefined for a family without curves. */
export function scheduleFor(problem: Problem, sets: Int32Array[]): Schedule | undefined {
  if (!predictsCurves(problem) || sets.some((rows) => rows.length === 0)) return undefined
  const spans = sets.map((rows) => spanOf(subjectsIn(problem, rows)))
  const from = Math.max(...spans.map((own) => own.from))
  const span = { from, to: Math.max(from, Math.min(...spans.map((own) => own.to))) }
  return scheduleOf(span, roundTimes(span))
}

/** Gives each case its forecast. Their predictions must be at the schedule's `timesToAsk`. */
export function addForecasts(cases: Case[], outcome: Outcome, schedule: Schedule): void {
  const cause = causesOf(outcome)?.[0]
  // The rows of a constant leaf share one prediction.
  const known = new Map<Prediction, Forecast>()
  for (const own of cases) {
    own.forecast = known.get(own.predicted)
    if (own.forecast) continue
    own.forecast = forecastOf(own.predicted, schedule, cause)
    known.set(own.predicted, own.forecast)
  }
  keepFirstForecasts(cases)
}
