/** Numbers as people write them: grouped, with a decimal comma, a currency or percent sign, or in brackets. */
import { quote } from '../../shared/errors.js'
import { parseDecimal } from '../../shared/values.js'
import { POWERS_OF_TEN } from '../stats/decimal.js'
import type { Batch } from './records.js'

export type DecimalMark = 'point' | 'comma'

/** The quick path for nearly every cell: up to 15 digits, a sign and a mark. NaN for anything else, such as 007. */
export function parsePlain(text: string, mark: number): number {
  const start = text.charCodeAt(0) === 45 ? 1 : 0
  let digits = 0
  let point = -1
  for (let at = start; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit
    else if (digit + 48 === mark && point < 0 && at > start) point = at
    else return Number.NaN
  }
  const whole = (point < 0 ? text.length : point) - start
  if (whole === 0 || (whole > 1 && text.charCodeAt(start) === 48)) return Number.NaN
  if (text.length - start > 15) return point < 0 || mark !== 46 || whole > 300 ? Number.NaN : Number(text) + 0
  const value = point < 0 ? digits : digits / POWERS_OF_TEN[text.length - point - 1]
  return start ? 0 - value : value
}

const GROUPED = {
  point: /^[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ '’]\d{3})+)(?:\.\d*)?$/,
  comma: /^[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ '’]\d{3})+)(?:,\d*)?$/,
}
const DRESSED = /^(\()?([+-]?) ?(?:(?:US|R|A|C)?\p{Sc} ?)?([+-]?)(\d.*?|[.,]\d.*?) ?(?:\p{Sc}|%)?(\))?(-?)$/u

/** The number as written, signs such as % and $ aside, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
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

/** Digit strings that a number would damage: a leading zero, or more digits than a double keeps. */
export const isCode = (text: string): boolean => /^(0\d+|\d{16,})$/.test(text) && String(Number(text)) !== text

/**
 * Settles the decimal mark from the first rows. A column that could be read either way, as 1,234 can, gets a fault
 * unless the separator or another column decides.
 */
export function detectDecimal(
  { rows }: Batch,
  delimiter: string | undefined,
): { mark: DecimalMark; doubts: Map<number, string> } {
  const votes = { point: 0, comma: 0 }
  const doubts = new Map<number, string>()
  const sample = rows.slice(0, Math.max(50, 20_000 / (rows[0]?.length ?? 1)))
  for (let c = 0; c < (rows[0]?.length ?? 0); c++) {
    const texts = sample.map((row) => row[c]).filter((cell) => typeof cell === 'string' && /\d/.test(cell)) as string[]
    const marked = texts.filter((text) => /[.,]/.test(text))
    if (delimiter !== ';' && !marked.some((text) => text.includes(','))) {
      if (marked.some((text) => !Number.isNaN(parseDecimal(text.trim())))) votes.point++
      continue
    }
    const readable = (mark: DecimalMark): number =>
      marked.filter((text) => !Number.isNaN(parseNumber(text.trim(), mark))).length
    const [point, comma] = [readable('point'), readable('comma')]
    if (Math.max(point, comma) <= marked.length / 2) continue
    if (point !== comma) votes[point > comma ? 'point' : 'comma']++
    else if (delimiter === ';' || delimiter === '\t' || delimiter === '|') {
      doubts.set(
        c,
        `${quote(marked[0].trim())} has either a decimal mark or a thousands separator; say which with --decimal point or --decimal comma`,
      )
    }
  }
  if (votes.point + votes.comma > 0) doubts.clear()
  return { mark: votes.comma > votes.point ? 'comma' : 'point', doubts }
}
