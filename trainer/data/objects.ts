/** Rows given as objects: the caller's own, a JSON array, or JSON Lines. */

import { InputError, quote } from '../../shared/errors.js'
import type { Peeked } from './bytes.js'
import { toCell } from './cells.js'
import { type Batch, checkNames, type Records } from './records.js'
import { countLines, joinText } from './text.js'

interface Objects {
  rows: unknown[]
  lines: number[]
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** Columns are the keys in order of first appearance, so `names` may grow while the batches are read. */
function tabulator(source: string, unit: Records['unit']): { names: string[]; tabulate(objects: Objects): Batch } {
  const names: string[] = []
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
          if (r > 0 || names.length % 1000 === 1) checkNames(names, place())
        }
        cells[positions.get(key) as number] = toCell(row[key], () => `${place()}, column ${quote(key)}`)
      }
      if (r === 0) checkNames(names, place())
      return cells
    }),
  })
  return { names, tabulate }
}

export function readObjects(rows: unknown[], source: string): Records & { batches: Batch[] } {
  const { names, tabulate } = tabulator(source, 'row')
  return { source, unit: 'row', names, batches: [tabulate({ rows, lines: rows.map((_, r) => r + 1) })] }
}

function parseJson(text: string, source: string, firstLine: number): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? text.trimEnd().length)
    const line = firstLine + countLines(text.slice(0, position))
    throw new InputError(
      `${source}, line ${line}: not valid JSON (${(error as Error).message.slice(0, 100)}); correct it`,
    )
  }
}

/** Accepts the layouts that pandas and R write: rows, rows under one key, split, and column by column. */
function rowsOf(data: unknown, source: string): unknown[] {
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
    return keys.map((key) =>
      Object.fromEntries(entries.map(([name, value]) => [name, (value as Record<string, unknown>)[key]])),
    )
  }
  throw new InputError(`${source} is JSON but not a table; give a list of objects, one per row`)
}

export const isJson = (head: string): boolean => /^\s*(\{\s*["}]|\[\s*([{[]|\]\s*$))/.test(head)

export async function readJson(text: Peeked<string>, source: string): Promise<Records> {
  if (!/^\s*\{.*\}[ \t]*\n\s*\{/.test(text.head)) {
    return readObjects(rowsOf(parseJson(await joinText(text.all), source, 1), source), source)
  }
  const { names, tabulate } = tabulator(source, 'line')
  async function* batches(): AsyncGenerator<Batch> {
    let line = 0
    for await (const piece of text.all) {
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
  return { source, unit: 'line', names, batches: batches() }
}
