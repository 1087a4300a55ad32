/** Excel workbooks. */

import { unzipSync } from 'fflate'
import readWorkbook from 'read-excel-file/node'
import { InputError, quote } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import { tooLargeUnpacked } from './bytes.js'
import { toCell } from './cells.js'
import { withHeader } from './header.js'
import { type Batch, isBlank, type Records } from './records.js'

/** A sheet is parsed whole, into objects several times the size of its XML. */
const MOST_MEGABYTES = 400

export async function readXlsx(
  bytes: Buffer,
  source: string,
  options: ReadOptions & { maxUnpacked: number },
  notes: string[],
): Promise<Records> {
  const unreadable = (): never => {
    throw new InputError(
      `${source} is a zip file but not a readable xlsx workbook; unpack it, or save it again from the spreadsheet`,
    )
  }
  let size = 0
  try {
    const filter = ({ originalSize }: { originalSize: number }): boolean => {
      size += originalSize / 2 ** 20
      return false
    }
    unzipSync(bytes, { filter })
  } catch {
    unreadable()
  }
  if (size > options.maxUnpacked) throw tooLargeUnpacked(source, options.maxUnpacked)
  if (size > MOST_MEGABYTES)
    throw new InputError(
      `${source} unpacks to more than the ${MOST_MEGABYTES} MB allowed for a workbook; save the sheet as CSV`,
    )

  const sheets = await readWorkbook(bytes).catch(unreadable)
  const names = sheets.map(({ sheet }) => quote(sheet)).join(', ')
  const filled = sheets.filter(({ data }) => data.length > 1)
  if (options.sheet === undefined && filled.length > 1)
    throw new InputError(`${source} has several sheets with data (${names}); choose one with --sheet`)
  const chosen =
    options.sheet === undefined
      ? (filled[0] ?? sheets[0])
      : (sheets.find(({ sheet }) => sheet === options.sheet) ?? sheets[Number(options.sheet) - 1])
  if (!chosen) throw new InputError(`${source} has no sheet ${quote(options.sheet)}; its sheets are ${names}`)

  const batch: Batch = { rows: [], lines: [] }
  chosen.data.forEach((values, r) => {
    const row = values.map((value, c) => toCell(value, () => `${source}, row ${r + 1}, column ${c + 1}`))
    if (row.every(isBlank)) return
    batch.rows.push(row)
    batch.lines.push(r + 1)
  })
  return withHeader([batch], { source, unit: 'row' }, options, notes)
}
