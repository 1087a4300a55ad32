/** Checks the response, and leaves out the rows that cannot be trained on. */

import { InputError, quote } from '../../shared/errors.js'
import type { FamilyName } from '../../shared/model.js'
import {
  asCategorical,
  type CategoricalColumn,
  type Column,
  isMissing,
  LIMITS,
  sharedFloats,
  sharedInts,
} from '../data/table.js'
import type { Options } from '../options/training.js'
import { gather, mean } from '../stats/order.js'
import { categoricalVariable } from '../tree/variable.js'
import { eventIndicator } from './events.js'
import type { Frame } from './frame.js'
import { inLevelOrder } from './levels.js'
import type { Response } from './problem.js'
import type { Roles } from './roles.js'
import { readVisits } from './visits.js'

function readWeights(frame: Frame, column: Column | undefined, takesWeights: boolean): Float64Array {
  if (!column) return sharedFloats(frame.rowCount).fill(1)
  const weight = frame.numbers(column, (value) => value >= 0, 'a weight cannot be negative')
  frame.omit('a zero or missing weight', (row) => !(weight[row] > 0))
  if (takesWeights) return weight
  if (new Set(weight.filter((value) => value > 0)).size > 1) {
    frame.notes.push(
      `this model uses ${quote(column.name)} only to leave out rows of weight 0; all other rows count equally`,
    )
  }
  return sharedFloats(frame.rowCount).fill(1)
}

function readClasses(frame: Frame, target: Column, options: Options): Pick<Response, 'labels' | 'classes'> {
  const column = frame.whole(asCategorical(target, frame.table.rowCount)) as CategoricalColumn
  frame.omit('no response', (row) => column.codes[row] < 0)
  const { values, levels: classes } = categoricalVariable(
    inLevelOrder(column, options),
    frame.trainingRows(),
    false,
    false,
  )
  const count = classes.length
  if (count > LIMITS.classes) {
    throw new InputError(
      `${frame.table.source}: ${quote(target.name)} has ${count} classes, over the limit of ${LIMITS.classes}; group them, or fit a regression`,
    )
  }
  for (const [flag, given] of [
    ['--priors', options.priors],
    ['--costs', options.costs],
  ] as const) {
    if (!Array.isArray(given) || given.length === count) continue
    throw new InputError(
      `${flag} is for ${given.length} classes, but there are ${count}: ${classes.map(quote).join(', ')}; list them in that order`,
    )
  }
  const labels = sharedInts(frame.rowCount)
  for (let row = 0; row < labels.length; row++) labels[row] = values[row] >= 0 ? values[row] : -1
  return { labels, classes }
}

function readSurvival(frame: Frame, roles: Roles, options: Options): Pick<Response, 'y' | 'time'> {
  const [indicator] = roles.having('d')
  const [timeColumn] = roles.having('t')
  if (timeColumn.kind === 'date')
    throw new InputError(
      `${quote(timeColumn.name)} holds dates, but survival needs the time each subject was followed; subtract the start date`,
    )
  const time = frame.numbers(timeColumn, (value) => value >= 0, 'a survival time cannot be negative')
  const event = eventIndicator(
    frame.whole(indicator),
    options.event,
    (row) => frame.place(row, indicator.name),
    frame.notes,
  )
  frame.omit('no event indicator or time', (row) => Number.isNaN(event[row] + time[row]))
  const first = frame
    .trainingRows()
    .reduce((least, row) => (event[row] === 1 ? Math.min(least, time[row]) : least), Number.POSITIVE_INFINITY)
  if (!Number.isFinite(first))
    throw new InputError(
      `${frame.table.source}: ${quote(indicator.name)} records no event, so there is no hazard to model; check --event`,
    )
  frame.omit('censoring before the first event', (row) => time[row] < first && event[row] === 0)
  return { y: [event], time }
}

function readNumbers(frame: Frame, family: FamilyName, targets: Column[], options: Options): Pick<Response, 'y'> {
  const y = targets.map((column) =>
    frame.numbers(column, (value) => family !== 'poisson' || value >= 0, 'a count cannot be negative'),
  )
  frame.omit('no response', (row) => y.every((values) => Number.isNaN(values[row])))
  if (options.completeRows || options.pca)
    frame.omit('an incomplete response', (row) => y.some((values) => Number.isNaN(values[row])))
  const rows = frame.trainingRows()
  const empty = y.findIndex((values) => rows.every((row) => Number.isNaN(values[row])))
  if (empty >= 0)
    throw new InputError(
      `${frame.table.source}: the response ${quote(targets[empty].name)} is empty; remove it from --target`,
    )
  if (options.responseWeights && options.responseWeights.length !== y.length) {
    throw new InputError(
      `--response-weights has ${options.responseWeights.length} values for ${y.length} responses; give one each`,
    )
  }
  return { y }
}

export function readResponse(frame: Frame, family: FamilyName, roles: Roles, options: Options): Response {
  const targets = roles.having('d')
  const takesWeights =
    !['lms', 'longitudinal', 'propensity'].includes(family) && !['kernel', 'neighbor'].includes(options.nodeModel)
  const response: Response = {
    names: targets.map(({ name }) => name),
    weight: readWeights(frame, roles.having('w')[0], takesWeights),
    weighted: takesWeights && roles.having('w').length > 0,
    y: [],
    labels: new Int32Array(0),
    classes: [],
    time: new Float64Array(0),
  }
  for (const [role, reason] of [
    ['r', 'no treatment'],
    ['z', 'no offset'],
  ] as const) {
    for (const column of roles.having(role).map((own) => frame.whole(own)))
      frame.omit(reason, (row) => isMissing(column, row))
  }
  if (family === 'classification') return { ...response, ...readClasses(frame, targets[0], options) }
  if (family === 'survival') return { ...response, ...readSurvival(frame, roles, options) }
  if (family === 'longitudinal') return { ...response, visits: readVisits(frame, roles) }
  return targets.length === 0 ? response : { ...response, ...readNumbers(frame, family, targets, options) }
}

/** Weights are relative, so they are scaled to average one over the training rows. */
export function withRelativeWeights(response: Response, rows: Int32Array): Response {
  if (!response.weighted) return response
  const average = mean(gather(response.weight, rows))
  const weight = sharedFloats(response.weight.length)
  for (let row = 0; row < weight.length; row++) weight[row] = response.weight[row] / average
  return { ...response, weight, weighted: weight.some((own) => own > 0 && own !== weight[rows[0]]) }
}
