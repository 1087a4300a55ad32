/** Writes rows in every format that needs no R. Values are numbers, texts, booleans, dates or null. */
import { gzipSync } from 'node:zlib'
import * as sheets from '@e965/xlsx'
import { tableFromArrays, tableToIPC, utf8 } from '@uwdata/flechette'
import { zipSync } from 'fflate'
import { parquetWriteBuffer } from 'hyparquet-writer'
import writeXlsx from 'write-excel-file/node'

type Writer = (rows: object[]) => Promise<Buffer | string>

const namesOf = (rows: object[]): string[] => [...new Set(rows.flatMap(Object.keys))]

function gridOf(rows: object[]): unknown[][] {
  const names = namesOf(rows)
  return [names, ...rows.map((row) => names.map((name) => (row as Record<string, unknown>)[name] ?? null))]
}

/** A typed column that mixes numbers and texts is written as text. */
function columnsOf(rows: object[]): [string, unknown[]][] {
  return namesOf(rows).map((name) => {
    const values = rows.map((row) => (row as Record<string, unknown>)[name] ?? null)
    const mixed = new Set(values.filter((value) => value !== null).map((value) => typeof value)).size > 1
    return [name, mixed ? values.map((value) => (value === null ? null : String(value))) : values]
  })
}

const jsonLines = (rows: object[]): string => rows.map((row) => `${JSON.stringify(row)}\n`).join('')

const workbook =
  (bookType: 'xls' | 'ods'): Writer =>
  async (rows) => {
    const sheet = sheets.utils.aoa_to_sheet(gridOf(rows), { dense: true, UTC: true })
    const book = sheets.utils.book_new(sheet, 'data')
    // Without a table of strings xls cuts text at 255 characters; with one, writing is slow.
    const bookSST = rows.some((row) => Object.values(row).some((value) => String(value).length > 255))
    return sheets.write(book, { type: 'buffer', bookType, bookSST, compression: true })
  }

const arrow =
  (format: 'file' | 'stream'): Writer =>
  async (rows) => {
    const columns = columnsOf(rows)
    // Text would otherwise be written as a dictionary, which declares it a factor.
    const texts = columns.filter(([, values]) => values.some((value) => typeof value === 'string'))
    const types = Object.fromEntries(texts.map(([name]) => [name, utf8()]))
    return Buffer.from(tableToIPC(tableFromArrays(Object.fromEntries(columns), { types }), { format }) as Uint8Array)
  }

export const WRITERS: Record<string, Writer> = {
  json: async (rows) => JSON.stringify(rows),
  'json by column': async (rows) => JSON.stringify(Object.fromEntries(columnsOf(rows))),
  jsonl: async (rows) => jsonLines(rows),
  gzip: async (rows) => gzipSync(jsonLines(rows)),
  zip: async (rows) => Buffer.from(zipSync({ 'data.jsonl': Buffer.from(jsonLines(rows)) }, { level: 1 })),
  xlsx: (rows) => writeXlsx(gridOf(rows) as never, { dateFormat: 'yyyy-mm-dd' }).toBuffer(),
  xls: workbook('xls'),
  ods: workbook('ods'),
  parquet: async (rows) => {
    const columnData = columnsOf(rows).map(([name, data]) => ({ name, data }))
    return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: Math.max(1, rows.length) }))
  },
  feather: arrow('file'),
  'arrow stream': arrow('stream'),
}
