import type { Model } from '../../../shared/model.js'
import type { Row } from '../../../shared/prediction.js'
import { cellOf, type Table } from '../../data/table.js'

/** Rows of the table that a model was trained on, as its predictor takes them. */
export function rowsFor({ inputs }: Model, table: Table, positions: Int32Array): Row[] {
  const columns = table.columns.filter((column) => inputs.some(({ name }) => name === column.name))
  return Array.from(positions, (row) => Object.fromEntries(columns.map((column) => [column.name, cellOf(column, row)])))
}
