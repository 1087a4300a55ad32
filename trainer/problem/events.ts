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

const listed = (levels: string[]): string => levels.slice(0, 6).map(quote).join(', ') || 'nothing'

const asCodes = (column: Column): CategoricalColumn =>
  asCategorical(column, column.kind === 'categorical' ? column.codes.length : column.values.length)

function levelNamed({ levels, notation, name }: CategoricalColumn, code: string, flag: string): number {
  const level = levelFinder(levels, notation?.aliases)(code)
  if (level !== undefined) return level
  throw new InputError(
    `${flag} ${quote(code)} never occurs in ${quote(name)}, which holds ${listed(levels)}`,
    'invalid_option',
  )
}

function indicatorOf({ codes }: CategoricalColumn, isEvent: (level: number) => boolean): Float64Array {
  const indicator = sharedFloats(codes.length)
  for (let row = 0; row < codes.length; row++)
    indicator[row] = codes[row] < 0 ? Number.NaN : Number(isEvent(codes[row]))
  return indicator
}

const levelsOfCauses = (column: CategoricalColumn, causes: string[]): number[] =>
  causes.map((code, c) => levelNamed(column, code, c === 0 ? '--event' : '--competing'))

/** An indicator for each cause. The event of interest is first, and every code that is not listed is censoring. */
export function causeIndicators(column: Column, causes: string[], notes: string[]): Float64Array[] {
  const own = asCodes(column)
  const named = levelsOfCauses(own, causes)
  const twice = named.findIndex((level, c) => named.indexOf(level) < c)
  if (twice >= 0)
    throw new InputError(
      `${quote(causes[twice])} is named twice in --event and --competing; name each code once`,
      'invalid_option',
    )
  const [event, ...competing] = named.map((level) => own.levels[level])
  const censored = own.levels.filter((_, level) => !named.includes(level))
  notes.push(
    `in ${quote(own.name)}, ${quote(event)} is the event of interest, ${listed(competing)} competes with it, and ${listed(censored)} is censored`,
  )
  return named.map((cause) => indicatorOf(own, (level) => level === cause))
}

/** The codes that are none of the causes, if there are several and one of them may be an event. */
export function censoringCodes(column: Column, causes: string[]): string[] | undefined {
  const own = asCodes(column)
  const named = levelsOfCauses(own, causes)
  const others = own.levels.filter((_, level) => !named.includes(level))
  return others.length > 1 && !others.every((level) => CENSORED.test(level)) ? others : undefined
}

export function eventIndicator(
  column: Column,
  event: string | undefined,
  place: (row: number) => string,
  notes: string[],
): Float64Array {
  const own = asCodes(column)
  const { levels, codes, name, notation } = own
  const named = event === undefined ? undefined : levelNamed(own, event, '--event')
  const codeOf = new Map(notation?.aliases?.map(([code, label]) => [label, code]))
  const spellings = levels.map((level) =>
    EVENT.test(level) || CENSORED.test(level) ? level : (codeOf.get(level) ?? level),
  )
  const isEvent = spellings.map((level, code) => (named === undefined ? EVENT.test(level) : code === named))
  const odd =
    named === undefined ? codes.findIndex((code) => code >= 0 && !isEvent[code] && !CENSORED.test(spellings[code])) : -1
  if (odd >= 0) {
    const level = levels[codes[odd]]
    const [first, ...others] = levels
      .filter((_, code) => !CENSORED.test(spellings[code]))
      .sort((a, b) => +EVENT.test(b) - +EVENT.test(a))
    const example =
      levels.length > 2 && others.length > 0
        ? `; with a survival time, list other kinds of event too, as in --event ${first} --competing ${others.slice(0, 5)}`
        : `, as in --event ${level}`
    throw new InputError(
      `${place(odd)}: ${quote(level)} is not an event code; use 1 for an event and 0 for censoring, or name the event's code${example}`,
    )
  }
  if (named !== undefined || levels.some((level) => !/^[01]/.test(level))) {
    notes.push(
      `in ${quote(name)}, ${listed(levels.filter((_, code) => isEvent[code]))} is an event and ${listed(levels.filter((_, code) => !isEvent[code]))} is censored`,
    )
  }
  return indicatorOf(own, (level) => isEvent[level])
}
