import { choice, type OptionsOf, orElse, text, texts, toggle, whole } from './spec.js'

export const readingSpecs = {
  missing: texts('CODE', "texts that mean missing, in place of the usual ones; '' leaves only empty cells"),
  categorical: texts('NAME', 'columns to treat as categories even if they hold numbers or dates'),
  delimiter: text('CHAR', 'field separator: one character, tab or space (default: detected)'),
  decimal: choice(['point', 'comma'], 'decimal mark (default: detected)'),
  dateOrder: choice(['dmy', 'mdy'], 'order of day and month in dates such as 01/02/2024 (default: detected)'),
  bounds: choice(['limit', 'half'], 'read a value such as <0.1 as its limit, or as half of an upper limit'),
  spelling: choice(
    ['merge', 'keep'],
    'whether levels that differ only in case, spacing or punctuation are one (default: words are, by case)',
  ),
  encoding: text('NAME', 'text encoding, such as shift_jis (default: UTF-8, UTF-16 or Windows-1252, detected)'),
  skip: whole(0, 1e6, 'lines above the header (default: detected)'),
  headerRows: whole(1, 20, 'rows that the header takes up, such as 2 with a row of units (default: detected)'),
  noHeader: toggle('the first row is data; the columns are named V1, V2 and so on'),
  skipFooter: whole(0, 1e6, 'lines of notes below the table (default: detected)'),
  totals: choice(['drop', 'keep'], 'leave out rows of totals and subtotals, or take them as data'),
  sheet: text('NAME', 'worksheet of an xlsx file, by name or number; needed when several hold data'),
  maxUnpacked: orElse(whole(1, 1e6, 'most megabytes that a compressed file may unpack to'), 2048),
}

export type ReadOptions = OptionsOf<typeof readingSpecs>
