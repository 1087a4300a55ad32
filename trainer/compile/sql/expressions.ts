/**
 * Arithmetic and choices that stay shallow however long they get. D1 allows an expression a depth of 100 and a function
 * 32 arguments, and the parser of SQLite before 3.46 holds about 16 nested CASEs.
 */
import type { Dialect } from './dialects.js'

const GROUP = 16

/** Joins the items in groups, and those in groups again. */
function grouped(items: string[], join: (items: string[]) => string): string {
  if (items.length === 1) return items[0]
  const groups = Array.from({ length: Math.ceil(items.length / GROUP) }, (_, k) =>
    items.slice(k * GROUP, (k + 1) * GROUP),
  )
  return grouped(
    groups.map((group) => (group.length > 1 ? join(group) : group[0])),
    join,
  )
}

/** In parentheses if there are several. Long items get a line each. */
export function chain(operator: string, items: string[]): string {
  const gap = items.join('').length > 100 ? '\n      ' : ' '
  return grouped(items, (group) => `(${group.join(`${gap}${operator} `)})`)
}

export const sum = (sql: Dialect, terms: string[]): string => (terms.length > 0 ? chain('+', terms) : sql.number(0))

/** Engines differ on NULL here and in `clamp`, so no value may be NULL. */
export const extreme = (which: string, values: string[]): string =>
  grouped(values, (group) => `${which}(${group.join(', ')})`)

export const clamp = (sql: Dialect, value: string, low: number, high: number): string =>
  `${sql.least}(${sql.number(high)}, ${sql.greatest}(${sql.number(low)}, ${value}))`

export const boundedExp = (sql: Dialect, value: string): string => `exp(${clamp(sql, value, -300, 300)})`

/** e^−x for x ≥ 0. PostgreSQL raises an error where that underflows. */
export const decay = (sql: Dialect, x: string): string =>
  `CASE WHEN ${x} < 700 THEN exp(-(${x})) ELSE ${sql.number(0)} END`

export const noNumber = (sql: Dialect): string => `CAST(NULL AS ${sql.types.double})`

export const asText = (sql: Dialect, value: string): string => `CAST(${value} AS ${sql.types.text})`

/** The first result whose condition holds. */
export function firstOf(cases: [when: string, then: string][], otherwise?: string, subject = ''): string {
  if (cases.length === 0) return otherwise ?? 'NULL'
  const parts = [
    ...cases.map(([when, then]) => `WHEN ${when} THEN ${then}`),
    ...(otherwise ? [`ELSE ${otherwise}`] : []),
  ]
  const gap = parts.join('').length > 100 ? '\n      ' : ' '
  return `CASE${subject && ` ${subject}`}${gap}${parts.join(gap)} END`
}

const FAN = 8

/** Finds which of `count` ordered results applies, in few tests. `upTo(k)` holds if it is result k or an earlier one. */
export function search(count: number, upTo: (k: number) => string, result: (k: number) => string): string {
  function among(first: number, end: number): string {
    if (end - first === 1) return result(first)
    let size = 1
    while (size * FAN < end - first) size *= FAN
    const cases: [string, string][] = []
    let at = first
    for (; at + size < end; at += size) cases.push([upTo(at + size - 1), among(at, at + size)])
    return firstOf(cases, among(at, end))
  }
  return among(0, count)
}

/** The value under a whole number that is sure to be among the keys. */
export function lookUp(key: string, entries: [key: number, value: string][]): string {
  if (entries.every(([, value]) => value === entries[0][1])) return entries[0][1]
  const sorted = [...entries].sort(([a], [b]) => a - b)
  if (sorted.length <= 2 * FAN)
    return firstOf(
      sorted.map(([own, value]) => [String(own), value]),
      undefined,
      key,
    )
  return search(
    sorted.length,
    (k) => `${key} <= ${sorted[k][0]}`,
    (k) => sorted[k][1],
  )
}
