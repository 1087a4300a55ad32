/** Finds the header in a grid of cells, from a delimited file or a worksheet, and holds the rows to its width. */
import { InputError } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import { type Batch, type Cell, checkNames, isBlank, peekBatch, type Records, unnamed } from './records.js'

const filled = (row: Cell[]): number => row.reduce<number>((count, cell) => count + (isBlank(cell) ? 0 : 1), 0)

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
  const sample = rows.slice(0, 60)
  const widest = Math.max(...sample.map(filled))
  const usualLength = mostCommon(sample.map((row) => row.length))
  const header = sample.findIndex((row) => {
    const count = filled(row)
    if (count > 1 && String(row[0]).startsWith('#') && row.length !== usualLength) return false
    return count >= Math.min(2, widest) && 2 * count > Math.min(widest, usualLength)
  })
  return usualLength === 1 ? 0 : Math.max(0, header)
}

export async function withHeader(
  grid: Records['batches'],
  { source, unit, delimiter }: Pick<Records, 'source' | 'unit' | 'delimiter'>,
  options: ReadOptions,
  notes: string[],
): Promise<Records> {
  const { skip } = options
  const { first, all } = await peekBatch(grid)
  const at = skip === undefined ? findHeader(first.rows) : first.lines.findIndex((line) => line > skip)
  if (!first.rows[at])
    throw new InputError(`${source} is empty${skip ? ' below --skip' : ''}; it needs a header and rows of data`)
  const headerLine = first.lines[at]
  const place = `${source}, ${unit} ${headerLine}`
  if (at > 0 && skip === undefined)
    notes.push(`${place} was taken as the header, and the text above it passed over; --skip says otherwise`)

  const header = first.rows[at].map((cell) =>
    String(cell ?? '')
      .trim()
      .normalize(),
  )
  const body = first.rows.slice(at + 1, at + 200)
  if (
    header.some((name) => /^-?\d*\.\d+$/.test(name)) &&
    header.filter((name) => /^-?[\d.]+$/.test(name)).length * 2 >= header.length
  ) {
    throw new InputError(
      `${place} holds data, not column names; add a header, or describe the file in a description file`,
    )
  }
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
  const names = checkNames(
    header.map((name, position) => name || unnamed(position)),
    place,
  )

  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of all) {
      const { rows, lines } =
        batch === first ? { rows: first.rows.slice(at + 1), lines: first.lines.slice(at + 1) } : batch
      for (let r = 0; r < rows.length; r++) {
        const row = rows[r]
        if (row.length === names.length || (row.length > names.length && row.slice(names.length).every(isBlank))) {
          if (
            row[0] !== first.rows[at][0] ||
            !names.every((_, c) => row[c] === first.rows[at][c]) ||
            names.length === 1
          )
            continue
          throw new InputError(`${source}, ${unit} ${lines[r]} repeats the header; remove it`)
        }
        throw new InputError(
          `${source}, ${unit} ${lines[r]} has ${row.length} fields, but the header on ${unit} ${headerLine} has ${names.length}; quote values that hold the separator, remove notes, or set --delimiter or --skip`,
        )
      }
      yield { rows, lines }
    }
  }
  return { source, unit, delimiter, names, batches: batches() }
}
