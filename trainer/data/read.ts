/** Opens any supported file, told apart by content. */

import { InputError } from '../../shared/errors.js'
import type { Buffer } from '../host/index.js'
import { besideFile } from '../host/index.js'
import { type ReadOptions, readingSpecs } from '../options/reading.js'
import { checkOptions } from '../options/spec.js'
import { readDescribed } from './description/described.js'
import { isDescription, parseDescription } from './description/description.js'
import type { BinaryFormat } from './formats/decoding.js'
import { isJson, readJson } from './formats/json.js'
import { openBytes, wholeBuffer } from './io/bytes.js'
import { binaryFormat } from './io/signatures.js'
import { type Source, sourceName } from './io/source.js'
import { decodeText, joinText } from './io/text.js'
import type { Records } from './records.js'
import type { Description, Table } from './table.js'
import { collect } from './typing/collect.js'

/**
 * With `layout`, a file that is no description file is read as that description's data. Records that are to be
 * collected `whole` may come as blocks.
 */
export async function openRecords(
  file: Source,
  given: ReadOptions,
  notes: string[],
  { layout, whole }: { layout?: Description; whole?: boolean } = {},
): Promise<Records> {
  const options = checkOptions(readingSpecs, given)
  const source = sourceName(file)
  const readBinary = async (format: BinaryFormat, content: string | Buffer): Promise<Records> =>
    (await import('./formats/decoder.js')).readBinary({ format, content, source }, options, notes)
  let bytes = await openBytes(file, options.maxUnpacked)
  for (let depth = 0; bytes.head.toString('latin1', 0, 4) === 'PK\x03\x04'; depth++) {
    const archive = await wholeBuffer(bytes.all)
    const inside = await (await import('./io/zip.js')).openZip(archive, source, options.maxUnpacked, notes)
    if ('workbook' in inside) return readBinary(inside.workbook, archive)
    if (depth > 0) throw new InputError(`${source} holds another zip file; unpack it first`)
    bytes = await openBytes(file, options.maxUnpacked, inside.chunks)
  }
  const format = binaryFormat(bytes.head, source)
  if (format) return readBinary(format, bytes.size ? source : await wholeBuffer(bytes.all))
  const text = await decodeText(bytes, source, options.encoding, notes)
  if (isDescription(text.head)) {
    const description = parseDescription(await joinText(text.all), source)
    if (typeof file !== 'string')
      throw new InputError(`${source} is a description file, which names its data by a path; read it by its own path`)
    const dataPath = besideFile(file, description.dataPath)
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
 * Reads a table with a header, or a GUIDE description file and its data. It takes a path, where `-` is standard input,
 * or the file's bytes or `Blob`.
 *
 * @example
 * const table = await readTable('trial.csv', { categorical: ['site'] })
 */
export async function readTable(
  file: Source,
  { signal, ...options }: ReadOptions & { signal?: AbortSignal } = {},
): Promise<Table> {
  const notes: string[] = []
  return collect({ ...(await openRecords(file, options, notes, { whole: true })), signal }, options, notes)
}
