/** The tables that the library's functions take. */
import { InputError } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import { readObjects } from './formats/json.js'
import type { Batch, Records } from './records.js'
import { cellOf, type Table } from './table.js'
import { collect } from './typing/collect.js'

const BATCH_ROWS = 2000

/** What `readTable` gives, or a list of plain objects. */
export type Data = Table | object[]

export const isTable = (data: unknown): data is Table => Array.isArray((data as Table | undefined)?.columns)

export async function toTable(
  data: Data,
  options: ReadOptions,
  source = 'the data',
  signal?: AbortSignal,
): Promise<Table> {
  if (Array.isArray(data)) return collect({ ...readObjects(data, source), signal }, options, [])
  if (isTable(data)) return data
  throw new InputError(`${source} must be a table from readTable or a list of objects`)
}

export function recordsOf(data: Data): Records {
  if (Array.isArray(data)) return readObjects(data, 'the data')
  const { source, unit, columns, lines } = data
  function* batches(): Generator<Batch> {
    for (let from = 0; from < lines.length; from += BATCH_ROWS) {
      const own = [...lines.subarray(from, from + BATCH_ROWS)]
      yield { lines: own, rows: own.map((_, r) => columns.map((column) => cellOf(column, from + r))) }
    }
  }
  const hints = columns.map(({ unusable, notation }) => ({
    unusable,
    ...(notation?.percent === 'fraction' && { percent: true as const }),
  }))
  return { source, unit, names: columns.map(({ name }) => name), hints, batches: batches() }
}
