/** A description file for any table. Where GUIDE's rules cannot read the original, it points to a copy that they can. */
import { dirname, relative } from 'node:path'
import { InputError, quote } from '../../shared/errors.js'
import { formatDescription } from '../data/description/description.js'
import { openRecords } from '../data/read.js'
import { cellOf, type Description, type Role, type Table } from '../data/table.js'
import { collect } from '../data/typing/collect.js'

async function readsTheSame(table: Table, layout: Description): Promise<boolean> {
  try {
    const again = await collect(await openRecords(table.source, {}, [], { layout }), {}, [])
    return (
      again.rowCount === table.rowCount &&
      table.columns.every((column, c) =>
        table.lines.every((_, row) => String(cellOf(column, row)) === String(cellOf(again.columns[c], row))),
      )
    )
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}

function copyOf({ columns, lines }: Table, missingCode: string): string {
  const field = (value: string | number | null): string => {
    if (typeof value !== 'string') return String(value ?? missingCode)
    if (value.includes('\n'))
      throw new InputError(`${quote(value)} holds a line break, which GUIDE's data files cannot; remove it`)
    return `"${value.replaceAll('"', '""')}"`
  }
  return Array.from(lines, (_, row) => `${columns.map((column) => field(cellOf(column, row))).join(' ')}\n`).join('')
}

/** The files to write, by path: the description at `path`, and the copy of the data if one is needed. */
export async function describeTable(
  table: Table,
  roles: Role[],
  path: string,
  keepsProduct?: (name: string) => boolean,
): Promise<Map<string, string>> {
  const files = new Map<string, string>()
  const isLevel = (code: string): boolean =>
    table.columns.some((column) => column.kind === 'categorical' && column.levels.includes(code))
  const missingCode = ['NA', '?', 'missing_value'].find((code) => !isLevel(code)) ?? ''
  const own = {
    dataPath: table.source,
    missingCode,
    firstLine: table.lines[0],
    names: table.columns.map(({ name }) => name),
    products: [],
  }
  const description: Description = { ...(table.description ?? own), roles }
  if (keepsProduct) description.products = description.products.filter(({ name }) => keepsProduct(name))
  if (!table.description && !(await readsTheSame(table, description))) {
    Object.assign(description, { dataPath: `${path.replace(/\.dsc$/, '')}.data.txt`, firstLine: 1 })
    files.set(description.dataPath, copyOf(table, missingCode))
  }
  return files.set(path, formatDescription({ ...description, dataPath: relative(dirname(path), description.dataPath) }))
}
