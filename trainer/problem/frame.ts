/** The training table, with the test table's rows after it, and a record of which rows are left out and why. */

import { InputError, quote } from '../../shared/errors.js'
import { levelFinder } from '../../shared/notation/levels.js'
import { asNumeric, type Column, categorize, placeOf, type Table, textOf } from '../data/table.js'
import { findName, matchName } from '../options/names.js'
import { sharedFloats } from '../stats/memory.js'
import { indices } from '../stats/order.js'

export class Frame {
  readonly rowCount: number
  readonly omitted: { reason: string; rows: number }[] = []
  readonly notes: string[] = []
  private readonly dropped: Uint8Array

  constructor(
    readonly table: Table,
    private readonly test: Table | undefined,
  ) {
    this.rowCount = table.rowCount + (test?.rowCount ?? 0)
    this.dropped = new Uint8Array(this.rowCount)
  }

  /** Whether there is a test table with this column. */
  testHas({ name }: Column): boolean {
    return (
      !!this.test &&
      matchName(
        name,
        this.test.columns.map((column) => column.name),
        this.test.source,
      ) >= 0
    )
  }

  /** A training column, extended over the test rows. */
  whole(column: Column): Column {
    const { table, test } = this
    if (!test) return column
    const more =
      test.columns[
        findName(
          column.name,
          test.columns.map(({ name }) => name),
          test.source,
        )
      ]
    if (column.kind === 'categorical') {
      const find = levelFinder(column.levels, column.notation?.aliases)
      const levelOf = (row: number): string | null => {
        const text = row < table.rowCount ? textOf(column, row) : textOf(more, row - table.rowCount)
        return text === null ? null : (column.levels[find(text) ?? -1] ?? text)
      }
      return { ...column, ...categorize(column.name, this.rowCount, levelOf) }
    }
    const values = sharedFloats(this.rowCount)
    values.set(column.values)
    values.set(asNumeric(test, more).values, table.rowCount)
    return { ...column, values, written: undefined }
  }

  place(row: number, column: string): string {
    const { table, test } = this
    return test && row >= table.rowCount ? placeOf(test, row - table.rowCount, column) : placeOf(table, row, column)
  }

  /** A column's numbers, having refused the first that breaks the rule. */
  numbers(column: Column, holds: (value: number) => boolean = () => true, rule = ''): Float64Array {
    const { values } = this.whole(asNumeric(this.table, column)) as { values: Float64Array }
    for (let row = 0; row < values.length; row++) {
      const value = values[row]
      if (Number.isNaN(value) || this.dropped[row] || (Math.abs(value) <= 1e100 && holds(value))) continue
      const cure = !Number.isFinite(value)
        ? `only splits can take an infinite value; list it in --missing, or for a predictor give --role ${column.name}=s`
        : holds(value)
          ? 'sums of squares would overflow; rescale the column'
          : `${rule}; correct it, or list it in --missing`
      throw new InputError(
        `${this.place(row, column.name)}: ${Number.isFinite(value) ? quote(value) : value} is not allowed: ${cure}`,
      )
    }
    return values
  }

  /** Leaves rows out of training. Without a reason they are not counted as omitted. */
  omit(reason: string | undefined, applies: (row: number) => boolean): void {
    let rows = 0
    for (let row = 0; row < this.rowCount; row++) {
      if (this.dropped[row] || !applies(row)) continue
      this.dropped[row] = 1
      if (row < this.table.rowCount) rows++
    }
    if (reason && rows > 0) this.omitted.push({ reason, rows })
  }

  private kept(from: number, to: number): Int32Array {
    if (!this.dropped.includes(1)) return indices(to - from, from)
    const rows = new Int32Array(to - from)
    let count = 0
    for (let row = from; row < to; row++) if (!this.dropped[row]) rows[count++] = row
    return rows.subarray(0, count)
  }

  trainingRows(): Int32Array {
    const rows = this.kept(0, this.table.rowCount)
    if (rows.length > 0) return rows
    const reasons = this.omitted.map(({ reason, rows: count }) => `${count} with ${reason}`).join(', ')
    throw new InputError(
      `${this.table.source}: no rows are left to train on (${reasons}); check the roles and the missing code`,
    )
  }

  testRows(): Int32Array {
    return this.kept(this.table.rowCount, this.rowCount)
  }
}
