/** All that differs between the engines. Every other file writes SQL that the four of them read alike. */
import { InputError, quote } from '../../../shared/errors.js'
import type { DialectName } from '../../options/compile.js'

export interface Dialect {
  title: string
  types: { double: string; text: string }
  /** A user's name and text, quoted. */
  name(name: string): string
  text(text: string): string
  /** A double. Three of the engines would read a plain 0.1 as a decimal. */
  number(value: number): string
  /** A number that is compared with a double, which may need no type of its own. */
  threshold(value: number): string
  least: string
  greatest: string
  /** A column of any numeric type as a double, with NaN as NULL. A 4-byte float stands for its shortest decimal, as in `predict`. */
  readNumber(column: string): string
  /** The same for a column that may also be boolean. */
  readFlag(column: string): string
  /** A date or a timestamp as whole milliseconds since 1970. Without a zone it is UTC. */
  readDate(column: string): string
  /** Absent where there is no such type. */
  isBoolean?(column: string): string
  /** Whether any column can hold text, which the three readers above then give as NULL. */
  untyped?: true
  /** The number that a text spells, or NULL. */
  numberIn(text: string): string
  trim(text: string): string
  /** Whether a level's code, from −1 up to `count` − 1, is one of `codes`, where an IN list of them would be slow. */
  hasCode?(value: string, codes: number[], count: number): string | undefined
  /** Stops the query with a message. It has the type of a double. */
  fail(message: string): string
  /** Ends a step of the query, so that the engine does not copy its expressions into every place that uses them. */
  fence: string
  mostColumns: number
  mostNameBytes?: number
  /** Names with the same key are one column to the engine, even in quotes. */
  nameKey(name: string): string
}

const doubled = (mark: string, text: string): string => mark + text.replaceAll(mark, mark + mark) + mark

const standardName = (name: string): string => doubled('"', name)

const asciiLower = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase())

/** Control characters go by their codes, since clients and editors change them. So do backslashes, which a setting may make escapes. */
const standardText =
  (character: string) =>
  (text: string): string => {
    const parts = text
      .split(/([\p{Cc}\\])/u)
      .flatMap((part, k) => (k % 2 ? [`${character}(${part.charCodeAt(0)})`] : part ? [doubled("'", part)] : []))
    return parts.length > 1 ? `(${parts.join(' || ')})` : (parts[0] ?? "''")
  }

const suffixed = (value: number, suffix: string): string => (/e/.test(String(value)) ? String(value) : value + suffix)

/** SQLite may round a literal twice, and so miss a double by one bit where the literal is nearly midway between two. */
function sqliteNumber(value: number): string {
  const [mantissa, exponent] = value.toExponential().split('e')
  const digits = BigInt(mantissa.replace('.', ''))
  const places = mantissa.replace(/^-?\d\.?/, '').length
  const nudged = (by: bigint): number => Number(`${digits * (10n ** 18n + by)}e${Number(exponent) - places - 18}`)
  if (nudged(1n) !== nudged(-1n)) return value.toExponential(17)
  return Number.isInteger(value) ? suffixed(value, '.0') : String(value)
}

/** With a longer exponent or more digits, PostgreSQL's cast could overflow, which is an error. */
const DECIMAL = "'^[+-]?([0-9]{1,40}([.][0-9]{0,40})?|[.][0-9]{1,40})([eE][+-]?[0-9]{1,2})?$'"

const duckdbNumber = (column: string): string =>
  `nullif(CASE WHEN typeof(${column}) ~ 'FLOAT|DECIMAL.*' THEN ${column}::VARCHAR::DOUBLE ELSE ${column}::DOUBLE END, 'NaN'::DOUBLE)`

/** DuckDB makes a list of five or more into a join, which every row goes through whether or not it reaches that split. */
function duckdbHasCode(value: string, codes: number[], count: number): string | undefined {
  if (codes.length < 5) return undefined
  const bits = new Array<number>(count + 1).fill(0)
  for (const code of codes) bits[code + 1] = 1
  return `get_bit('${bits.join('')}'::BIT, ${value} + 1) = 1`
}

const duckdb: Dialect = {
  title: 'DuckDB',
  types: { double: 'DOUBLE', text: 'VARCHAR' },
  name: standardName,
  text: standardText('chr'),
  number: (value) => suffixed(value, 'e0'),
  threshold: (value) => suffixed(value, 'e0'),
  least: 'least',
  greatest: 'greatest',
  readNumber: duckdbNumber,
  readFlag: duckdbNumber,
  isBoolean: (column) => `typeof(${column}) = 'BOOLEAN'`,
  readDate: (column) => `round(epoch(${column}) * 1000)`,
  numberIn: (text) => `CASE WHEN ${text} ~ ${DECIMAL} THEN ${text}::DOUBLE END`,
  trim: (text) => `trim(${text}, E' \\t\\r\\n')`,
  hasCode: duckdbHasCode,
  fail: (message) => `error(${message})`,
  fence: '',
  mostColumns: Number.POSITIVE_INFINITY,
  nameKey: asciiLower,
}

const POSTGRES_NAME_BYTES = 63

