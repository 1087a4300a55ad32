/** A grid's stream of rows, cut by line. */
import { type Batch, type Cell, isBlank, type Records } from '../records.js'

export function linesWhere({ rows, lines }: Batch, holds: (line: number, row: Cell[]) => boolean): Batch {
  const kept = lines.map((line, r) => holds(line, rows[r]))
  return { rows: rows.filter((_, r) => kept[r]), lines: lines.filter((_, r) => kept[r]) }
}

/** A sheet's rows from its first to its last, with a row of no cells for each that is blank. */
export async function* sheetRows(grid: Records['batches'], skipFooter: number): AsyncGenerator<Batch> {
  let held: Batch = { rows: [], lines: [] }
  let last: number | undefined
  for await (const { rows, lines } of grid) {
    for (let r = 0; r < rows.length; r++) {
      if (rows[r].every(isBlank)) continue
      for (let line = last === undefined ? lines[r] : last + 1; line <= lines[r]; line++) {
        held.rows.push(line === lines[r] ? rows[r] : [])
        held.lines.push(line)
      }
      last = lines[r]
    }
    const end = (last ?? 0) - skipFooter
    yield linesWhere(held, (line) => line <= end)
    held = linesWhere(held, (line) => line > end)
  }
}

/** Enough of the rows below `skip` to tell the layout. */
export async function readTop(stream: AsyncIterator<Batch>, skip: number): Promise<Batch> {
  let top: Batch = { rows: [], lines: [] }
  for (let filled = 0; filled < 22; ) {
    const next = await stream.next()
    if (next.done) break
    const { rows, lines } = linesWhere(next.value, (line) => line > skip)
    top = { rows: top.rows.concat(rows), lines: top.lines.concat(lines) }
    for (let r = 0; r < rows.length && filled < 22; r++) if (!rows[r].every(isBlank)) filled++
  }
  return top
}
