/** Decides what each column is for: options first, then a description file, then the column's contents. */

import { InputError, quote } from '../../shared/errors.js'
import { asCategorical, asNumeric, type Column, ROLES, type Role, type Table } from '../data/table.js'
import { LIMITS } from '../limits.js'
import { findName } from '../options/names.js'
import { listOf } from '../options/spec.js'
import type { Options } from '../options/training.js'
import { countOf } from '../stats/order.js'

export interface Assigned {
  column: Column
  role: Role
  /** Why it was excluded, if the user did not ask for that. */
  reason?: string
  period?: number
}

export interface Roles {
  all: Assigned[]
  /** Columns with a role, in the order the user listed them. */
  having(role: Role): Column[]
  subject?: Column
  group?: Column
  entry?: Column
  order?: Column
}

const ROLE_OPTIONS = { target: 'd', time: 't', treatment: 'r', weight: 'w', offset: 'z', exposure: 'z' } as const
const INDEX_NAME = /^(unnamed: \d+|\.\.\.1|id|index|row[ _.]?(id|names?|number)?|__index_level_\d+__)$/i

/** Names such as PassengerId, patient_id and Record ID. */
const ID_NAME = /(\p{Ll}I[dD]|[ _.][iI][dD])$/u

function excludedBecause(column: Column, rowCount: number): string | undefined {
  if (column.unusable) return column.unusable
  if (column.kind === 'categorical') {
    const filled = rowCount - countOf(column.codes, -1)
    const unique = column.levels.length
    if (unique === rowCount && INDEX_NAME.test(column.name)) return 'it looks like a row label'
    if (column.fault || filled < 20) return undefined
    if (unique > 0.9 * filled) return 'it looks like an identifier: nearly every row has its own level'
    return unique > Math.max(100, 0.6 * filled)
      ? `it looks like an identifier: its ${filled} values have ${unique} levels`
      : undefined
  }
  if (column.values.every(Number.isNaN)) return 'it is empty'
  const isIndex =
    (INDEX_NAME.test(column.name) || (ID_NAME.test(column.name) && rowCount >= 20)) &&
    column.values.every(Number.isInteger) &&
    new Set(column.values).size === rowCount
  return isIndex ? 'it looks like a row number' : undefined
}

function requestedRoles(table: Table, options: Options): Map<number, Role> {
  const names = table.columns.map((column) => column.name)
  const requested = new Map<number, Role>()
  const request = (name: string, role: Role): void => {
    const position = findName(name, names, table.source)
    const earlier = requested.get(position)
    if (earlier && earlier !== role)
      throw new InputError(`${quote(names[position])} is given two roles, ${earlier} and ${role}; keep one`)
    requested.set(position, role)
  }
  for (const [option, role] of Object.entries(ROLE_OPTIONS)) {
    for (const name of listOf(options[option as keyof typeof ROLE_OPTIONS])) request(name, role)
  }
  for (const name of [
    ...listOf(options.exclude),
    ...listOf(options.subject),
    ...listOf(options.count),
    ...listOf(options.entry),
  ])
    request(name, 'x')
  // Leaving out a name leaves out the columns that repeat it.
  for (const { name, repeats } of table.columns)
    if (
      repeats &&
      listOf(options.exclude).includes(repeats) &&
      !Object.hasOwn(options.role ?? {}, name) &&
      !requested.has(names.indexOf(name))
    )
      request(name, 'x')
  for (const [name, letter] of Object.entries(options.role ?? {})) {
    const role = letter.toLowerCase() as Role
    if (!ROLES.includes(role))
      throw new InputError(`--role ${name}=${letter}: the role must be one of ${ROLES.join(' ')}`)
    request(name, role)
  }
  for (const name of Object.keys(options.period ?? {})) request(name, 'p')
  for (const name of listOf(options.group)) if (!requested.has(findName(name, names, table.source))) request(name, 'x')
  return requested
}

function periodOf({ columns, description, source }: Table, position: number, options: Options): number {
  const names = columns.map(({ name }) => name)
  const given = Object.entries(options.period ?? {}).find(([name]) => findName(name, names, source) === position)
  const period = Number(given?.[1] ?? description?.periods?.[position])
  if (period > 0 && Number.isFinite(period) && columns[position].kind !== 'date') return period
  throw new InputError(
    `${quote(names[position])} is periodic, so it must hold numbers and have a positive period, as in --period ${names[position]}=24`,
    'invalid_option',
  )
}

