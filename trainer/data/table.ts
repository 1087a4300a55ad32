/** A table in memory: typed columns, whatever file they came from. */

import { InputError, quote } from '../../shared/errors.js'
import type { Notation } from '../../shared/model.js'
import { truthOf } from '../../shared/notation/levels.js'
import { formatDate } from '../../shared/values.js'
import { recode, sharedFloats, sharedInts } from '../stats/memory.js'

export const ROLES = ['b', 'c', 'd', 'e', 'f', 'i', 'm', 'n', 'p', 'r', 's', 't', 'w', 'x', 'z'] as const
export type Role = (typeof ROLES)[number]

interface Named {
  name: string
  /** Why the column's type is in doubt. It stops training only if the column is used and not declared categorical. */
  fault?: string
  /** What was assumed in reading it; shown if the column is used. */
  note?: string
  /** Why it cannot predict. It is left out, unless it is given a role. */
  unusable?: string
  /** Its name in the file, where that repeats an earlier column's. */
  repeats?: string
  notation?: Notation
}

/** A plain number's shape is its decimal places, plus this if its mark is a comma. */
export const COMMA = 128

/** Enough to give each cell's text back, should numbers such as 3.10 turn out to be levels. */
export interface Written {
  /** Shapes of the plain numbers; 0 where the shortest form will do. */
  places?: Uint8Array
  /** Positions in `texts`, or 0 for a plain number. */
  pointers?: Int32Array
  texts: string[]
}

/** NaN is missing. */
export interface NumericColumn extends Named {
  kind: 'numeric' | 'date'
  values: Float64Array
  written?: Written
}

/** Levels are sorted; code −1 is missing. */
export interface CategoricalColumn extends Named {
  kind: 'categorical'
  codes: Int32Array
  levels: string[]
}

export type Column = NumericColumn | CategoricalColumn

/** A power or product of columns, asked for by a description file. */
export interface Product {
  name: string
  factors: { column: string; power: number }[]
  role: Role
}

/** What a GUIDE description file declares. */
export interface Description {
  dataPath: string
  missingCode: string
  firstLine: number
  names: string[]
  roles: Role[]
  /** By column, for those of role p. */
  periods?: (number | undefined)[]
  products: Product[]
}

export interface Table {
  /** The file's name, for messages. */
  source: string
  rowCount: number
  columns: Column[]
  /** Where each row starts in the file, and what such positions are called. */
  lines: Int32Array
  unit: 'line' | 'row'
  missingCodes: string[]
  description?: Description
  notes: string[]
}

export const byText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0)

export const placeOf = (table: Table, row: number, column: string): string =>
  `${table.source}, ${table.unit} ${table.lines[row]}, column ${quote(column)}`

export function isMissing(column: Column, row: number): boolean {
  return column.kind === 'categorical' ? column.codes[row] < 0 : Number.isNaN(column.values[row])
}

/** A cell as a prediction row would hold it. */
export function cellOf(column: Column, row: number): string | number | null {
  if (isMissing(column, row)) return null
  if (column.kind === 'categorical') return column.levels[column.codes[row]]
  return column.kind === 'date' ? formatDate(column.values[row]) : column.values[row]
}

/** A cell as the file had it, but for its decimal mark and padding. */
export function textOf(column: Column, row: number): string | null {
  const cell = cellOf(column, row)
  if (cell === null || column.kind === 'categorical' || !column.written) return cell === null ? null : String(cell)
  const { places, pointers, texts } = column.written
  return pointers?.[row]
    ? texts[pointers[row]]
    : places?.[row]
      ? (cell as number).toFixed(places[row] & ~COMMA)
      : String(cell)
}

/** The given rows, in that order. */
export function takeRows(table: Table, rows: Int32Array): Table {
  const take = <T extends Int32Array | Float64Array | Uint8Array>(values: T, into: T): T => {
    for (let row = 0; row < rows.length; row++) into[row] = values[rows[row]]
    return into
  }
  const columns = table.columns.map((column): Column => {
    if (column.kind === 'categorical') return { ...column, codes: take(column.codes, sharedInts(rows.length)) }
    const { places, pointers, texts } = column.written ?? {}
    const written = texts && {
      places: places && take(places, new Uint8Array(rows.length)),
      pointers: pointers && take(pointers, new Int32Array(rows.length)),
      texts,
    }
    return { ...column, values: take(column.values, sharedFloats(rows.length)), written }
  })
  return { ...table, rowCount: rows.length, columns, lines: take(table.lines, new Int32Array(rows.length)) }
}

/** Builds a categorical column from each row's text, or null for missing. */
export function categorize(name: string, rowCount: number, levelOf: (row: number) => string | null): CategoricalColumn {
  const seen = new Map<string, number>()
  const codes = sharedInts(rowCount)
  for (let row = 0; row < rowCount; row++) {
    const level = levelOf(row)
    codes[row] = level === null ? -1 : (seen.get(level) ?? seen.set(level, seen.size).size - 1)
  }
  const levels = [...seen.keys()].sort(byText)
  const sorted = new Int32Array(levels.length)
  levels.forEach((level, code) => {
    sorted[seen.get(level) as number] = code
  })
  for (let row = 0; row < rowCount; row++) if (codes[row] >= 0) codes[row] = sorted[codes[row]]
  return { name, kind: 'categorical', codes, levels }
}

/** The same where each row points to one of a few texts. */
export function categorizeTexts(name: string, pointers: Int32Array, texts: (string | null)[]): CategoricalColumn {
  const { levels, codes } = categorize(name, texts.length, (t) => texts[t])
  return { name, kind: 'categorical', codes: recode(pointers, codes), levels }
}

export function asCategorical(column: Column, rowCount: number): CategoricalColumn {
  if (column.kind === 'categorical') return column
  // Whole numbers are one level however they are written, as 1 and 1.0 are once a table has been through pandas.
  const { clock, unit, missing } = column.notation ?? {}
  const plain = column.kind === 'numeric' && !clock && !unit && column.values.every((value) => !(value % 1))
  const result = categorize(column.name, rowCount, (row) =>
    plain ? (cellOf(column, row)?.toString() ?? null) : textOf(column, row),
  )
  return missing ? { ...result, notation: { missing } } : result
}

/** The column as numbers, or an error that points at the first cell that is none. */
export function asNumeric(table: Table, column: Column): NumericColumn {
  if (column.fault) throw new InputError(column.fault)
  if (column.kind !== 'categorical') return column
  const codeOf = new Map(column.notation?.aliases?.map(([code, label]) => [label, code]))
  const numbers = column.levels.map(
    (level) => (/^[tf]/i.test(level) ? truthOf(level) : undefined) ?? Number(codeOf.get(level) ?? level),
  )
  const values = sharedFloats(table.rowCount)
  column.codes.forEach((code, row) => {
    values[row] = code < 0 ? Number.NaN : numbers[code]
    if (code < 0 || Number.isFinite(values[row])) return
    throw new InputError(
      `${placeOf(table, row, column.name)}: ${quote(column.levels[code])} is not a number, but this column's role needs numbers; correct it, or list it in --missing`,
    )
  })
  const missing = column.notation?.missing
  return { name: column.name, kind: 'numeric', values, ...(missing && { notation: { missing } }) }
}
