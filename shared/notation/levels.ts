/** Which texts name the same level. */
import type { Notation } from '../model.js'
import { parseDecimal } from '../values.js'

/** Case may matter in a short code, such as the genotype Aa, but not in a word. */
export const isWord = (text: string): boolean => /\p{L}{3}|^no$/iu.test(text)

/** East Asian keyboards also type the ASCII characters at full width. */
export const narrowed = (text: string): string => text.replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))

export const foldCase = (text: string): string => narrowed(text).toLowerCase().replace(/\s+/g, ' ')

/** 1 for true and 0 for false, however they are written; otherwise undefined. */
export const truthOf = (text: string): number | undefined =>
  /^(true|1(\.0+)?)$/i.test(text) ? 1 : /^(false|0(\.0+)?)$/i.test(text) ? 0 : undefined

/** The spelling shared by texts that name one level: `1`, `1.0` and `01`; `YES` and `yes`. */
function levelKey(text: string): string {
  const trimmed = narrowed(text.trim().normalize())
  // Longer digit strings are identifiers that a double would merge.
  const value = trimmed.length <= 15 ? parseDecimal(trimmed) : Number.NaN
  return Number.isNaN(value) ? (isWord(trimmed) ? foldCase(trimmed) : trimmed) : String(value)
}

/** Finds a level by its exact text, or else by its key. Where two levels share a key, only the exact text will do. */
export function levelFinder(levels: string[], aliases: Notation['aliases'] = []): (text: string) => number | undefined {
  const exact = new Map(levels.map((level, code) => [level, code]))
  for (const [text, level] of aliases)
    if (!exact.has(text) && exact.has(level)) exact.set(text, exact.get(level) as number)
  const loose = new Map<string, number | undefined>()
  for (const [text, code] of exact) {
    const key = levelKey(text)
    loose.set(key, loose.has(key) && loose.get(key) !== code ? undefined : code)
  }
  const truths = levels.map(truthOf)
  if (!truths.includes(undefined) && new Set(truths).size === truths.length)
    truths.forEach((truth, code) => {
      for (const key of truth ? ['1', 'true'] : ['0', 'false']) loose.set(key, code)
    })
  return (text) => exact.get(text) ?? exact.get(text.trim().normalize()) ?? loose.get(levelKey(text))
}
