import { InputError, quote } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import { listOf } from '../options/spec.js'
import { placeOf, type Table } from './table.js'

/** A spreadsheet's closing line of totals would be trained on as one enormous row. */
export function totalsToDrop(table: Table, options: ReadOptions): Set<number> {
  const categorical = listOf(options.categorical)
  const last = table.rowCount - 1
  for (const column of table.columns) {
    if (column.kind !== 'categorical' || table.description || categorical.includes(column.name)) continue
    const level = column.levels[column.codes[last]]
    if (
      last < 2 ||
      !/^((grand |sub)?totals?|sum):?$/i.test(level ?? '') ||
      column.codes.indexOf(column.codes[last]) < last
    )
      continue
    throw new InputError(
      `${placeOf(table, last, column.name)}: ${quote(level)} looks like a line of totals; remove it, or if it is data, name the column in --categorical`,
    )
  }
  return new Set()
}
