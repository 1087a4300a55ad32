/** Predicted curves, as the risks that measures compare with what happened. */
import type { Outcome } from '../../../shared/model.js'
import type { Prediction } from '../../../shared/prediction.js'
import type { Case, Forecast, Schedule } from '../measures.js'

/** The codes of competing risks, with the event of interest first. */
export const causesOf = (outcome: Outcome): string[] | undefined => ('causes' in outcome ? outcome.causes : undefined)

/** The times to predict at, for `forecastOf`. */
export const timesToAsk = ({ times, grid, from }: Schedule): number[] => [...times, ...grid, from]

/** `cause` is the code of the event of interest, where others compete with it. */
export function forecastOf({ survival = [], incidence }: Prediction, schedule: Schedule, cause?: string): Forecast {
  const count = schedule.times.length + schedule.grid.length
  const own = cause === undefined ? undefined : incidence?.[cause]
  const risks = new Float64Array(count)
  for (let k = 0; k < count; k++) risks[k] = own ? own[k].probability : 1 - survival[k].probability
  if (schedule.from > 0) {
    const left = survival[count].probability
    const before = own ? own[count].probability : 1 - left
    for (let k = 0; k < count; k++) {
      // Where the model leaves no one at the start, it has nothing to add to what it said of them then.
      if (left === 0) risks[k] = before
      else risks[k] = Math.max(0, own ? (risks[k] - before) / left : 1 - survival[k].probability / left)
    }
  }
  return { schedule, risks }
}

/** The cases' forecasts. Cases that have none are measured at the times that they were predicted at. */
export function forecastsOf(cases: Case[], cause?: string): Forecast[] {
  if (cases[0].forecast) return cases.map(({ forecast }) => forecast as Forecast)
  const schedule = { from: 0, to: 0, times: cases[0].predicted.survival?.map(({ time }) => time) ?? [], grid: [] }
  return cases.map(({ predicted }) => forecastOf(predicted, schedule, cause))
}

/**
 * Where a group's rows of (start, stop] follow one another, they are one subject, and all take the forecast of the
 * first. A later row's predictors were not known when the forecast began. Returns how many rows took another's.
 */
export function keepFirstForecasts(cases: Case[]): number {
  const groups = new Map<number, Case[]>()
  for (const own of cases)
    if (own.group !== undefined && own.entry !== undefined && !groups.get(own.group)?.push(own))
      groups.set(own.group, [own])
  let changed = 0
  for (const rows of groups.values()) {
    rows.sort((a, b) => Number(a.entry) - Number(b.entry))
    if (rows.some(({ entry }, k) => k > 0 && Number(entry) < Number(rows[k - 1].times[0]))) continue
    for (let k = 1; k < rows.length; k++) {
      const { times, observed, forecast } = rows[k - 1]
      const stop = times[0] as number
      if (rows[k].entry !== stop || observed.includes(1) || stop <= Number(forecast?.schedule.from)) continue
      rows[k].forecast = forecast
      changed++
    }
  }
  return changed
}
