/** `--count`: a table of counts is expanded, so that every fold, test and sample is that of the rows it stands for. */
import { InputError, quote } from '../../../shared/errors.js'
import { asNumeric, placeOf, type Table, takeRows } from '../../data/table.js'
import { findName } from '../../options/names.js'

/** Rows times columns; training takes about 25 bytes a cell. */
const MOST_CELLS = 2e8

export interface Expanded {
  table: Table
  /** The row of the original table that each row copies. */
  origins?: Int32Array
  /** How many of its rows have a count of zero, or none. */
  uncounted?: number
}

export function expandCounts(table: Table, name: string): Expanded {
  const position = findName(
    name,
    table.columns.map((column) => column.name),
    table.source,
  )
  const counted = asNumeric(table, table.columns[position])
  let rowCount = 0
  counted.values.forEach((count, row) => {
    if (!Number.isNaN(count) && !(Number.isInteger(count) && count >= 0))
      throw new InputError(
        `${placeOf(table, row, counted.name)}: ${count} is not a number of rows; correct it, or use --weight for relative weights`,
      )
    rowCount += count || 0
  })
  if (rowCount === 0)
    throw new InputError(`${table.source}: ${quote(counted.name)} counts no rows at all; check --count`)
  if (rowCount * table.columns.length > MOST_CELLS)
    throw new InputError(
      `${table.source}: ${quote(counted.name)} adds up to ${rowCount} rows, over the limit of ${Math.floor(MOST_CELLS / table.columns.length)} for a table this wide; divide the counts by a common factor, or use --weight`,
    )
  const origins = new Int32Array(rowCount)
  for (let row = 0, at = 0; row < table.rowCount; at += counted.values[row++] || 0)
    origins.fill(row, at, at + (counted.values[row] || 0))
  return { table: takeRows(table, origins), origins, uncounted: counted.values.filter((count) => !count).length }
}
