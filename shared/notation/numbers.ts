/** Numbers as people write them: grouped, with a decimal comma, a sign or unit, in brackets, or as a time of day. */
import type { Notation } from '../model.js'
import { parseDecimal } from '../values.js'

export type DecimalMark = 'point' | 'comma'

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === 'point' ? 'comma' : 'point')

const GROUPED = {
  point: /^[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ '’]\d{3})+)(?:\.\d*)?$/,
  comma: /^[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ '’]\d{3})+)(?:,\d*)?$/,
}
const DRESSED = /^(\()?([+-]?) ?(?:(?:US|R|A|C)?\p{Sc} ?)?([+-]?)(\d.*?|[.,]\d.*?) ?(?:\p{Sc}|%)?(\))?(-?)$/u

/** The number as written, signs such as % and $ aside, or NaN. */
function parseNumber(text: string, mark: DecimalMark): number {
  if (text.length > 64) return mark === 'point' ? parseDecimal(text) : Number.NaN
  const parts = DRESSED.exec(text.normalize('NFKC').replace(/[−–]/g, '-'))
  if (!parts || !parts[1] !== !parts[5] || [parts[1], parts[2], parts[3], parts[6]].filter(Boolean).length > 1)
    return Number.NaN
  let digits = GROUPED[mark].test(parts[4]) ? parts[4].replace(mark === 'point' ? /[, '’]/g : /[. '’]/g, '') : parts[4]
  if (mark === 'comma') digits = digits.includes('.') ? '' : digits.replace(',', '.')
  // Fortran writes D for the exponent.
  const value = parseDecimal(digits.replace(/(?<=\.\d+)d(?=[+-]\d+$)/i, 'e'))
  return parts[1] || parts[6] || parts[2] === '-' || parts[3] === '-' ? 0 - value : value
}

export const BOUND = /^([<>≤≥])=? ?(?=[\d.,])/

export const currencyOf = (text: string): string | undefined => /\p{Sc}/u.exec(text)?.[0]

const DAYS = /^(-?\d+) days?,?(?: \+?|$)/
// More than three digits of hours need their seconds, or a code such as 2024:01 would pass for a time.
const CLOCK = /^(-?)(\d{1,3}|\d+(?=:.*:)):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?$/i

/** Hours, from 13:15, 13:15:30, 1:15 PM or a duration such as 2 days 01:30:00; or NaN. */
export function parseClock(text: string): number {
  const [before = '', days = 0] = DAYS.exec(text) ?? []
  const [, sign, hours, minutes, seconds = 0, half] = CLOCK.exec(text.slice(before.length) || (before && '0:00')) ?? []
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours)
  return (86_400 * Number(days) + (sign ? -1 : 1) * (3600 * hour + 60 * Number(minutes) + Number(seconds))) / 3600
}

export function formatClock(hours: number): string {
  if (hours < 0) return `-${formatClock(-hours)}`
  const seconds = Math.floor(3600 * hours + 1e-6)
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])]
  return parts.map((part) => String(part).padStart(2, '0')).join(':')
}

/** Times a power of ten, without the rounding that makes 0.07 × 100 exceed 7. */
export const shifted = (value: number, places: number): number => {
  if (!Number.isFinite(value)) return value
  const [digits, exponent] = value.toExponential().split('e')
  return Number(`${digits}e${Number(exponent) + places}`)
}

/** What a trimmed text means in a column of this notation, or NaN. */
export function numberIn(text: string, mark: DecimalMark, { percent, unit, clock, bounds }: Notation): number {
  if (clock && /:|day/.test(text)) return parseClock(text)
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity
  const currency = currencyOf(text)
  if (currency && unit && currency !== unit) return Number.NaN
  const bound = bounds && BOUND.exec(text)
  const bare = text.slice(bound ? bound[0].length : 0, unit && text.endsWith(unit) ? -unit.length : undefined)
  const value = parseNumber(bare.trim(), mark) / (bound && bounds === 'half' && '<≤'.includes(bound[1]) ? 2 : 1)
  return percent === 'fraction' && text.includes('%') ? shifted(value, -2) : value
}

/** The one mark under which a text is a number, `either` if the two give different numbers, or else nothing. */
export function markOf(text: string, notation: Notation): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(text)) return undefined
  const [point, comma] = [numberIn(text, 'point', notation), numberIn(text, 'comma', notation)]
  if (Object.is(point, comma)) return undefined
  return Number.isNaN(comma) ? 'point' : Number.isNaN(point) ? 'comma' : 'either'
}

export const ambiguousNumber = (text: string): string =>
  `"${text}" has either a decimal mark or a thousands separator; say which with --decimal point or --decimal comma`
