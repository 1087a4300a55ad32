/** Workbooks: xlsx, xls and ods. */

import type { CellObject, Range, WorkBook } from '@e965/xlsx'
import { InputError, quote } from '../../../shared/errors.js'
import { Buffer, loadWorkbooks } from '../../host/index.js'
import { bufferOf } from '../io/bytes.js'
import type { Cell } from '../records.js'
import { clockText, instantText } from './cells.js'
import { batchRows, bytesOf, Damaged, inBatches, type Job, type Step } from './decoding.js'

let library: typeof import('@e965/xlsx')

type Grid = ((CellObject | undefined)[] | undefined)[]
type Style = 'plain' | 'percent' | 'padded' | 'date' | 'clock' | 'duration'

/** Enough rows in the first batch to find the header among them. */
const HEAD_ROWS = 300

function classify(format: string): Style {
  // Two or three places only line numbers up; more are a postal code or the like.
  if (/^0[0 -]{2,}0$/.test(format.replace(/[\\"]/g, ''))) return 'padded'
  const bare = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '')
  if (bare.includes('%')) return 'percent'
  if (!library.SSF.is_date(format)) return 'plain'
  if (bare.includes('[')) return 'duration'
  return /[hs]/i.test(bare) && !/[dy]/i.test(bare) ? 'clock' : 'date'
}

const styles = new Map<CellObject['z'], Style>()

function styleOf({ z: format }: CellObject): Style {
  if (!styles.has(format)) styles.set(format, classify(String(format ?? '')))
  return styles.get(format) as Style
}

/**
 * Turns a workbook's day numbers into days since 1970. Excel counts a 29 February 1900, so the days before it are one
 * lower. It has none before 1900, but the library numbers all earlier dates of an ods file in that way.
 */
function calendarOf(book: WorkBook, { format }: Job): (serial: number) => number {
  if (book.Workbook?.WBProps?.date1904) return (serial) => serial - 24_107
  return (serial) => serial - 25_569 + Number(serial < 60 && (serial >= 1 || format === 'ods'))
}

/** 1 January 10000, in days since 1970. */
const END_OF_DATES = 2_932_897

function cellOf(cell: CellObject | undefined, dayOf: (serial: number) => number): Cell {
  const value = cell?.v
  if (!cell || value === undefined || value === null) return null
  // An error, such as #DIV/0!, is a missing value.
  if (cell.t === 'e') return null
  if (value instanceof Date) return value.toISOString()
  if (typeof value !== 'number') return String(value).trim() || null
  if (!Number.isFinite(value)) throw new Damaged('a number is damaged')
  const style = styleOf(cell)
  if (style === 'padded' && Number.isInteger(value)) return library.SSF.format(cell.z as string, value)
  // A clock of 24:00 or more is hours, unless it is so large as to be a date whose day is hidden.
  if (Math.abs(value) < (style === 'duration' ? 1e5 : style === 'clock' ? 366 : 0))
    return clockText(Math.round(value * 864e5) / 1000)
  const dated = (style === 'date' || style === 'clock') && value > -6e5 && dayOf(value) < END_OF_DATES
  return dated ? instantText(dayOf(value) * 86_400) : value
}

const isFilled = (cell: CellObject | undefined): boolean =>
  typeof cell?.v === 'string' ? cell.v.trim() !== '' : cell?.v !== undefined

/** The first row that holds something, and how far the rows and columns that do so reach. */
function extentOf(grid: Grid): { top: number; height: number; width: number } {
  const extent = { top: -1, height: 0, width: 0 }
  grid.forEach((row, r) => {
    const width = (row?.findLastIndex(isFilled) ?? -1) + 1
    if (width === 0) return
    if (extent.top < 0) extent.top = r
    extent.height = r + 1
    extent.width = Math.max(extent.width, width)
  })
  return extent
}

const ABOUT =
  /^(read[-_ ]?me|about|notes?|info|cover|contents|instructions|legend|metadata|code ?book|(data )?dictionary)$/i

function chooseSheet(book: WorkBook, { source, options: { sheet } }: Job, notes: string[]): string {
  const tabs = book.SheetNames
  const sheets = tabs.filter((name) => book.Sheets[name] && book.Sheets[name]['!type'] !== 'chart')
  if (sheets.length === 0) throw new Damaged('it has no worksheet')
  const names = sheets.map(quote).join(', ')
  if (sheet !== undefined) {
    const chosen = tabs.includes(sheet) ? sheet : tabs[Number(sheet) - 1]
    if (sheets.includes(chosen)) return chosen
    throw new InputError(`${source} has no sheet ${quote(sheet)} with cells; its sheets are ${names}`)
  }
  const extents = new Map(sheets.map((name) => [name, extentOf(book.Sheets[name]['!data'] ?? [])]))
  const filled = sheets.filter((name) => Number(extents.get(name)?.height) > 1)
  const isProse = (name: string): boolean =>
    extents.get(name)?.width === 1 && !book.Sheets[name]['!data']?.some((row) => row?.[0]?.t === 'n')
  const tables = filled.filter((name) => !isProse(name) && !ABOUT.test(name.trim()))
  if (filled.length > 1 && tables.length === 1) {
    notes.push(
      `${source}: the sheet ${quote(tables[0])} was read, and the others taken for notes; --sheet says otherwise`,
    )
    return tables[0]
  }
  if (filled.length > 1)
    throw new InputError(`${source} has several sheets with data (${names}); choose one with --sheet`)
  return filled[0] ?? sheets[0]
}

/** Titles and footnotes that are merged across the table stay one cell, or they would pass for a header or a row. */
function fillMerged(grid: Grid, merges: Range[], { top, height, width }: ReturnType<typeof extentOf>): Range[] {
  const count = (r: number): number => grid[r]?.filter(isFilled).length ?? 0
  const counts = Array.from({ length: 60 }, (_, r) => count(top + r))
  const header = top + counts.findIndex((filled) => filled > 1 && 2 * filled > Math.max(...counts))
  const ranges = merges.filter(
    ({ s, e }) => isFilled(grid[s.r]?.[s.c]) && (s.c === e.c ? e.r >= header : s.r >= header && count(s.r) > 1),
  )
  for (const { s, e } of ranges) {
    const cell = grid[s.r]?.[s.c]
    for (let r = s.r; r <= Math.min(e.r, height - 1); r++) {
      const row = grid[r] ?? []
      for (let c = s.c; c <= Math.min(e.c, width - 1); c++) row[c] = cell
      grid[r] = row
    }
  }
  return ranges
}

const PARSING = { dense: true, cellNF: true, cellText: false, cellHTML: false, cellFormula: false }
const TEXT_BEFORE_RUNS = /(<(\w+:|)(?:is|si)>\s*)(<\2t\b[^<>]*>[^<]*<\/\2t>)(?=\s*<\2r[ >])/g

/** Where a cell has plain text and then formatted runs, the library keeps only the first, so it is made a run too. */
function readXlsx(bytes: Buffer): WorkBook {
  const archive = library.CFB.read(bytes, { type: 'array' })
  for (const file of archive.FileIndex as { name: string; content?: Uint8Array }[]) {
    if (!/\.xml$/i.test(file.name) || !(file.content instanceof Uint8Array)) continue
    const xml = bufferOf(file.content)
    if (xml.includes('<r>') || xml.includes(':r>'))
      file.content = Buffer.from(xml.toString('latin1').replace(TEXT_BEFORE_RUNS, '$1<$2r>$3</$2r>'), 'latin1')
  }
  return (library as unknown as { parse_zip(zip: unknown, options: object): WorkBook }).parse_zip(archive, {
    ...PARSING,
  })
}

export async function* decodeWorkbook(job: Job): AsyncGenerator<Step> {
  library = await loadWorkbooks()
  const bytes = bytesOf(job)
  yield { kind: 'work', cells: 10 * bytes.length }
  const book = job.format === 'xlsx' ? readXlsx(bytes) : library.read(bytes, PARSING)
  const notes: string[] = []
  const sheet = book.Sheets[chooseSheet(book, job, notes)]
  const grid: Grid = sheet['!data'] ?? []
  const extent = extentOf(grid)
  const { top, height, width } = extent
  const merged = fillMerged(grid, sheet['!merges'] ?? [], extent)
  const example = merged[0] && library.utils.encode_range(merged[0])
  if (example) notes.push(`${job.source}: merged cells, such as ${example}, were each given the value of their range`)

  // A column is of percentages if most of its numbers are shown so.
  const votes = new Array<number>(width).fill(0)
  for (const row of grid)
    row?.forEach((cell, c) => {
      if (cell?.t === 'n') votes[c] += styleOf(cell) === 'percent' ? 1 : -1
    })
  yield { kind: 'layout', hints: votes.map((vote) => (vote > 0 ? { percent: true } : undefined)), notes }

  const dayOf = calendarOf(book, job)
  const size = Math.max(batchRows(width), HEAD_ROWS + (job.options.skip ?? 0))
  yield* inBatches(Math.max(0, top), height, size, (r) => votes.map((_, c) => cellOf(grid[r]?.[c], dayOf)))
}
