/**
 * How the rows were sampled. Folds, bootstrap samples, permutations, variances and measures all follow from this, so
 * that every learner treats weights, groups and order in time alike.
 */
import { InputError, quote } from '../../../shared/errors.js'
import { asCategorical, asNumeric, type CategoricalColumn, type Column } from '../../data/table.js'
import { plural } from '../../format.js'
import { sharedFloats, sharedInts } from '../../stats/memory.js'
import { indices } from '../../stats/order.js'
import { type Random, shuffled } from '../../stats/random.js'
import type { Frame } from '../frame.js'

/** Each array is indexed by row. */
export interface Design {
  /**
   * How much of the population a row stands for; absent when all stand for the same. A fit uses the response's weight,
   * which is this one times any that allows for censoring or counts bootstrap copies.
   */
  weight?: Float64Array
  /** Rows with the same number were sampled together, and are not independent. */
  groups?: Int32Array
  /** When each row was observed. Held-out rows then come after those trained on. */
  order?: Float64Array
  /** Folds take an even share of each. */
  strata?: Int32Array
}

/** A row without a group is a group of its own. */
export function readGroups(frame: Frame, column: Column): Int32Array {
  const own = asCategorical(column, frame.table.rowCount)
  const { codes, levels } = frame.testHas(column) ? (frame.whole(own) as CategoricalColumn) : own
  const groups = sharedInts(frame.rowCount)
  for (let row = 0; row < groups.length; row++) groups[row] = codes[row] >= 0 ? codes[row] : levels.length + row
  const rows = frame.trainingRows()
  if (rows.every((row) => groups[row] === groups[rows[0]]))
    throw new InputError(
      `${frame.table.source}: ${quote(column.name)} makes one group of all the rows, so none can be held out; check --group`,
    )
  return groups
}

/** A row without a time counts as the earliest, so it is trained on and never held out. */
export function readOrder(frame: Frame, column: Column): Float64Array {
  const { values } = asNumeric(frame.table, column)
  const order = sharedFloats(frame.rowCount)
  for (let row = 0; row < values.length; row++)
    order[row] = Number.isNaN(values[row]) ? Number.NEGATIVE_INFINITY : values[row]
  const rows = frame.trainingRows()
  const known = rows.filter((row) => !Number.isNaN(values[row]))
  if (known.every((row) => order[row] === order[known[0]]))
    throw new InputError(
      `${frame.table.source}: ${quote(column.name)} does not vary, so no row comes after another; check --order`,
      'invalid_option',
      'order',
    )
  if (known.length < rows.length)
    frame.notes.push(
      `${quote(column.name)} is missing in ${plural(rows.length - known.length, 'row')}; those are trained on as the earliest, and never held out`,
    )
  return order
}

/** The rows of each group, in random order of the groups if `random` is given. */
export function membersOf(rows: Int32Array, groups: Int32Array, random?: Random): number[][] {
  const members = new Map<number, number[]>()
  for (const row of rows) if (!members.get(groups[row])?.push(row)) members.set(groups[row], [row])
  const lists = [...members.values()]
  return random ? Array.from(shuffled(indices(lists.length), random), (k) => lists[k]) : lists
}
