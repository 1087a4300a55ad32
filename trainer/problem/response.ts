/** Checks the response, and leaves out the rows that cannot be trained on. */

import { InputError, quote } from '../../shared/errors.js'
import { type Column, isMissing } from '../data/table.js'
import type { Options } from '../options/training.js'
import { sharedFloats } from '../stats/memory.js'
import { gather, mean } from '../stats/order.js'
import type { Frame } from './frame.js'
import type { Draft, Response } from './problem.js'
import type { Roles } from './roles.js'

function readWeights(frame: Frame, column: Column | undefined, takesWeights: boolean): Float64Array {
  if (!column) return sharedFloats(frame.rowCount).fill(1)
  const weight = frame.numbers(column, (value) => value >= 0, 'a weight cannot be negative')
  frame.omit('a zero or missing weight', (row) => !(weight[row] > 0))
  if (takesWeights) return weight
  if (new Set(weight.filter((value) => value > 0)).size > 1) {
    frame.notes.push(
      `this model's fit uses ${quote(column.name)} only to leave out rows of weight 0; all other rows count equally`,
    )
  }
  return sharedFloats(frame.rowCount).fill(1)
}

export function readNumbers(frame: Frame, roles: Roles, options: Options, counts = false): Pick<Response, 'y'> {
  const targets = roles.having('d')
  const y = targets.map((column) =>
    frame.numbers(column, (value) => !counts || value >= 0, 'a count cannot be negative'),
  )
  if (y[0].includes(Number.NaN)) frame.omit('no response', (row) => y.every((values) => Number.isNaN(values[row])))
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

/** What every family's response starts from: names and weights, and no rows that lack an arm or an offset. */
export function bareResponse(frame: Frame, roles: Roles, takesWeights: boolean): Response {
  const targets = roles.having('d')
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
  return response
}

/** Weights are relative, so they are scaled to average one over the training rows. */
export function withRelativeWeights(response: Response, rows: Int32Array): Response {
  if (!response.weighted) return response
  const average = mean(gather(response.weight, rows))
  const weight = sharedFloats(response.weight.length)
  for (let row = 0; row < weight.length; row++) weight[row] = response.weight[row] / average
  return { ...response, weight, weighted: weight.some((own) => own > 0 && own !== weight[rows[0]]) }
}

export function exposureOf({ offset, variables, rowCount, options }: Draft): Float64Array {
  if (offset === undefined) return new Float64Array(rowCount).fill(1)
  return options.exposure === undefined ? variables[offset].values.map(Math.exp) : variables[offset].values
}
