/** How one file writes its missing values and numbers. */
import type { ReadOptions } from '../options/reading.js'
import { listOf } from '../options/spec.js'
import type { DateOrder } from './dates.js'
import { type DecimalMark, detectDecimal } from './numbers.js'
import type { Batch, Records } from './records.js'

const USUAL_MISSING = ['NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NaN', 'nan', 'NaT', 'NULL', 'null', '\\N', '.', '?']

/** These could be real levels, so they mean missing only among numbers or dates. */
const MISSING_AMONG_NUMBERS = /^(none|na|n\/a|n\.a\.|nan|null|-+|–|—|#(div\/0!|value!|num!|null!|ref!|name\?))$/i

export interface Conventions {
  missingCodes: string[]
  isMissing(text: string, amongNumbers: boolean): boolean
  mark: DecimalMark
  /** By column, why its numbers could be read two ways. */
  doubts: Map<number, string>
  dateOrder?: DateOrder
}

export function conventionsOf(
  records: Records,
  first: Batch,
  options: ReadOptions,
  fallback = USUAL_MISSING,
): Conventions {
  const declared =
    options.missing === undefined ? records.described && [records.described.missingCode] : listOf(options.missing)
  const missingCodes = (declared ?? fallback).map((code) => code.trim()).filter(Boolean)
  const codes = new Set(['', ...missingCodes])
  const lenient = !declared && USUAL_MISSING.every((code) => codes.has(code))
  const mark = options.decimal ?? (records.described && 'point')
  return {
    missingCodes,
    isMissing: (text, amongNumbers) => codes.has(text) || (amongNumbers && lenient && MISSING_AMONG_NUMBERS.test(text)),
    ...(mark ? { mark, doubts: new Map() } : detectDecimal(first, records.delimiter)),
    dateOrder: options.dateOrder,
  }
}
