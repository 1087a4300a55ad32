/** Finds the header in a grid of cells, from a delimited file or a worksheet, and names the columns. */
import { InputError } from '../../../shared/errors.js'
import type { ReadOptions } from '../../options/reading.js'
import { listOf } from '../../options/spec.js'
import {
  type Batch,
  type Cell,
  checkNames,
  countFilled,
  type Hint,
  isBlank,
  type Records,
  textOf,
  unnamed,
} from '../records.js'
import { bodyRows } from './body.js'
import { aboveNotes } from './footer.js'
import { linesWhere, readTop, sheetRows } from './grid.js'
import { countSubheadings, holdsData, joinHeadings, mayBeUnits, surveyHeader } from './headings.js'

type Origin = Pick<Records, 'source' | 'unit' | 'delimiter'>

export function mostCommon(values: number[]): number {
  const counts = new Map<number, number>()
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1)
  return [...counts].reduce(
    (best, entry) => (entry[1] > best[1] || (entry[1] === best[1] && entry[0] > best[0]) ? entry : best),
    [0, 0],
  )[0]
}

/** Titles fill one cell, or less than half of what the rows below them fill. */
function findHeader(rows: Cell[][]): number {
  const sample = aboveNotes(rows.slice(0, 60))
  const widest = Math.max(...sample.map(countFilled))
  const usualLength = mostCommon(sample.map((row) => row.length))
  const header = sample.findIndex((row) => {
    const count = countFilled(row)
    if (count > 1 && String(row[0]).startsWith('#') && row.length !== usualLength) return false
    return count >= Math.min(2, widest) && 2 * count > Math.min(widest, usualLength)
  })
  return usualLength === 1 ? 0 : Math.max(0, header)
}

interface Heading {
  names: string[]
  /** The header's first row, as written. */
  cells?: Cell[]
  line: number
  /** The first line that may hold data. */
  dataLine: number
}

function absentHeading(
  { rows, lines }: Batch,
  { source, unit }: Origin,
  skip: number | undefined,
  notes: string[],
): Heading {
  const width = mostCommon(aboveNotes(rows.slice(0, 60)).map((row) => row.length))
  // A sparse first row may well be data, so only a lone cell on a short line is a title.
  const at = skip === undefined ? rows.findIndex((row) => row.length === width || countFilled(row) > 1) : 0
  if (at > 0) notes.push(`${source}: the text above ${unit} ${lines[at]} was passed over; --skip says otherwise`)
  return {
    names: Array.from({ length: width }, (_, c) => `V${c + 1}`),
    line: lines[at],
    dataLine: at > 0 ? lines[at] : 0,
  }
}

function readHeading({ rows, lines }: Batch, { source, unit }: Origin, options: ReadOptions, notes: string[]): Heading {
  const { skip, headerRows } = options
  const found = skip === undefined ? findHeader(rows) : 0
  const survey = headerRows === 1 ? undefined : surveyHeader(rows, found)
  // A row of group names is sparse enough to pass for a title, but belongs to a header of several rows.
  const grouped =
    found > 0 &&
    (headerRows ?? 1) > 1 &&
    countFilled(rows[found - 1]) > 1 &&
    rows[found - 1].length === rows[found].length
  const at = survey?.at ?? (grouped ? found - 1 : found)
  const height = headerRows ?? survey?.height ?? 1
  const place = `${source}, ${unit} ${lines[at]}`
  const lastLine = lines[Math.min(at + height, lines.length) - 1]
  if (at > 0) notes.push(`${place} was taken as the header, and the text above it passed over; --skip says otherwise`)
  if (survey && headerRows === undefined) {
    notes.push(
      `${source}, ${unit}s ${lines[at]} to ${lastLine} were taken as a survey's header; --header-rows says otherwise`,
    )
  }

  const header = joinHeadings(rows.slice(at, at + height))
  const body = rows.slice(at + height, at + height + 199)
  // R writes row names without a heading for them.
  const rowNames =
    body.length > 1 &&
    body.every((row) => row.length === header.length + 1) &&
    new Set(body.map((row) => row[0])).size === body.length &&
    body.some((row) => !isBlank(row[header.length]))
  if (rowNames) {
    header.unshift('')
    notes.push(`${place} has one name fewer than the rows have fields, so the first field was taken as a row name`)
  }
  while (header.at(-1) === '' && body.every((row) => isBlank(row[header.length - 1] ?? null))) header.pop()

  if (headerRows === undefined && !survey) {
    const missing = listOf(options.missing)
    const texts = body.filter((row) => row.length >= header.length).map((row) => header.map((_, c) => textOf(row[c])))
    const isData = skip === undefined ? holdsData(header, texts, missing) : 'no'
    if (isData === 'perhaps')
      notes.push(
        `${place} was taken as the header, though it looks like data; pass --no-header if it is data, or --header-rows 1 if it is the header`,
      )
    if (isData === 'yes') {
      throw new InputError(
        `${place} holds data, not column names; pass --no-header to name the columns V1, V2 and so on, or --header-rows 1 if it is the header`,
      )
    }
    const more = countSubheadings(texts, missing)
    if (more > 0) {
      const second = lines[at + 1]
      throw new InputError(
        `${source}, ${unit} ${second} looks like more of the header, such as units; pass --header-rows ${more + 1} to read it so, --skip ${second - 1} if it alone holds the names, or --header-rows 1 if it is data`,
      )
    }
    if (mayBeUnits(texts, missing)) {
      notes.push(
        `${source}, ${unit} ${lines[at + 1]} holds no number and was read as a row of missing values; pass --header-rows 2 if it holds units, or --header-rows 1 if it is data`,
      )
    }
  }
  return {
    names: header.map((name, c) => name || unnamed(c)),
    cells: rows[at],
    line: lines[at],
    dataLine: lastLine + 1,
  }
}

/** A delimited grid comes without the lines of `--skip-footer`; a sheet comes whole. */
export async function withHeader(
  grid: Records['batches'],
  origin: Origin,
  options: ReadOptions,
  notes: string[],
): Promise<Records> {
  const { source, unit, delimiter } = origin
  const { skip, skipFooter, noHeader } = options
  if (noHeader && options.headerRows !== undefined) {
    throw new InputError('--no-header and --header-rows contradict each other; pass one of them')
  }
  const stream = (async function* (): AsyncGenerator<Batch> {
    yield* unit === 'row' ? sheetRows(grid, skipFooter ?? 0) : grid
  })()
  const top = await readTop(stream, skip ?? 0)
  const filled = linesWhere(top, (_, row) => !row.every(isBlank))
  if (filled.rows.length === 0) {
    const where = skip ? ' below --skip' : skipFooter ? ' above --skip-footer' : ''
    throw new InputError(`${source} is empty${where}; it needs a header and rows of data`)
  }
  const { names, cells, line, dataLine } = noHeader
    ? absentHeading(filled, origin, skip, notes)
    : readHeading(filled, origin, options, notes)
  const hints: (Hint | undefined)[] = []
  checkNames(names, `${source}, ${unit} ${line}`, notes, hints)

  async function* below(): AsyncGenerator<Batch> {
    try {
      yield linesWhere(top, (own) => own >= dataLine)
      yield* stream
    } finally {
      await stream.return(undefined)
    }
  }
  const sample = linesWhere(filled, (own) => own >= dataLine).rows.slice(0, 200)
  const layout = { source, unit, width: names.length, header: cells, line, sample, skipFooter }
  return { source, unit, delimiter, names, hints, blankRowsAreSpacing: true, batches: bodyRows(below(), layout, notes) }
}
