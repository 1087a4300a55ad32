/** Which texts and numbers mean missing. */
import type { Notation } from '../model.js'
import { parseDecimal } from '../values.js'

export const USUAL_MISSING = ['NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'NaT', 'NULL', 'null', '\\N', '.', '?']

/** These could be real levels, so they mean missing only among numbers or dates, and only beside the usual codes. */
const AMONG_NUMBERS = /^(none|na|n\/a|n\.a\.|nan|null|-+|–|—|#(div\/0!|value!|num!|null!|ref!|name\?))$/i

export interface MissingRule {
  /** Closed ranges. A code that is a number is missing however it is written. */
  ranges: [number, number][]
  isNumber(value: number): boolean
  /** For a trimmed text in a column of numbers or dates, and in one of levels. */
  amongNumbers(text: string): boolean
  amongLevels(text: string): boolean
}

export function missingRule(missingCodes: string[], { missing = [] }: Pick<Notation, 'missing'> = {}): MissingRule {
  const codes = new Set(['', ...missingCodes])
  const lenient = USUAL_MISSING.every((code) => codes.has(code))
  const numbers = missingCodes.map(parseDecimal).filter(Number.isFinite)
  const ranges = [...numbers.map((code): [number, number] => [code, code]), ...missing]
  const isNumber = (value: number): boolean => ranges.some((range) => value >= range[0] && value <= range[1])
  return {
    ranges,
    isNumber,
    amongNumbers: (text) => codes.has(text) || (lenient && AMONG_NUMBERS.test(text)),
    // With a leading zero it is another code: 099 is not 99.
    amongLevels: (text) =>
      codes.has(text) || (ranges.length > 0 && !/^0\d/.test(text) && isNumber(parseDecimal(text.replace(',', '.')))),
  }
}