const postgres: Dialect = {
  title: 'PostgreSQL',
  types: { double: 'float8', text: 'text' },
  name: standardName,
  text: standardText('chr'),
  number: (value) => `${value}::float8`,
  threshold: String,
  least: 'least',
  greatest: 'greatest',
  readNumber: (column) =>
    `nullif(CASE WHEN pg_typeof(${column}) = 'real'::regtype THEN ${column}::text::float8 ELSE ${column}::float8 END, 'NaN')`,
  readFlag: (column) =>
    `nullif(CASE ${column}::text WHEN 'true' THEN 1 WHEN 'false' THEN 0 ELSE ${column}::text::float8 END, 'NaN')`,
  isBoolean: (column) => `pg_typeof(${column}) = 'boolean'::regtype`,
  readDate: (column) => `round(extract(epoch FROM ${column}) * 1000)::float8`,
  numberIn: (text) => `CASE WHEN ${text} ~ ${DECIMAL} THEN ${text}::float8 END`,
  trim: (text) => `btrim(${text}, E' \\t\\r\\n')`,
  // Plain SQL cannot raise an error, but a failed cast quotes its text.
  fail: (message) => `CAST(${message} AS float8)`,
  fence: 'OFFSET 0',
  mostColumns: 1664,
  mostNameBytes: POSTGRES_NAME_BYTES,
  nameKey: (name) => name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(POSTGRES_NAME_BYTES)).read),
}

/** The comparison turns a text into a number only if all of it is one. A bare cast would read "NA" as 0. */
const sqliteNumberIn = (value: string): string =>
  `CASE WHEN ${value} = CAST(${value} AS NUMERIC) THEN CAST(${value} AS REAL) END`

const sqlite: Dialect = {
  title: 'SQLite',
  types: { double: 'REAL', text: 'TEXT' },
  name: standardName,
  text: standardText('char'),
  number: sqliteNumber,
  threshold: sqliteNumber,
  least: 'min',
  greatest: 'max',
  readNumber: sqliteNumberIn,
  readFlag: (column) =>
    `CASE lower(${column}) WHEN 'true' THEN 1.0 WHEN 'false' THEN 0.0 ELSE ${sqliteNumberIn(column)} END`,
  readDate: (column) =>
    `CASE WHEN ${column} GLOB '????-??-??*' THEN round((julianday(${column}) - 2440587.5) * 86400000) END`,
  untyped: true,
  numberIn: sqliteNumberIn,
  trim: (text) => `trim(${text}, char(32, 9, 13, 10))`,
  // Plain SQL cannot raise an error, but a bad JSON path is quoted in one.
  fail: (message) => `json_extract('{}', ${message})`,
  fence: 'LIMIT -1 OFFSET 0',
  mostColumns: 2000,
  nameKey: asciiLower,
}

const sparkNumber = (column: string): string =>
  `nullif(CASE WHEN typeof(${column}) = 'float' THEN CAST(CAST(${column} AS STRING) AS DOUBLE) ELSE CAST(${column} AS DOUBLE) END, CAST('NaN' AS DOUBLE))`

const spark: Dialect = {
  title: 'Spark SQL',
  types: { double: 'DOUBLE', text: 'STRING' },
  name(name) {
    if (/\$\{/.test(name)) throw new InputError(`Spark would take part of ${quote(name)} for a variable; rename it`)
    return doubled('`', name)
  },
  // Spark substitutes variables even within quotes, so a dollar sign is escaped too.
  text: (text) =>
    `'${text.replace(/[\p{Cc}\\'$]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)}'`,
  number: (value) => `${value}D`.toUpperCase(),
  threshold: (value) => `${value}D`.toUpperCase(),
  least: 'least',
  greatest: 'greatest',
  readNumber: sparkNumber,
  readFlag: sparkNumber,
  isBoolean: (column) => `typeof(${column}) = 'boolean'`,
  // A plain cast would put a date, or a time without a zone, in the session's zone.
  readDate: (column) =>
    `unix_millis(CASE typeof(${column}) WHEN 'timestamp' THEN CAST(${column} AS TIMESTAMP) ELSE to_timestamp(concat(CAST(${column} AS STRING), CASE typeof(${column}) WHEN 'date' THEN ' 00:00:00Z' ELSE 'Z' END)) END)`,
  numberIn: (text) => `CASE WHEN ${text} RLIKE ${DECIMAL} THEN CAST(${text} AS DOUBLE) END`,
  trim: (text) => `btrim(${text}, ' \\t\\r\\n')`,
  fail: (message) => `raise_error(${message})`,
  fence: '',
  mostColumns: Number.POSITIVE_INFINITY,
  nameKey: (name) => name.toLowerCase(),
}

function withoutNul(text: string): string {
  if (text.includes('\0')) throw new InputError(`SQL cannot hold the NUL character in ${quote(text)}; remove it`)
  return text
}

export function dialectOf(name: DialectName): Dialect {
  const dialect = { duckdb, postgres, sqlite, spark }[name]
  return { ...dialect, name: (own) => dialect.name(withoutNul(own)), text: (own) => dialect.text(withoutNul(own)) }
}
