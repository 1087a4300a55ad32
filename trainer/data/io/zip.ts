/** Zip files, which hold either a workbook or one table. */

import { InputError, quote } from '../../../shared/errors.js'
import { Buffer } from '../../host/index.js'
import { gunzip, tooLargeUnpacked } from './bytes.js'
import { heapRoom, tooLargeForHeap } from './heap.js'

interface Entry {
  name: string
  encrypted: boolean
  method: number
  checksum: number
  size: number
  packed: Buffer
}

export type Unzipped = { workbook: 'xlsx' | 'ods' } | { chunks: AsyncIterable<Buffer> }

/** A sheet's XML is parsed as one string, and V8's strings are not much longer. */
const MOST_WORKBOOK_MEGABYTES = 400
/** A workbook takes at least this many times its XML in memory. */
const WORKBOOK_GROWTH = 3
const METHOD = { stored: 0, deflated: 8 }
const IN_ZIP64 = 0xffffffff
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0])
const HIDDEN = /\/$|(^|\/)(__MACOSX\/|\.[^./]|thumbs\.db$|desktop\.ini$)/i
const DOCUMENT = /\.(md|pdf|docx?|rtf|html?|png|jpe?g|names|bib|cff|r|py|sas|sps|do)$/i
const ABOUT = /(^|\/)(read[-_ ]?me|licen[cs]e|copying|citation|changelog|codebook)(?![a-z])[^/]*$/i
const TABLE = /\.(csv|tsv|xlsx?|ods|parquet|feather|arrow|z?sav|xpt|dta|jsonl?)(\.gz)?$/i

function listEntries(bytes: Buffer): Entry[] {
  const long = (at: number): number => Number(bytes.readBigUInt64LE(at))
  const end = bytes.lastIndexOf('PK\x05\x06', undefined, 'latin1')
  if (end < 0) throw new Error('no directory')
  let at = bytes.readUInt32LE(end + 16)
  if (at === IN_ZIP64) at = long(long(end - 12) + 48)
  const entries: Entry[] = []
  while (bytes.readUInt32LE(at) === 0x02014b50) {
    const extra = at + 46 + bytes.readUInt16LE(at + 28)
    let [field, wide] = [extra, -1]
    for (; field < extra + bytes.readUInt16LE(at + 30); field += 4 + bytes.readUInt16LE(field + 2))
      if (bytes.readUInt16LE(field) === 1) wide = field + 4
    const [size, packedSize, header] = [24, 20, 42].map((offset) => {
      const value = bytes.readUInt32LE(at + offset)
      if (value !== IN_ZIP64) return value
      wide += 8
      return long(wide - 8)
    })
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28)
    entries.push({
      name: bytes.toString('utf8', at + 46, extra).replaceAll('\\', '/'),
      encrypted: (bytes[at + 8] & 1) === 1,
      method: bytes.readUInt16LE(at + 10),
      checksum: bytes.readUInt32LE(at + 16),
      size,
      packed: bytes.subarray(start, start + packedSize),
    })
    at = extra + bytes.readUInt16LE(at + 30) + bytes.readUInt16LE(at + 32)
  }
  return entries
}

/** Deflated data are framed as gzip, so that zlib verifies their checksum and their declared size. */
async function* unpack(entry: Entry, source: string, megabytes: number): AsyncGenerator<Buffer> {
  const { name, encrypted, method, packed } = entry
  if (encrypted || (method !== METHOD.stored && method !== METHOD.deflated))
    throw new InputError(`${source}: ${quote(name)} is encrypted or packed by an unusual method; unpack it first`)
  async function* pieces(): AsyncGenerator<Buffer> {
    if (method === METHOD.deflated) yield GZIP_HEADER
    for (let at = 0; at < packed.length; at += 1 << 18) yield packed.subarray(at, at + (1 << 18))
    if (method === METHOD.stored) return
    const trailer = Buffer.alloc(8)
    trailer.writeUInt32LE(entry.checksum)
    trailer.writeUInt32LE(entry.size % 2 ** 32, 4)
    yield trailer
  }
  yield* method === METHOD.stored ? pieces() : gunzip(pieces(), source, megabytes)
}

async function checkWorkbook(entries: Entry[], source: string, maxUnpacked: number): Promise<void> {
  const size = entries.reduce((total, entry) => total + entry.size, 0)
  if (size > maxUnpacked * 2 ** 20) throw tooLargeUnpacked(source, maxUnpacked)
  if (size > MOST_WORKBOOK_MEGABYTES * 2 ** 20)
    throw new InputError(
      `${source} unpacks to more than the ${MOST_WORKBOOK_MEGABYTES} MB allowed for a workbook; save the sheet as CSV`,
    )
  if (size * WORKBOOK_GROWTH > heapRoom()) throw tooLargeForHeap(source)
  // The workbook library checks neither sizes nor checksums, and would read damaged cells as data.
  for (const entry of entries)
    if (entry.size > 0 || entry.packed.length > 2) for await (const _ of unpack(entry, source, maxUnpacked));
}

export async function openZip(bytes: Buffer, source: string, maxUnpacked: number, notes: string[]): Promise<Unzipped> {
  let entries: Entry[]
  try {
    entries = listEntries(bytes)
  } catch {
    throw new InputError(`${source} is not a readable xlsx, ods or zip file; copy it again, or save it again`)
  }
  const has = (pattern: RegExp): boolean => entries.some(({ name }) => pattern.test(name))
  const workbook = has(/^\/?(\[Content_Types\]\.xml$|xl\/workbook)/i) ? 'xlsx' : has(/^content\.xml$/) && 'ods'
  if (workbook) {
    await checkWorkbook(entries, source, maxUnpacked)
    return { workbook }
  }
  const files = entries.filter(({ name }) => !HIDDEN.test(name))
  const plain = files.filter(({ name }) => !DOCUMENT.test(name) && !ABOUT.test(name))
  const tables = files.length === 1 ? files : plain.length > 0 ? plain : files.filter(({ name }) => TABLE.test(name))
  if (tables.length === 0) throw new InputError(`${source} is a zip file that holds no table; name a file of data`)
  if (tables.length > 1) {
    const names = tables.slice(0, 5).map(({ name }) => quote(name))
    throw new InputError(`${source} holds ${tables.length} files (${names.join(', ')}); unpack it and name one`)
  }
  const [table] = tables
  if (table.size > maxUnpacked * 2 ** 20) throw tooLargeUnpacked(source, maxUnpacked)
  if (files.length > 1) notes.push(`${source}: ${quote(table.name)} was read, and the other files passed over`)
  return { chunks: unpack(table, source, maxUnpacked) }
}
