import { InputError, quote } from '../../../shared/errors.js'
import { cumulativeHazardAt } from '../../../shared/leaves/hazards.js'
import type { Column } from '../../data/table.js'
import { hasLinearLeaves, type Options } from '../../options/training.js'
import { checkEventName, eventIndicator, impliedEvent } from '../../problem/events.js'
import type { Frame } from '../../problem/frame.js'
import type { Response } from '../../problem/problem.js'
import type { Roles } from '../../problem/roles.js'
import { gather, sum } from '../../stats/order.js'
import { type Definition, EVERY_ENSEMBLE } from '../definition.js'
import { survivalDiagnostics } from '../diagnostics.js'
import { measureSurvival } from './measures.js'
import { survivalPhrases, survivalPlot } from './wording.js'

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
): Pick<Response, 'y' | 'time' | 'timeName' | 'entry'> & { first: number } {
  const [indicator] = roles.having('d')
  const [timeColumn] = roles.having('t')
  if (timeColumn.kind === 'date')
    throw new InputError(
      `${quote(timeColumn.name)} holds dates, but survival needs the time each subject was followed; subtract the start date`,
    )
  const time = frame.numbers(timeColumn, (value) => value >= 0, 'a survival time cannot be negative')
  options.event ??= impliedEvent(indicator)
  if (options.event === undefined) checkEventName(frame.table, indicator, frame.notes)
  const event = eventIndicator(
    frame.whole(indicator),
    options.event,
    (row) => frame.place(row, indicator.name),
    frame.notes,
  )
  frame.omit('no event indicator or time', (row) => Number.isNaN(event[row] + time[row]))
  const entry = roles.entry && readEntry(frame, roles.entry, time)
  const first = frame
    .trainingRows()
    .reduce((least, row) => (event[row] === 1 ? Math.min(least, time[row]) : least), Number.POSITIVE_INFINITY)
  if (!Number.isFinite(first))
    throw new InputError(
      `${frame.table.source}: ${quote(indicator.name)} records no event, so there is no hazard to model; check --event`,
    )
  return { y: [event], time, timeName: timeColumn.name, entry, first }
}

function readSurvival(frame: Frame, roles: Roles, options: Options): Partial<Response> {
  const { first, ...response } = readTimes(frame, roles, options)
  frame.omit('censoring before the first event', (row) => response.time[row] < first && response.y[0][row] === 0)
  return response
}

export const survival: Definition<'survival'> = {
  roles: { response: 'event', offset: false, subgroups: true, weights: true },
  implied: ({ having }) => having('t').length > 0,
  nodeModels: ['polynomial', 'multiple', 'kaplan-meier'],
  growth: { pairs: true, smallLeaves: true, costly: false },
  leafSizes({ rows, response, options, treatment }, usual) {
    if (options.ensemble === 'boosting') return {}
    const plain = !hasLinearLeaves(options) && treatment === undefined
    if (options.sizes === 'guide' || options.ensemble === 'forest') return { minEvents: 0 }
    const events = sum(gather(response.y[0], rows))
    return {
      minEvents: Math.min(10, Math.floor(events / 5)),
      minNode: plain
        ? Math.max(options.nodeModel === 'kaplan-meier' ? 20 : 10, Math.min(usual, Math.floor(events / 4)))
        : usual,
    }
  },
  readResponse: readSurvival,
  learner: async ({ options }) =>
    options.nodeModel === 'kaplan-meier'
      ? (await import('./own-curves.js')).ownCurvesLearner
      : (await import('./learner.js')).survivalLearner,
  ensembles: {
    kinds: EVERY_ENSEMBLE,
    loss: async (problem) => (await import('../poisson/loss.js')).hazardLoss(problem),
  },
  measure: measureSurvival,
  diagnose: survivalDiagnostics,
  words: {
    title: 'Survival',
    loss: 'deviance',
    logOf: { value: 'relative risk', ratio: 'hazard ratio' },
    offer: 'whether an event happened before follow-up ended',
  },
  phrases: survivalPhrases,
  plot: survivalPlot,
  fitted({ baseline }, { time }) {
    const hazard = (row: number): number =>
      Number.isNaN(time[row]) ? Number.NaN : cumulativeHazardAt(baseline, time[row])
    return [
      ['survivaltime', (_, row) => time[row]],
      ['logbasecumhaz', (_, row) => Math.log(hazard(row))],
      ['relativerisk', ({ relativeRisk }) => relativeRisk],
      ['survivalprob', ({ relativeRisk = Number.NaN }, row) => Math.exp(-hazard(row) * relativeRisk)],
      [
        'mediansurvtime',
        ({ medianSurvival }) => (medianSurvival === null ? `${baseline.lastFollowUp}+` : medianSurvival),
      ],
    ]
  },
}
