/** Gathers streamed records into a table of typed columns. */

import { InputError, quote } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import { listOf } from '../options/spec.js'
import { ColumnBuilder } from './column.js'
import { type Conventions, conventionsOf } from './conventions.js'
import { matchName } from './names.js'
import { type Batch, peekBatch, type Records } from './records.js'
import type { Table } from './table.js'
import { totalsToDrop } from './totals.js'

function declaredKind(
  records: Records,
  position: number,
  categorical: string[],
): 'categorical' | 'numeric' | undefined {
  if (categorical.some((name) => matchName(name, records.names, records.source) === position)) return 'categorical'
  const role = records.described?.roles[position] ?? 'x'
  return 'bcr'.includes(role) ? 'categorical' : 'nsftwz'.includes(role) ? 'numeric' : undefined
}

export async function collect(records: Records, options: ReadOptions, notes: string[]): Promise<Table> {
  const { source, unit, names, described } = records
  const { first, all } = await peekBatch(records.batches)
  if (first.rows.length === 0) throw new InputError(`${source} has no rows of data`)
  const conventions: Conventions = conventionsOf(records, first, options)
  const builders: ColumnBuilder[] = []
  const lineBatches: Int32Array[] = []
  let rowCount = 0

  const add = ({ rows, lines }: Batch): void => {
    // JSON rows may bring a new column at any point.
    for (let c = builders.length; c < names.length; c++) {
      builders.push(new ColumnBuilder(names[c], conventions, declaredKind(records, c, listOf(options.categorical))))
      for (let row = 0; row < rowCount; row++) builders[c].push(null)
    }
    for (let c = 0; c < builders.length; c++) builders[c].pushColumn(rows, c)
    lineBatches.push(Int32Array.from(lines))
    rowCount += rows.length
  }
  for await (const batch of all) add(batch)

  const lines = new Int32Array(rowCount)
  lineBatches.reduce((offset, batch) => {
    lines.set(batch, offset)
    return offset + batch.length
  }, 0)
  // Each builder is let go as soon as its column is made, so the data are never held twice.
  const columns = names.map((name, c) =>
    (builders.shift() as ColumnBuilder).finish(
      (row) => `${source}, ${unit} ${lines[row]}, column ${quote(name)}`,
      conventions.doubts.get(c),
    ),
  )
  const table = {
    source,
    unit,
    rowCount,
    columns,
    lines,
    missingCodes: conventions.missingCodes,
    description: described,
    notes,
  }
  totalsToDrop(table, options)
  return table
}
