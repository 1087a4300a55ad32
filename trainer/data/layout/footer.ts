/** Tells notes below a table from its last rows. */

import { type Cell, countFilled, isBlank, textOf } from '../records.js'
import { isFigure } from './headings.js'

const CAPTION = /^((data )?sources?|(foot)?notes?|n\.?b\.?|abbreviations|citation|quelle|fuente|fonte)( \d+)? ?:/i
const MARK = /^([-=_`]{3,}$|[*†‡§]+ ?\p{L}|# |©|copyright |\(\d+ rows?( affected)?\)$|(foot)?notes$)/iu

const isMarked = (text: string): boolean => CAPTION.test(text) || MARK.test(text)
const opening = (row: Cell[]): string => textOf(row.find((cell) => !isBlank(cell)))

/** The rows without a closing block of notes, which in a short file may outnumber the data. */
export function aboveNotes<Row extends Cell[]>(rows: Row[]): Row[] {
  const at = rows.findIndex(
    (row, r) => r > 1 && rows[r - 1].length > 1 && rows[r - 2].length > 1 && isMarked(textOf(row[0])),
  )
  const below = rows.slice(at)
  return at > 0 && below.filter((row) => row.length === 1).length * 2 > below.length && rows.at(-1)?.length === 1
    ? rows.slice(0, at)
    : rows
}

export interface FooterTests {
  /** Surely no data. */
  opens(row: Cell[]): boolean
  /** No data if a footer has opened above it. */
  continues(row: Cell[]): boolean
}

/** A note is known by being unlike what the first column holds in `sample`, the table's first rows. */
export function footerTests(sample: Cell[][], width: number): FooterTests {
  const whole = sample.filter((row) => row.length >= width && countFilled(row) >= Math.min(2, width))
  const firsts = whole.slice(0, Math.max(1, whole.length - 3)).map((row) => textOf(row[0]))
  const figures = firsts.filter(isFigure).length > 0.8 * firsts.length
  const longest = Math.max(0, ...firsts.map((text) => text.length))
  const marksAreData = firsts.some(isMarked)
  const isProse = (text: string): boolean =>
    text.split(/\s+/, 3).length > 2 && /\p{L}{3}/u.test(text) && (figures || text.length > 2 * longest + 10)

  const opens = (row: Cell[]): boolean => {
    const text = opening(row)
    if (whole.length === 0 || marksAreData) return false
    if (width === 1) return figures && isMarked(text) && /\p{L}/u.test(text)
    if (countFilled(row) === 1) return isMarked(text) || (!isBlank(row[0]) && isProse(text))
    // A note with a separator in it falls into several fields.
    return CAPTION.test(textOf(row[0])) && (figures || row.length !== width || row.some(isBlank))
  }
  const continues = (row: Cell[]): boolean => {
    const filled = countFilled(row)
    if (filled === 0 || opens(row)) return true
    const text = textOf(row[0])
    if (width === 1 || text === '' || isFigure(text)) return false
    return filled === 1 || (row.length !== width && (figures || isProse(text) || isMarked(text)))
  }
  return { opens, continues }
}
