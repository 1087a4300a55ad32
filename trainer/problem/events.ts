/** Reads an event indicator however it is coded, or refuses with the option that settles it. */
import { InputError, quote } from '../../shared/errors.js'
import { levelFinder } from '../../shared/notation/levels.js'
import { asCategorical, type CategoricalColumn, type Column, type Table } from '../data/table.js'
import { sharedFloats } from '../stats/memory.js'

const EVENT = /^(1|1\.0+|true|yes|dead|died|death|deceased|event|failed)$/i
const CENSORED = /^(0|0\.0+|false|no|alive|living|censored|censor)$/i

export const meansEvent = (level: string): boolean => EVENT.test(level)

/** R's `Surv` takes a column of only 1 and 2 to mean censored and event. */
export const impliedEvent = (column: Column): string | undefined =>
  column.kind === 'numeric' &&
  !MEANS_CENSORED.test(column.name) &&
  column.values.includes(2) &&
  column.values.every((value) => value === 1 || value === 2 || Number.isNaN(value))
    ? '2'
    : undefined

/** CDISC's CNSR is 0 for an event. Columns named cens or censor are found coded either way. */
const MEANS_CENSORED = /^(cnsr\d*|(is[_. ]?)?(right[_. ]?)?censored)$/i
const MAY_MEAN_CENSORED = /^(cens|censor|censoring)([_. ]?(flag|ind|indicator|status))?$|[_. ](cnsr|censored)$/i

/** Without `--event`, a column's name may say that its 1 is not the event. In a description file it always is. */
export function checkEventName(table: Table, column: Column, notes: string[]): void {
  const { name } = column
  const sure = MEANS_CENSORED.test(name) && !table.description
  if (!MEANS_CENSORED.test(name) && !MAY_MEAN_CENSORED.test(name)) return
  const { levels } = asCategorical(column, table.rowCount)
  if (!levels.every((level) => /^(\d+|true|false|yes|no|y|n)$/i.test(level))) return
  const [no = '0', yes = '1'] = [/^(0|false|no|n)$/i, /^(1|true|yes|y)$/i].map((word) =>
    levels.find((level) => word.test(level)),
  )
  if (sure)
    throw new InputError(
      `${table.source}: by its name, ${quote(name)} marks the censored rows and not the events; give --event ${no} if so, or --event ${yes} if ${yes} is an event`,
    )
  notes.push(`in ${quote(name)}, ${yes} was taken for an event; if it means censored, give --event ${no}`)
}

export function eventIndicator(
  column: Column,
  event: string | undefined,
  place: (row: number) => string,
  notes: string[],
): Float64Array {
  const rowCount = column.kind === 'categorical' ? column.codes.length : column.values.length
  const { levels, codes, name, notation }: CategoricalColumn = asCategorical(column, rowCount)
  const listed = (chosen: string[]): string => chosen.slice(0, 6).map(quote).join(', ') || 'nothing'
  const named = event === undefined ? undefined : levelFinder(levels, notation?.aliases)(event)
  if (event !== undefined && named === undefined) {
    throw new InputError(
      `--event ${quote(event)} never occurs in ${quote(name)}, which holds ${listed(levels)}`,
      'invalid_option',
    )
  }
  const codeOf = new Map(notation?.aliases?.map(([code, label]) => [label, code]))
  const spellings = levels.map((level) =>
    EVENT.test(level) || CENSORED.test(level) ? level : (codeOf.get(level) ?? level),
  )
  const isEvent = spellings.map((level, code) => (named === undefined ? EVENT.test(level) : code === named))
  const odd =
    named === undefined ? codes.findIndex((code) => code >= 0 && !isEvent[code] && !CENSORED.test(spellings[code])) : -1
  if (odd >= 0) {
    const level = levels[codes[odd]]
    throw new InputError(
      `${place(odd)}: ${quote(level)} is not an event code; use 1 for an event and 0 for censoring, or name the event's code, as in --event ${level}`,
    )
  }
  if (named !== undefined || levels.some((level) => !/^[01]/.test(level))) {
    notes.push(
      `in ${quote(name)}, ${listed(levels.filter((_, code) => isEvent[code]))} is an event and ${listed(levels.filter((_, code) => !isEvent[code]))} is censored`,
    )
  }
  const indicator = sharedFloats(rowCount)
  codes.forEach((code, row) => {
    indicator[row] = code < 0 ? Number.NaN : Number(isEvent[code])
  })
  return indicator
}
