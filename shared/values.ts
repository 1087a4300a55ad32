/** How text becomes a number or a date in its plain form. `notation` has the others. */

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

/** The code of a level that training never saw. A missing value is NaN. */
export const UNSEEN = -1

/** Whole powers by multiplication, which every JavaScript engine rounds alike. */
export function integerPower(base: number, power: number): number {
  let result = 1
  for (let k = Math.abs(power); k > 0; k--) result *= base
  return power < 0 ? 1 / result : result
}

export const withinPeriod = (value: number, period: number): number => value - period * Math.floor(value / period)
