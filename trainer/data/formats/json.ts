/** Rows given as objects: the caller's own, a JSON array, or JSON Lines. */

import { InputError, quote } from '../../../shared/errors.js'
import { parseJsonExactly } from '../../../shared/json.js'
import type { Peeked } from '../io/bytes.js'
import { checkWholeText } from '../io/heap.js'
import { countLines, isArrayOfRows } from '../io/text.js'
import { type Batch, checkNames, type Records } from '../records.js'
import { toCell } from './cells.js'
import type { Hints } from './decoding.js'
import { cutArray } from './json-array.js'

const BATCH_ROWS = 2000

interface Objects {
  rows: unknown[]
  lines: number[]
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** Columns are the keys in order of first appearance, so `names` may grow while the batches are read. */
function tabulator(
  source: string,
  unit: Records['unit'],
): { names: string[]; hints: Hints; tabulate(objects: Objects): Batch } {
  const names: string[] = []
  const hints: Hints = []
  const positions = new Map<string, number>()
  const tabulate = ({ rows, lines }: Objects): Batch => ({
    lines,
    rows: rows.map((row, r) => {
      const place = (): string => `${source}, ${unit} ${lines[r]}`
      if (!isObject(row))
        throw new InputError(`${place()}: ${quote(row)} is not a row; give an object of values by name`)
      const cells = new Array(names.length).fill(null)
      for (const key of Object.keys(row)) {
        if (!positions.has(key)) {
          positions.set(key, names.push(key.trim().normalize()) - 1)
          if (r > 0 || names.length % 1000 === 1) checkNames(names, place(), [], hints)
        }
        const c = positions.get(key) as number
        cells[c] = toCell(row[key], hints, c)
      }
      if (r === 0) checkNames(names, place(), [], hints)
      return cells
    }),
  })
  return { names, hints, tabulate }
}

export function readObjects(rows: unknown[], source: string): Records {
  const { names, hints, tabulate } = tabulator(source, 'row')
  function* batches(): Generator<Batch> {
    for (let from = 0; from < rows.length; from += BATCH_ROWS) {
      const some = rows.slice(from, from + BATCH_ROWS)
      yield tabulate({ rows: some, lines: some.map((_, r) => from + r + 1) })
    }
  }
  return { source, unit: 'row', names, hints, batches: batches(), streamsNames: true }
}

function parseJson(text: string, source: string, firstLine: number): unknown {
  try {
    return parseJsonExactly(text)
  } catch (error) {
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? text.trimEnd().length)
    const line = firstLine + countLines(text.slice(0, position))
    throw new InputError(
      `${source}, line ${line}: not valid JSON (${(error as Error).message.replace(/ at position \d+.*/, '').slice(0, 100)}); correct it`,
    )
  }
}

const isIndex = (key: string): boolean => /^-?\d+$|^\d{4}-\d\d/.test(key)

function ofOneType(values: unknown[]): boolean {
  return new Set(values.flatMap((value) => (value === null ? [] : typeof value))).size <= 1
}

/** Whether an object of objects holds rows by their index, and not columns by their name. */
function isByIndex(entries: [string, unknown][], keys: string[], source: string, notes: string[]): boolean {
  if (keys.every(isIndex)) return false
  if (entries.every(([key]) => isIndex(key))) return true
  const inner = entries.map(([, value]) => value as Record<string, unknown>)
  if (!inner.every((own) => ofOneType(Object.values(own))))
    return keys.every((key) => ofOneType(inner.map((own) => own[key])))
  if (entries.length > keys.length)
    notes.push(
      `${source} was read as ${entries.length} columns of ${keys.length} rows; if it is the other way round, write it as a list of rows`,
    )
  return false
}

/** Accepts the layouts that pandas and R write: rows, rows under one key or by index, split, and column by column. */
function rowsOf(data: unknown, source: string, notes: string[]): unknown[] {
  if (Array.isArray(data)) return data
  if (isObject(data) && 'formatVersion' in data && 'trees' in data)
    throw new InputError(`${source} is a model, not a table; give it to show, or to predict before the data`)
  const entries = isObject(data) ? Object.entries(data) : []
  const { columns, data: grid } = data as { columns?: unknown; data?: unknown }
  if (
    Array.isArray(columns) &&
    Array.isArray(grid) &&
    grid.every((row) => Array.isArray(row) && row.length === columns.length)
  ) {
    return grid.map((row) => Object.fromEntries(columns.map((name, c) => [name, row[c]])))
  }
  const lists = entries.filter(([, value]) => Array.isArray(value) && value.some(isObject))
  if (lists.length === 1) return lists[0][1] as unknown[]
  if (entries.every(([, value]) => typeof value !== 'object' || value === null)) return [data]
  const keys = Object.keys(entries[0][1] ?? {})
  if (entries.every(([, value]) => typeof value === 'object' && String(Object.keys(value ?? {})) === String(keys))) {
    if (isByIndex(entries, keys, source, notes)) return entries.map(([, row]) => row)
    return keys.map((key) =>
      Object.fromEntries(entries.map(([name, value]) => [name, (value as Record<string, unknown>)[key]])),
    )
  }
  throw new InputError(`${source} is JSON but not a table; give a list of objects, one per row`)
}

export const isJson = (head: string): boolean => /^\s*(\{\s*["}]|\[\s*([{[]|\]\s*$))/.test(head)

function streamArray(pieces: AsyncIterable<string>, source: string): Records {
  const { names, hints, tabulate } = tabulator(source, 'row')
  async function* batches(): AsyncGenerator<Batch> {
    let line = 1
    let count = 0
    for await (const part of cutArray(pieces, (length) => checkWholeText(length, source))) {
      const rows = (parseJson(part, source, line) as unknown[]).slice(count > 0 ? 1 : 0)
      line += countLines(part)
      yield tabulate({ rows, lines: rows.map(() => ++count) })
    }
  }
  return { source, unit: 'row', names, hints, batches: batches(), streamsNames: true }
}

async function readWhole(pieces: AsyncIterable<string>, source: string, notes: string[]): Promise<Records> {
  let whole = ''
  for await (const piece of pieces) {
    whole += piece
    checkWholeText(whole.length, source)
  }
  const records = readObjects(rowsOf(parseJson(whole, source, 1), source, notes), source)
  // The layouts that are parsed whole are tabulated at once, so that all their names are known from the start.
  return { ...records, batches: [...(records.batches as Iterable<Batch>)], streamsNames: undefined }
}

function streamLines(pieces: AsyncIterable<string>, source: string): Records {
  const { names, hints, tabulate } = tabulator(source, 'line')
  async function* batches(): AsyncGenerator<Batch> {
    let line = 0
    for await (const piece of pieces) {
      const objects: Objects = { rows: [], lines: [] }
      for (const entry of piece.slice(0, -1).split('\n')) {
        line++
        if (entry.trim() === '') continue
        objects.rows.push(parseJson(entry, source, line))
        objects.lines.push(line)
      }
      yield tabulate(objects)
    }
  }
  return { source, unit: 'line', names, hints, batches: batches(), streamsNames: true }
}

export async function readJson({ head, all }: Peeked<string>, source: string, notes: string[]): Promise<Records> {
  if (isArrayOfRows(head)) return streamArray(all, source)
  return /^\s*\{.*\}[ \t]*\n\s*\{/.test(head) ? streamLines(all, source) : readWhole(all, source, notes)
}
