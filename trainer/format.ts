/** Numbers and tables for people to read. */

export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value)
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(digits - 1).replace(/\.?0+e/, 'e')
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)))
}

/** A percentage to a tenth, or finer where that would round a rare class away. */
export function formatShare(share: number): string {
  const rest = Math.min(share, 1 - share)
  return `${Number((100 * share).toFixed(rest > 0 && rest < 1e-3 ? Math.min(6, Math.ceil(-Math.log10(rest)) - 2) : 1))}%`
}

/** One that would round to 0 or 1 is given as a bound, since either would claim certainty. */
export function formatP(p: number, places = 4): string {
  const least = 1 / 10 ** places
  return p < least ? `<${least.toFixed(places)}` : p > 1 - least ? `>${(1 - least).toFixed(places)}` : p.toFixed(places)
}

/** In a sentence: p = 0.0120, or p <0.0001. */
export const statedP = (p: number, places?: number): string => `p ${formatP(p, places).replace(/^(?=\d)/, '= ')}`

export const plural = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`

/** A column's name as it would be typed after a flag. */
export const asArgument = (name: string): string => (/^[\p{L}\d_.]+$/u.test(name) ? name : JSON.stringify(name))

/** Control characters in users' text could steer a terminal or break a line, so they are spelled out. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

/** A titled part of a report, which the terminal and the HTML page each lay out in their own way. */
export interface Section {
  title: string
  notes?: string[]
  /** The first row holds the headings. */
  table?: string[][]
  /** Positions of the columns that hold text rather than numbers. */
  textColumns?: number[]
}

export function layOut({ title, notes = [], table = [], textColumns = [0] }: Section): string {
  const rows = table.map((row) => row.map(printable))
  const widths = rows[0]?.map((_, c) => rows.reduce((most, row) => Math.max(most, row[c].length), 0))
  const lines = rows.map((row) =>
    row.map((cell, c) => (textColumns.includes(c) ? cell.padEnd(widths[c]) : cell.padStart(widths[c]))).join('  '),
  )
  return [printable(title), ...[...lines, ...notes.map(printable)].map((line) => `  ${line}`.trimEnd())].join('\n')
}
