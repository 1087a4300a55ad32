/** Bytes to text: the encoding is detected, line ends become \n, and every piece ends at a line end, except in a JSON array of rows. */

import { InputError, quote } from '../../../shared/errors.js'
import { Buffer, isAscii, isUtf8 } from '../../host/index.js'
import { LIMITS } from '../../limits.js'
import { openBytes, type Peeked } from './bytes.js'
import { checkWholeText } from './heap.js'
import { sourceName } from './source.js'

const HEAD_LINES = 30

/** Such an array is often one line, and its reader needs no line ends. */
export const isArrayOfRows = (start: string): boolean => /^\s*\[\s*\{\s*["}]/.test(start)

export function countLines(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}

/** UTF-16 shows by its mark, or by the zero byte in every Latin character. */
function wideEncoding(head: Buffer, source: string): string | undefined {
  const start = head.subarray(0, 200)
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length
  const [even, odd] = [zeros(0), zeros(1)]
  if (even <= odd / 10 && ((head[0] === 0xff && head[1] === 0xfe) || odd > start.length / 4)) return 'utf-16le'
  if (odd <= even / 10 && ((head[0] === 0xfe && head[1] === 0xff) || even > start.length / 4)) return 'utf-16be'
  if (even + odd === 0) return undefined
  throw new InputError(`${source} is not in a format read here; save it as UTF-8 CSV, xlsx, Parquet or JSON`)
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true })
  } catch {
    throw new InputError(`--encoding ${quote(encoding)} is not known; try utf-8, utf-16le, windows-1252 or shift_jis`)
  }
}

/** Windows-1252 text almost never forms valid UTF-8 sequences, so a few of those outweigh a stray byte. */
function looksLikeUtf8(chunk: Buffer): boolean {
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(chunk, { stream: chunk.length > 1 << 15 })
  const invalid = text.match(/\uFFFD/g)?.length ?? 0
  return isUtf8(chunk) || text.startsWith('\uFEFF') || (text.match(/[^\p{ASCII}]/gu)?.length ?? 0) >= 2 * invalid
}

function endOfLines(text: string): number {
  const newline = text.lastIndexOf('\n')
  return (text.includes('\r', newline + 1) ? text.lastIndexOf('\r') : newline) + 1
}

function withNewlines(text: string): string {
  if (!text.includes('\r')) return text
  if (!/\r(?!\n)/.test(text)) return text.replaceAll('\r\n', '\n')
  return text.replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
}

/** V8 takes fresh pages for each string much longer than this, which costs more than reading it. */
const PART = 1 << 16

/** The first chunk stays whole, since a file's layout and notation are told from it. */
async function* inParts(chunks: AsyncIterable<Buffer>): AsyncGenerator<{ chunk: Buffer; around: Buffer }> {
  let size = Number.POSITIVE_INFINITY
  for await (const around of chunks) {
    for (let at = 0; at < around.length; at += size) yield { chunk: around.subarray(at, at + size), around }
    size = PART
  }
}

async function* decode(
  bytes: Peeked<Buffer>,
  source: string,
  given: string | undefined,
  notes: string[],
): AsyncGenerator<string> {
  const declared = given ?? wideEncoding(bytes.head, source)
  // Until a byte beyond ASCII appears, UTF-8 and Windows-1252 cannot be told apart, and need not be.
  let decoder = declared ? decoderFor(declared) : undefined
  let lines = 0
  let rest = ''
  // The start of `rest`, kept apart because searching a string that grows by parts copies all of it each time.
  let opening = ''
  let cutAnywhere: boolean | undefined
  let held = ''
  const undecodable = (chunk: Buffer): InputError => {
    const lenient = new TextDecoder(decoder?.encoding).decode(chunk)
    const line = lines + 1 + countLines(lenient.slice(0, Math.max(0, lenient.indexOf('\uFFFD', 3))))
    return new InputError(
      `${source}, line ${line}: the text is not valid ${decoder?.encoding}; name its encoding with --encoding`,
    )
  }
  for await (const { chunk, around } of inParts(bytes.all)) {
    if (!decoder && !isAscii(chunk)) {
      const unicode = looksLikeUtf8(around)
      decoder = decoderFor(unicode ? 'utf-8' : 'windows-1252')
      if (!unicode) notes.push(`${source} is not UTF-8, so it was read as Windows-1252; --encoding names another`)
    }
    let text = held
    try {
      text += decoder ? decoder.decode(chunk, { stream: true }) : chunk.toString('latin1')
    } catch {
      throw undecodable(chunk)
    }
    cutAnywhere ??= isArrayOfRows(text)
    // A final \r waits for the \n that may follow it.
    held = text.endsWith('\r') ? '\r' : ''
    if (held) text = text.slice(0, -1)
    const end = cutAnywhere ? text.length : endOfLines(text)
    if (end === 0) {
      rest += text
      opening ||= text.slice(0, 100)
      if (rest.length <= LIMITS.lineLength) continue
      if (!/^\s*[[{]/.test(opening))
        throw new InputError(
          `${source}, line ${lines + 1}: longer than the limit of ${LIMITS.lineLength / 2 ** 20} MB; is this a table?`,
        )
      checkWholeText(rest.length, source)
      continue
    }
    const piece = withNewlines(rest + text.slice(0, end))
    rest = text.slice(end)
    opening = rest.slice(0, 100)
    lines += countLines(piece)
    yield piece
  }
  try {
    rest += decoder?.decode() ?? ''
  } catch {
    throw undecodable(Buffer.alloc(0))
  }
  // DOS editors end a file with Ctrl-Z.
  const last = rest.replaceAll('\x1a', '').replace(/\r$/, '')
  if (last) yield `${last}\n`
}

/** The head holds enough lines to tell the file's layout. */
export async function decodeText(
  bytes: Peeked<Buffer>,
  source: string,
  encoding: string | undefined,
  notes: string[],
): Promise<Peeked<string>> {
  const pieces = decode(bytes, source, encoding, notes)
  let head = ''
  while (countLines(head) < HEAD_LINES) {
    const next = await pieces.next()
    if (next.done) break
    head += next.value
    if (isArrayOfRows(head)) break
  }
  head = head.replace(/^\uFEFF+/, '')
  async function* all(): AsyncGenerator<string> {
    try {
      yield head
      yield* pieces
    } finally {
      await pieces.return(undefined)
    }
  }
  return { head, all: all() }
}

export async function joinText(pieces: AsyncIterable<string>): Promise<string> {
  let whole = ''
  for await (const piece of pieces) whole += piece
  return whole
}

/** A whole small file, such as a batch file or a table of costs. */
export async function readText(path: string): Promise<string> {
  return joinText((await decodeText(await openBytes(path, 256), sourceName(path), undefined, [])).all)
}
