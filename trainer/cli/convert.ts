import { InputError, quote } from '../../shared/errors.js'
import { readTable } from '../data/read.js'
import { asCategorical } from '../data/table.js'
import { convertTable } from '../guide/convert.js'
import { findName } from '../options/names.js'
import { readingSpecs } from '../options/reading.js'
import { pickOptions } from '../options/spec.js'
import type { Flags, ReadingFlags } from './flags.js'
import { emit, save, warn } from './terminal.js'
import { protectInputs } from './write.js'

async function* inChunks(lines: Iterable<string>): AsyncGenerator<string> {
  let chunk = ''
  for (const line of lines) {
    chunk += line
    if (chunk.length < 1 << 16) continue
    yield chunk
    chunk = ''
  }
  yield chunk
}

export async function run(
  [data]: [string],
  flags: Flags<'convert'> & ReadingFlags & { classes?: boolean },
): Promise<void> {
  const { to, out } = flags
  if (!to) throw new InputError('name the format with --to; guide-train help convert lists them')
  if (to === 'c45' && !out) throw new InputError('C4.5 takes two files, so it needs --out')
  const namesPath = to === 'c45' ? `${out?.replace(/\.data$/, '')}.names` : undefined
  const table = await readTable(data, pickOptions(readingSpecs, flags))
  await protectInputs([out, namesPath], [data, table.description?.dataPath])
  const position = flags.target
    ? findName(
        flags.target,
        table.columns.map(({ name }) => name),
        table.source,
      )
    : table.description?.roles.indexOf('d')
  const all = table.columns.map((column, c) =>
    c === position && (flags.classes || to === 'c45') ? asCategorical(column, table.rowCount) : column,
  )
  const columns = all.filter((_, c) => c === position || table.description?.roles[c] !== 'x')
  const converted = convertTable(table, columns, to, all[position ?? -1])
  if (columns.length < all.length)
    converted.notes.push(
      `columns of role x were left out: ${all
        .filter((column) => !columns.includes(column))
        .map(({ name }) => quote(name))
        .join(', ')}`,
    )
  await emit(inChunks(converted.data), out)
  if (namesPath && converted.names) await save(namesPath, converted.names)
  const doubts = columns.flatMap(({ fault, note }) => fault ?? note ?? [])
  for (const note of [...table.notes, ...doubts, ...converted.notes]) warn(note)
}
