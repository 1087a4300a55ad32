/** Writes a table in one of the formats that GUIDE converts to, and says what had to change. */
import { InputError, quote } from '../../shared/errors.js'
import { type Column, cellOf, placeOf, type Table } from '../data/table.js'
import { FORMATS, type Format, type FormatName, same } from './formats.js'

/** Rewrites and shortens texts, numbering any that would otherwise become the same. */
function keptApart(texts: string[], rewrite: (text: string) => string, longest = Number.POSITIVE_INFINITY): string[] {
  const taken = new Set<string>()
  let clashes = 1
  return texts.map((text) => {
    let result = rewrite(text).slice(0, longest)
    while (result === '' || taken.has(result)) {
      const suffix = `_${++clashes}`
      result = rewrite(text).slice(0, longest - suffix.length) + suffix
    }
    taken.add(result)
    return result
  })
}

export interface Converted {
  data: Iterable<string>
  /** C4.5 declares its columns in a second file. */
  names?: string
  notes: string[]
}

export function convertTable(
  table: Table,
  original: Column[],
  formatName: FormatName,
  target: Column | undefined,
): Converted {
  const format: Format = FORMATS[formatName]
  const { escape: protect = same, separator } = format
  if (formatName === 'c45' && !target) throw new InputError('C4.5 needs to know the class; name it with --target')
  const columns =
    formatName === 'c45' && target ? [...original.filter((column) => column !== target), target] : original
  const notes: string[] = []
  const noteChanges = (what: string, before: string[], after: string[]): void => {
    const changed = before.flatMap((text, k) => (text === after[k] ? [] : [`${quote(text)} as ${after[k]}`]))
    if (changed.length > 0)
      notes.push(
        `${what} are written to suit the format: ${changed.slice(0, 8).join(', ')}${changed.length > 8 ? `, and ${changed.length - 8} more` : ''}`,
      )
  }
  const given = columns.map(({ name }) => name)
  const plainNames = keptApart(given, format.name ?? same, format.longestName)
  noteChanges('names', given, plainNames)
  const names = plainNames.map(format.escapeName ?? protect)
  const levels = columns.map((column) => {
    if (column.kind === 'date') notes.push(`dates in ${quote(column.name)} are written as days since 1970-01-01`)
    if (column.kind !== 'categorical') return undefined
    const rewrite = format.level ?? (format.numbersLikeGuide && column === target ? same : undefined)
    const gaps = format.numbersLikeGuide && column.codes.includes(-1) ? ['NA'] : []
    const order = format.numbersLikeGuide ? [...column.levels, ...gaps].sort() : column.levels
    const numbers = new Map(order.map((level, k) => [level, String(k + 1)]))
    const own = rewrite
      ? keptApart(column.levels, rewrite, format.longestLevel)
      : column.levels.map((level) => numbers.get(level) as string)
    noteChanges(`levels of ${quote(column.name)}`, column.levels, own)
    return own.map(protect)
  })

  for (const column of columns) {
    const row = column.kind === 'numeric' ? column.values.findIndex((value) => Math.abs(value) === Infinity) : -1
    if (row >= 0)
      throw new InputError(
        `${placeOf(table, row, column.name)}: an infinite value cannot be written; list it in --missing`,
      )
  }

  function* data(): Generator<string> {
    for (const line of format.head?.(names, levels) ?? []) yield `${line}\n`
    for (let row = 0; row < table.rowCount; row++) {
      const cell = (column: Column, c: number): string | number =>
        cellOf(column, row) === null
          ? format.missing[levels[c] ? 0 : 1]
          : column.kind === 'categorical'
            ? (levels[c] as string[])[column.codes[row]]
            : column.values[row]
      yield `${columns.map(cell).join(separator)}\n`
    }
    for (const line of format.tail ?? []) yield `${line}\n`
  }
  const declare = (c: number): string => `${levels[c]?.join(', ') ?? 'continuous'}.\n`
  const declared =
    formatName === 'c45'
      ? declare(columns.length - 1) +
        names
          .slice(0, -1)
          .map((name, c) => `${name}: ${declare(c)}`)
          .join('')
      : undefined
  return { data: data(), names: declared, notes }
}
