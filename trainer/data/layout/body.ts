/** Streams the rows below a header: holds them to its width, keeps blank rows in place and leaves out a footer. */
import { InputError } from '../../../shared/errors.js'
import { type Batch, type Block, type Cell, isBlank, type Records, textOf } from '../records.js'
import { footerTests } from './footer.js'

export interface BodyLayout extends Pick<Records, 'source' | 'unit'> {
  width: number
  /** The header as written, if there is one. */
  header?: Cell[]
  /** Where the header, or else the first row, is. */
  line: number
  /** The first rows of data. */
  sample: Cell[][]
  skipFooter?: number
}

/** No footer is longer, which bounds what is held back. */
const LONGEST_FOOTER = 1000

const part = ({ rows, lines }: Batch, start: number, end?: number): Batch => ({
  rows: rows.slice(start, end),
  lines: lines.slice(start, end),
})

const isHeader = (row: Cell[], { header, width }: BodyLayout): boolean =>
  row.every((cell, c) => c >= width || cell === header?.[c])

/** If each name is also a value in other rows, a row of them all is data too. */
function namesAreLevels(layout: BodyLayout): boolean {
  const others = layout.sample.filter((row) => !isHeader(row, layout))
  return !!layout.header?.every((name, c) => others.some((row) => row[c] === name))
}

/** `lastLine` is known once the rows are the file's last. */
function fitRows({ rows, lines }: Batch, layout: BodyLayout, lastLine?: number): Batch {
  const { source, unit, width, header, skipFooter = 0 } = layout
  const fitted: Batch = { rows: [], lines: [] }
  for (let r = 0; r < rows.length; r++) {
    let row = rows[r]
    if (row.length !== width && row.every(isBlank)) {
      if (unit === 'line' && width > 1 && row.length < 2) continue
      row = new Array<Cell>(width).fill(null)
    } else if (row.length < width || (row.length > width && !row.slice(width).every(isBlank))) {
      const footer = lastLine === undefined ? '--skip-footer' : `--skip-footer ${skipFooter + lastLine - lines[r] + 1}`
      throw new InputError(
        `${source}, ${unit} ${lines[r]} has ${row.length} fields, but ${header ? `the header on ${unit} ${layout.line}` : 'the table'} has ${width}; quote values that hold the separator, set --delimiter or --skip, or pass ${footer} if notes begin here`,
      )
    } else if (header && width > 1 && row[0] === header[0] && isHeader(row, layout) && !namesAreLevels(layout)) {
      throw new InputError(`${source}, ${unit} ${lines[r]} repeats the header; remove it`)
    }
    fitted.rows.push(row)
    fitted.lines.push(lines[r])
  }
  return fitted
}

export async function* bodyRows(
  grid: AsyncIterable<Batch>,
  layout: BodyLayout,
  notes: string[],
): AsyncGenerator<Batch> {
  const { source, unit, width } = layout
  const { opens, continues } = footerTests(layout.sample, width)
  // Rows that could be the end of the file's data wait until a row of data follows them.
  let held: Batch = { rows: [], lines: [] }
  const word = layout.header?.findIndex((cell) => !/^[-\d.]*$/.test(textOf(cell))) ?? 0
  // A block holds no notes if it ends in data, and not the header again if it lacks one of the header's words.
  const isAllData = ({ columns, rowCount }: Block): boolean =>
    columns.length === width &&
    !continues(
      columns.map(({ values, pointers, texts }) => texts[pointers[rowCount - 1] - 1] ?? values[rowCount - 1]),
    ) &&
    (!layout.header || columns[word]?.texts.includes(String(layout.header[word])) === false)
  for await (const next of grid) {
    if (next.block && held.rows.length === 0 && isAllData(next.block)) {
      yield next
      continue
    }
    const batch =
      held.rows.length === 0 ? next : { rows: held.rows.concat(next.rows), lines: held.lines.concat(next.lines) }
    const earliest = Math.max(0, batch.rows.length - LONGEST_FOOTER)
    let end = batch.rows.length
    while (end > earliest && (continues(batch.rows[end - 1]) || batch.rows[end - 1].length < width)) end--
    held = part(batch, end)
    yield fitRows(held.rows.length === 0 ? batch : part(batch, 0, end), layout)
  }

  const { rows, lines } = held
  const last = rows.findLastIndex((row) => !row.every(isBlank))
  const lastLine = last < 0 ? undefined : lines[last] + rows[last].map(textOf).join('').split('\n').length - 1
  const lastData = rows.findLastIndex((row) => !continues(row))
  const start = layout.skipFooter === undefined ? rows.findIndex((row, r) => r > lastData && opens(row)) : -1
  if (start >= 0) {
    const where = start === last ? `${unit} ${lines[start]} was` : `${unit}s ${lines[start]} to ${lines[last]} were`
    notes.push(`${source}, ${where} passed over as notes below the table; --skip-footer says otherwise`)
  }
  // Blank rows above a footer only set it off, and empty lines at the end are no rows.
  const footed = start >= 0 || Boolean(layout.skipFooter)
  let end = start < 0 ? rows.length : start
  while (end > 0 && (footed ? rows[end - 1].every(isBlank) : rows[end - 1].length === 0)) end--
  if (end > 0) yield fitRows(part(held, 0, end), layout, unit === 'line' ? lastLine : lines[last])
}
