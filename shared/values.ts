/** How text becomes a number, a date or a level. Training and prediction share these rules. */

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/
export const DAY = 86_400_000

/** A finite decimal number, or NaN. Unlike `Number`, it refuses hexadecimal, blanks and Infinity. */
export function parseDecimal(text: string): number {
  const value = DECIMAL.test(text) ? Number(text) : Number.NaN
  return Number.isFinite(value) ? value : Number.NaN
}

/** Days since 1970 for an ISO 8601 date or time, or NaN. A time without a zone is UTC. */
export function parseIsoDate(text: string): number {
  const parts = ISO_DATE.exec(text)
  if (!parts) return Number.NaN
  const [year, month, day, hour, minute, second, zoneHours, zoneMinutes] = parts.slice(1).map((part) => +(part ?? 0))
  const midnight = new Date(0)
  midnight.setUTCFullYear(year, month - 1, day)
  if (midnight.getUTCMonth() !== month - 1 || hour > 24 || minute > 59 || second >= 61) return Number.NaN
  const zone = zoneHours * 60 + (parts[7]?.startsWith('-') ? -zoneMinutes : zoneMinutes)
  return (midnight.getTime() + Math.round(((hour * 60 + minute - zone) * 60 + second) * 1000)) / DAY
}

export function formatDate(days: number): string {
  const date = new Date(Math.round(days * DAY))
  return Number.isNaN(date.getTime()) ? String(days) : date.toISOString().replace(/T00:00:00\.000Z|\.000(?=Z)/, '')
}

/** The spelling shared by texts that name one level: `1`, `1.0` and `01`; `TRUE` and `true`. */
export function levelKey(text: string): string {
  const trimmed = text.trim()
  // Longer digit strings are identifiers that a double would merge.
  const value = trimmed.length <= 15 ? parseDecimal(trimmed) : Number.NaN
  if (!Number.isNaN(value)) return String(value)
  return /^(true|false)$/i.test(trimmed) ? trimmed.toLowerCase() : trimmed.normalize()
}

/** The code of a level that training never saw. A missing value is NaN. */
export const UNSEEN = -1

/** Finds a level by its exact text, or else by its key. */
export function levelFinder(levels: string[]): (text: string) => number | undefined {
  const exact = new Map(levels.map((level, code) => [level, code]))
  const loose = new Map(levels.map((level, code) => [levelKey(level), code] as const).reverse())
  return (text) => exact.get(text) ?? loose.get(levelKey(text))
}

/** Whole powers by multiplication, which every JavaScript engine rounds alike. */
export function integerPower(base: number, power: number): number {
  let result = 1
  for (let k = Math.abs(power); k > 0; k--) result *= base
  return power < 0 ? 1 / result : result
}
