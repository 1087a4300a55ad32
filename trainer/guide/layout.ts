/** Space-separated tables that R's read.table reads. */

/** From this version on, GUIDE writes class probabilities where it used to write counts. */
export const LATER_LAYOUT = 30

export type Field = string | number | null | undefined

export const quoted = (text: string): string => `"${text.replaceAll('"', '\\"')}"`

/** A name goes bare, as GUIDE writes it, unless that would break the row. */
export const word = (text: string): string => (/^[^\s"'#\\]+$/.test(text) ? text : quoted(text))

const field = (value: Field): string =>
  value === null || value === undefined || Number.isNaN(value) ? 'NA' : String(value).replace(/^(-?)Infinity$/, '$1Inf')

export const layOutRows = (rows: Field[][]): string => rows.map((row) => `${row.map(field).join(' ')}\n`).join('')
