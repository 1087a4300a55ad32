/** Reads the times, events and entries of a survival response. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Column } from '../../data/table.js'
import { listOf } from '../../options/spec.js'
import type { Options } from '../../options/training.js'
import { causeIndicators, censoringCodes, checkEventName, eventIndicator, impliedEvent } from '../../problem/events.js'
import type { Frame } from '../../problem/frame.js'
import type { Response } from '../../problem/problem.js'
import type { Roles } from '../../problem/roles.js'
import { thinStart } from './thin.js'

function readEntry(frame: Frame, column: Column, time: Float64Array): Float64Array {
  const entry = frame.numbers(column, (value) => value >= 0, 'a time of entry cannot be negative')
  const late = entry.findIndex((own, row) => own > time[row])
  if (late >= 0)
    throw new InputError(
      `${frame.place(late, column.name)}: entry at ${entry[late]} comes after the end of follow-up at ${time[late]}; put both on one time scale`,
    )
  frame.omit('no time of entry, or no follow-up after it', (row) => !(entry[row] < time[row]))
  return entry
}

/** The times and events, and when the first event came. */
export function readTimes(
  frame: Frame,
  roles: Roles,
  options: Options,
): Pick<Response, 'y' | 'time' | 'timeName' | 'entry' | 'entryName' | 'causes' | 'censoringCodes'> & { first: number } {
  const [indicator] = roles.having('d')
  const [timeColumn] = roles.having('t')
  if (timeColumn.kind === 'date')
    throw new InputError(
      `${quote(timeColumn.name)} holds dates, but survival needs the time each subject was followed; subtract the start date`,
    )
  const time = frame.numbers(timeColumn, (value) => value >= 0, 'a survival time cannot be negative')
  options.event ??= impliedEvent(indicator)
  if (options.event === undefined) checkEventName(frame.table, indicator, frame.notes)
  const codes = frame.whole(indicator)
  const causes = options.competing === undefined ? undefined : [options.event as string, ...listOf(options.competing)]
  const y = causes
    ? causeIndicators(codes, causes, frame.notes)
    : [eventIndicator(codes, options.event, (row) => frame.place(row, indicator.name), frame.notes)]
  const [event] = y
  frame.omit('no event indicator or time', (row) => Number.isNaN(event[row] + time[row]))
  const entry = roles.entry && readEntry(frame, roles.entry, time)
  const rows = frame.trainingRows()
  const firsts = y.map((own) =>
    rows.reduce((least, row) => (own[row] === 1 ? Math.min(least, time[row]) : least), Number.POSITIVE_INFINITY),
  )
  const absent = firsts.indexOf(Number.POSITIVE_INFINITY)
  if (absent > 0)
    throw new InputError(
      `${frame.table.source}: no training row has the event ${quote(causes?.[absent] as string)}; remove it from --competing`,
    )
  if (absent === 0)
    throw new InputError(
      `${frame.table.source}: ${quote(indicator.name)} records no event, so there is no hazard to model; check --event`,
    )
  return {
    y,
    time,
    timeName: timeColumn.name,
    entry,
    entryName: roles.entry?.name,
    causes,
    censoringCodes: options.event === undefined ? undefined : censoringCodes(codes, causes ?? [options.event]),
    first: Math.min(...firsts),
  }
}

export function readSurvival(frame: Frame, roles: Roles, options: Options): Partial<Response> {
  const { first, ...response } = readTimes(frame, roles, options)
  frame.omit('censoring before the first event', (row) => response.time[row] < first)
  // The incidences of competing causes need each leaf's own curves.
  if (response.causes && !options.ensemble) options.nodeModel = 'kaplan-meier'
  return { ...response, thin: thinStart(response, frame.trainingRows()) }
}
