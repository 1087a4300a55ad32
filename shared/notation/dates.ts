/** Dates as spreadsheets and statistics packages write them. */
import { parseIsoDate } from '../values.js'

export type DateOrder = 'dmy' | 'mdy'

const MONTHS = 'january february march april may june july august september october november december'.split(' ')
const CLOCK = /(?:[T :]|, )(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?([ap]m)?$/i

const monthOf = (word: string): number => 1 + MONTHS.findIndex((month) => month.startsWith(word.toLowerCase()))

function dayParts(text: string, order: DateOrder): (string | number)[] | undefined {
  let parts = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text)
  if (parts) return [parts[1], parts[3], parts[4]]
  parts = /^(\d\d?)([-/])(\d\d?)\2(\d{4}|\d\d)$/.exec(text)
  if (parts) return order === 'dmy' ? [parts[4], parts[3], parts[1]] : [parts[4], parts[1], parts[3]]
  // With dots the day always comes first.
  parts = /^(\d\d?)\.(\d\d?)\.(\d{4})$/.exec(text) ?? /^(\d\d)\.(\d\d)\.(\d\d)$/.exec(text)
  if (parts) return [parts[3], parts[2], parts[1]]
  parts = /^(\d\d?)[- ]?([a-z]{3,9})[- ]?(\d{4}|\d\d)$/i.exec(text)
  if (parts) return [parts[3], monthOf(parts[2]), parts[1]]
  parts = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})$/i.exec(text)
  return parts ? [parts[3], monthOf(parts[1]), parts[2]] : undefined
}

/** A month or a quarter, as its first day: 2020-01, 01/2020, Jan-20, January 2020, 2020 Q1. */
function periodParts(text: string): (string | number)[] | undefined {
  let parts = /^([12]\d{3})[-/M](\d\d)$/.exec(text)
  if (parts) return [parts[1], parts[2], 1]
  parts = /^(\d\d?)[-/]([12]\d{3})$/.exec(text)
  if (parts) return [parts[2], parts[1], 1]
  parts = /^([a-z]{3,9})[- ']?(\d{4}|\d\d)$/i.exec(text)
  if (parts) return [parts[2], monthOf(parts[1]), 1]
  parts = /^([12]\d{3})[- ]?Q([1-4])$/.exec(text.replace(/^(Q\d)[- ](\d{4})$/, '$2$1'))
  return parts ? [parts[1], 3 * Number(parts[2]) - 2, 1] : undefined
}

/** A year alone, as a trial records a date that is only partly known. */
export const isYear = (text: string): boolean => /^(1[89]|2[01])\d\d$/.test(text)

export const isPeriod = (text: string): boolean => periodParts(text) !== undefined

/** Days since 1970, or NaN. Two-digit years run from 1930 to 2029, as in Excel. */
export function parseDate(text: string, order: DateOrder): number {
  if (isYear(text)) return parseIsoDate(`${text}-01-01`)
  if (text.length < 6 || text.length > 40) return Number.NaN
  const iso = parseIsoDate(text)
  if (!Number.isNaN(iso)) return iso
  const clock = CLOCK.exec(text)
  const parts = dayParts(clock ? text.slice(0, clock.index) : text, order) ?? periodParts(text)
  if (!parts) return Number.NaN
  const [year, month, day] = parts.map((part) => String(part).padStart(2, '0'))
  const century = year.length > 2 ? '' : Number(year) < 30 ? '20' : '19'
  const hour = clock?.[4] ? (Number(clock[1]) % 12) + (/p/i.test(clock[4]) ? 12 : 0) : clock?.[1]
  return parseIsoDate(`${century}${year}-${month}-${day}${clock ? `T${hour}:${clock[2]}${clock[3] ?? ''}` : ''}`)
}

/** The order that reads more of the texts, `either` if both read as many yet disagree, or nothing if it is moot. */
export function orderOf(texts: string[]): DateOrder | 'either' | undefined {
  let lead = 0
  let differ = false
  for (const text of texts) {
    if (!/^\d\d?[-/]\d/.test(text)) continue
    const [dmy, mdy] = [parseDate(text, 'dmy'), parseDate(text, 'mdy')]
    lead += Number(Number.isNaN(mdy)) - Number(Number.isNaN(dmy))
    differ ||= !Object.is(dmy, mdy)
  }
  return lead > 0 ? 'dmy' : lead < 0 ? 'mdy' : differ ? 'either' : undefined
}

export const ambiguousDate = (text: string): string =>
  `"${text}" could have the day or the month first; say which with --date-order dmy or --date-order mdy`
