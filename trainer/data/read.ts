/** Opens any supported file, told apart by content. */
import { dirname, isAbsolute, join } from 'node:path'
import { InputError } from '../../shared/errors.js'
import { type ReadOptions, readingSpecs } from '../options/reading.js'
import { checkOptions } from '../options/spec.js'
import { readDescribed } from './description/described.js'
import { isDescription, parseDescription } from './description/description.js'
import type { BinaryFormat } from './formats/decoding.js'
import { isJson, readJson, readObjects } from './formats/objects.js'
import { openBytes, sourceName, wholeBuffer } from './io/bytes.js'
import { binaryFormat } from './io/signatures.js'
import { decodeText, joinText } from './io/text.js'
import type { Records } from './records.js'
import type { Description, Table } from './table.js'
import { collect } from './typing/collect.js'

/**
 * With `layout`, a file that is no description file is read as that description's data. Records that are to be
 * collected `whole` may come as blocks.
 */
export async function openRecords(
  path: string,
  given: ReadOptions,
  notes: string[],
  { layout, whole }: { layout?: Description; whole?: boolean } = {},
): Promise<Records> {
  const options = checkOptions(readingSpecs, given)
  const source = sourceName(path)
  const readBinary = async (format: BinaryFormat, content: string | Buffer): Promise<Records> =>
    (await import('./formats/decoder.js')).readBinary({ format, content, source }, options, notes)
  let bytes = await openBytes(path, options.maxUnpacked)
  for (let depth = 0; bytes.head.toString('latin1', 0, 4) === 'PK\x03\x04'; depth++) {
    const archive = await wholeBuffer(bytes.all)
    const inside = await (await import('./io/zip.js')).openZip(archive, source, options.maxUnpacked, notes)
    if ('workbook' in inside) return readBinary(inside.workbook, archive)
    if (depth > 0) throw new InputError(`${source} holds another zip file; unpack it first`)
    bytes = await openBytes(path, options.maxUnpacked, inside.chunks)
  }
  const format = binaryFormat(bytes.head, source)
  if (format) return readBinary(format, bytes.size ? path : await wholeBuffer(bytes.all))
  const text = await decodeText(bytes, source, options.encoding, notes)
  if (isDescription(text.head)) {
    const description = parseDescription(await joinText(text.all), source)
    const written = description.dataPath
    const dataPath = isAbsolute(written) ? written : join(dirname(path), written.replaceAll('\\', '/'))
    const data = await openBytes(dataPath, options.maxUnpacked).catch((error) => {
      throw error instanceof InputError ? new InputError(`${source}, line 1: ${error.message}`) : error
    })
    return readDescribed(
      (await decodeText(data, dataPath, options.encoding, notes)).all,
      { ...description, dataPath },
      dataPath,
    )
  }
  if (layout) return readDescribed(text.all, layout, source)
  if (isJson(text.head)) return readJson(text, source, notes)
  return (await import('./formats/delimited.js')).readDelimited(
    text,
    source,
    options,
    notes,
    whole ? { bytes: bytes.size } : undefined,
  )
}

/**
 * Reads a table with a header, or a GUIDE description file and its data. `-` is standard input.
 *
 * @example
 * const table = await readTable('trial.csv', { categorical: ['site'] })
 */
export async function readTable(path: string, options: ReadOptions = {}): Promise<Table> {
  const notes: string[] = []
  return collect(await openRecords(path, options, notes, { whole: true }), options, notes)
}

export function toTable(data: Table | object[], options: ReadOptions, source = 'the data'): Promise<Table> | Table {
  if (Array.isArray(data)) return collect(readObjects(data, source), options, [])
  if (Array.isArray(data?.columns)) return data
  throw new InputError(`${source} must be a table from readTable or a list of objects`)
}