/** A flag follows its variable, and is left out with it. */
function checkFlags(all: Assigned[], source: string): void {
  all.forEach((own, position) => {
    const before = all[position - 1]?.role ?? '-'
    if (own.role !== 'm' || 'bcnps'.includes(before)) return
    if (!'fix'.includes(before))
      throw new InputError(
        `${source}: ${quote(own.column.name)} has role m, so it must come right after the predictor whose missing values it explains; move it, or give it role c`,
      )
    Object.assign(own, { role: 'x', reason: 'the column that it flags does not split' })
  })
}

/** `original` is the table before its counts were expanded, where an identifier still looks like one. */
export function assignRoles(table: Table, options: Options, original = table): Roles {
  const names = table.columns.map((column) => column.name)
  const requested = requestedRoles(table, options)
  const categorical = new Set(listOf(options.categorical).map((name) => findName(name, names, table.source)))
  // A target, time or other role named in the options replaces the one in the description file.
  const retired = Object.entries(ROLE_OPTIONS).flatMap(([option, role]): Role[] => (option in options ? [role] : []))

  const all = table.columns.map((raw, position): Assigned => {
    const described = table.description?.roles[position]
    let role = requested.get(position) ?? (described && retired.includes(described) ? 'x' : described)
    const declared = categorical.has(position)
    if (declared && !requested.has(position) && !'bdimr'.includes(role ?? '-')) role = 'c'
    if (role === 'x') return { column: raw, role }
    const reason = role ? undefined : excludedBecause(original.columns[position], original.rowCount)
    if (reason) return { column: raw, role: 'x', reason }
    if (raw.unusable)
      throw new InputError(
        `${table.source}: ${quote(raw.name)} cannot be used because ${raw.unusable}; write it as plain numbers, dates or text, or name it in --exclude`,
      )
    const wanted = declared || 'bcimr'.includes(role ?? '-')
    if (
      raw.fault &&
      !wanted &&
      !(role === 'd' && options.family === 'classification' && raw.kind === 'categorical' && raw.levels.length <= 20)
    ) {
      throw new InputError(raw.fault)
    }
    role ??= raw.kind !== 'categorical' ? 'n' : options.nodeModel === 'ancova' ? 'b' : 'c'
    const column = 'efnpstwz'.includes(role)
      ? asNumeric(table, raw)
      : wanted
        ? {
            ...asCategorical(raw, table.rowCount),
            note: raw.note?.includes('--spelling') ? raw.note : undefined,
            fault: undefined,
          }
        : raw
    if (column.kind === 'categorical' && column.levels.length > LIMITS.levels) {
      throw new InputError(
        `${table.source}: ${quote(raw.name)} has ${column.levels.length} levels, over the limit of ${LIMITS.levels}; group them, or name it in --exclude`,
      )
    }
    return role === 'p' ? { column, role, period: periodOf(table, position, options) } : { column, role }
  })
  checkFlags(all, table.source)

  const order = [...requested.keys(), ...all.keys()]
  const having = (role: Role): Column[] =>
    [...new Set(order.filter((position) => all[position].role === role))].map((position) => all[position].column)
  for (const option of ['treatment', 'weight', 'offset'] as const) {
    const columns = having(ROLE_OPTIONS[option])
    if (columns.length > 1)
      throw new InputError(
        `${table.source}: ${columns.map(({ name }) => quote(name)).join(' and ')} are both the ${option}; keep one`,
      )
  }
  const [subject, group, entry, inTime] = [options.subject, options.group, options.entry, options.order].map((name) =>
    name === undefined ? undefined : table.columns[findName(name, names, table.source)],
  )
  const outcome = all.find(({ column, role }) => column.name === inTime?.name && (role === 'd' || role === 't'))
  if (outcome)
    throw new InputError(
      `${table.source}: ${quote(outcome.column.name)} is part of the response, so it cannot order the rows; give --order the date on which each row's predictors were known`,
      'invalid_option',
      'order',
    )
  return { all, having, subject, group, entry, order: inTime }
}
