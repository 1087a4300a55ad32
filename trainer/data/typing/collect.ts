/** Gathers streamed records into a table of typed columns. */

import { InputError, quote } from '../../../shared/errors.js'
import { USUAL_MISSING } from '../../../shared/notation/missing.js'
import { pause } from '../../host/pause.js'
import { matchName } from '../../options/names.js'
import type { ReadOptions } from '../../options/reading.js'
import { listOf } from '../../options/spec.js'
import { indices, joined } from '../../stats/order.js'
import { totalsToDrop } from '../layout/totals.js'
import { type Batch, type Cell, isBlank, type Records } from '../records.js'
import { cellOf, type Table, takeRows } from '../table.js'
import { ColumnBuilder } from './column.js'
import { chooseMarks } from './marks.js'
import { withOneSpelling } from './spelling.js'
import { type ColumnContext, typeColumn } from './typing.js'

/** What the options or a description file declare to mean missing. */
export function declaredMissing({ described }: Records, { missing }: ReadOptions): string[] | undefined {
  const codes = missing === undefined ? described && [described.missingCode] : listOf(missing)
  return codes?.map((code) => code.trim()).filter(Boolean)
}

function declaredKind(records: Records, position: number, options: ReadOptions): ColumnContext['declared'] {
  const { names, source, described, hints } = records
  if (
    hints?.[position]?.categorical ||
    listOf(options.categorical).some((name) => matchName(name, names, source) === position)
  )
    return 'categorical'
  const role = described?.roles[position] ?? 'x'
  return 'bcimr'.includes(role) ? 'categorical' : 'efnpstwz'.includes(role) ? 'numeric' : undefined
}

function withoutBlankRows(batch: Batch): Batch {
  const filled = (r: number): boolean => !batch.rows[r].every(isBlank)
  if (batch.rows.every((row) => !isBlank(row[0] ?? null))) return batch
  return { rows: batch.rows.filter((_, r) => filled(r)), lines: batch.lines.filter((_, r) => filled(r)) }
}

async function gather(records: Records, options: ReadOptions, notes: string[], training?: Table): Promise<Table> {
  const { source, unit, names, described } = records
  const builders: ColumnBuilder[] = []
  const lineBatches: Int32Array[] = []
  let rowCount = 0
  for await (const batch of records.batches) {
    await pause(records.signal)
    const { block } = batch
    // A level keeps its spelling, which a parsed number has lost.
    if (
      block?.columns.every(({ textCells }, c) => builders[c] && (!builders[c].onlyText || textCells === block.rowCount))
    ) {
      for (let c = 0; c < builders.length; c++) builders[c].pushBlock(block.columns[c], block.expectedRows)
      lineBatches.push(indices(block.rowCount, block.firstLine))
      rowCount += block.rowCount
      continue
    }
    const filled = records.blankRowsAreSpacing ? withoutBlankRows(batch) : batch
    // JSON rows may bring a new column at any point.
    for (let c = builders.length; c < names.length; c++) {
      builders.push(new ColumnBuilder(declaredKind(records, c, options) === 'categorical'))
      for (let row = 0; row < rowCount; row++) builders[c].push(null)
    }
    for (let c = 0; c < builders.length; c++) builders[c].pushColumn(filled.rows, c)
    lineBatches.push(new Int32Array(filled.lines))
    rowCount += filled.lines.length
  }
  if (rowCount === 0) throw new InputError(`${source} has no rows of data`)

  const lines = joined(lineBatches)
  const cells = builders.splice(0).map((builder) => builder.cells())
  const trained = new Map(training?.columns.map(({ name, notation = {} }) => [name, notation]))
  const like = names.map((name) => trained.get(name))
  const choices = chooseMarks(cells, options.decimal ?? (described && 'point'), records.delimiter, like)
  const missingCodes = declaredMissing(records, options) ?? USUAL_MISSING
  // Each column's cells are let go as soon as it is made, so the data are never held twice.
  const placeIn = (name: string) => (row: number) => `${source}, ${unit} ${lines[row]}, column ${quote(name)}`
  const typed = names.map((name, c) =>
    typeColumn(cells.shift() as (typeof cells)[number], {
      name,
      declared: declaredKind(records, c, options),
      hint: records.hints?.[c] ?? {},
      choice: choices[c],
      missingCodes,
      options,
      like: like[c],
      place: placeIn(name),
    }),
  )
  // A test table's spellings are matched to the training table's levels later.
  const spelling = options.spelling ?? (described || training ? 'keep' : undefined)
  const columns = typed.map((column, c) =>
    column.kind === 'categorical' && !records.hints?.[c]?.labels
      ? withOneSpelling(column, typed, spelling, placeIn(column.name))
      : column,
  )
  return { source, unit, rowCount, columns, lines, missingCodes, description: described, notes }
}

/** A word such as Total may have spoilt a column of numbers, so those that are not yet ordered are typed again. */
async function withoutRows(table: Table, dropped: Set<number>, records: Records, options: ReadOptions): Promise<Table> {
  const rest = takeRows(
    table,
    Int32Array.from(table.lines.keys()).filter((row) => !dropped.has(row)),
  )
  const cellsOf = (row: number): Cell[] =>
    rest.columns.map((column) => (column.kind === 'categorical' ? cellOf(column, row) : null))
  const batch = { rows: Array.from(rest.lines, (_, row) => cellsOf(row)), lines: [...rest.lines] }
  const again = await gather({ ...records, blankRowsAreSpacing: false, batches: [batch] }, options, table.notes)
  return {
    ...rest,
    columns: rest.columns.map((column, c) =>
      column.kind === 'categorical' && !column.notation ? again.columns[c] : column,
    ),
  }
}

/** With `training`, what this table leaves in doubt is read as it was there. */
export async function collect(
  records: Records,
  options: ReadOptions,
  notes: string[],
  training?: Table,
): Promise<Table> {
  const table = await gather(records, options, notes, training)
  const totals = totalsToDrop(table, options)
  return totals.size > 0 ? withoutRows(table, totals, records, options) : table
}
