/** CSV and its relatives. */

import Papa from 'papaparse'
import { InputError, quote } from '../../../shared/errors.js'
import { LIMITS } from '../../limits.js'
import type { ReadOptions } from '../../options/reading.js'
import { indices } from '../../stats/order.js'
import type { Peeked } from '../io/bytes.js'
import { countLines } from '../io/text.js'
import { aboveNotes } from '../layout/footer.js'
import { mostCommon, withHeader } from '../layout/header.js'
import { type Batch, type Block, isBlank, type Records } from '../records.js'
import { blockParser } from './block.js'
import { splitFields } from './fields.js'

interface Parsed {
  data: string[][]
  /** The first record with a stray quote. */
  malformed?: number
  /** Whether the text ends inside a quoted value, whose record is left out. */
  unfinished?: boolean
}

/** Parses text that ends at a line end. */
function parse(text: string, delimiter: string): Parsed {
  if (delimiter === ' ') {
    const data = text
      .slice(0, -1)
      .split('\n')
      .map((line) => splitFields(line, false) ?? [line])
    return { data }
  }
  // The parser knows a quote only at the very start of a field, so padding before one is removed.
  const padded = text.includes(`${delimiter} "`) || text.includes(`${delimiter}  `) || /(^|\n) +"/.test(text)
  const tight = padded && text.includes('"') ? unpad(text, delimiter) : text
  const { data, errors } = Papa.parse<string[]>(tight, { delimiter, newline: '\n' })
  // The last record is either unfinished or the nothing that follows the last line end.
  data.pop()
  return {
    data,
    malformed: errors.find(({ code }) => code === 'InvalidQuotes')?.row,
    unfinished: errors.some(({ code }) => code === 'MissingQuotes'),
  }
}

/** Moves padding from before an opening quote to just inside it, which keeps every position in the text. */
function unpad(text: string, delimiter: string): string {
  const mark = delimiter.replace(/[\\^\]-]/, '\\$&')
  const quotedField = new RegExp(`(?<=^|[\\n${mark}])( *)"[^"]*(?:""[^"]*)*"?`, 'g')
  return text.replace(quotedField, (field, padding) => `"${padding}${field.slice(padding.length + 1)}`)
}

/** The separator that gives the most rows of one width. Spaces must do clearly better, since text holds them too. */
function detectDelimiter(head: string): string {
  const sample = `${head.split('\n', 60).join('\n')}\n`
  let best = ','
  let bestScore = 0
  for (const delimiter of ['\t', ';', '|', ',', ' ']) {
    const rows = parse(sample, delimiter).data.filter((row) => !row.every(isBlank))
    const widths = aboveNotes(rows).map((row) => row.length)
    const width = mostCommon(widths)
    const agreeing = widths.filter((other) => other === width).length
    const headed = widths.indexOf(width) === 0 || widths.some((other) => other === width - 1 && other > 1)
    const score = width < 2 ? 0 : delimiter === ' ' ? (headed && agreeing >= widths.length - 1 ? 0.5 : 0) : agreeing
    if (score <= bestScore) continue
    best = delimiter
    bestScore = score
  }
  return best
}

/** Where the last `count` lines before `end` begin. */
function startOfLast(text: string, count: number, end = text.length): number {
  let start = end
  for (let k = 0; k < count && start > 0; k++) start = start < 2 ? 0 : text.lastIndexOf('\n', start - 2) + 1
  return start
}

/** A footer is cut off before it is parsed, since prose need not balance its quotes. */
async function* withoutLast(pieces: AsyncIterable<string>, count: number, delimiter: string): AsyncGenerator<string> {
  let held = ''
  for await (const piece of pieces) {
    held += piece
    let end = held.length
    while (end > 0 && (held[end - 1] === delimiter || held.charCodeAt(end - 1) <= 32)) end--
    const cut = startOfLast(held, count, held.indexOf('\n', end) + 1)
    if (cut > 0) yield held.slice(0, cut)
    held = held.slice(cut)
  }
}

/** A table that is read whole, from a file of this many bytes if that is known. */
export interface Whole {
  bytes?: number
}

/** The layout is told from no more rows than this. */
const TOP_LINES = 400

/** Each block costs a little for every column, so those of a wide table are made long enough to repay it. */
const FEWEST_LINES = 32

/** Cuts the top from the first piece, so that the rest of it can be a block. */
async function* forBlocks(pieces: AsyncIterable<string>, topLines: number): AsyncGenerator<string> {
  let [held, first] = ['', true]
  let heldLines = 0
  for await (const piece of pieces) {
    let start = 0
    for (let k = 0; first && k < topLines && start < piece.length; k++)
      start = piece.indexOf('\n', start) + 1 || piece.length
    if (first) yield piece.slice(0, start)
    first = false
    held += piece.slice(start)
    heldLines += countLines(piece.slice(start))
    if (heldLines < FEWEST_LINES) continue
    yield held
    held = ''
    heldLines = 0
  }
  if (held) yield held
}

/** A class, since V8 keeps the getters of an object literal, and with them the text, until its next full collection. */
class BlockBatch implements Batch {
  readonly block: Block
  private parsed: Batch | undefined

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    { rowCount, columns }: Pick<Block, 'rowCount' | 'columns'>,
    firstLine: number,
    { bytes }: Whole,
  ) {
    this.block = { rowCount, columns, firstLine, expectedRows: bytes && (rowCount * bytes) / text.length }
  }

  private get plain(): Batch {
    const { rowCount, firstLine } = this.block
    this.parsed ??= { rows: parse(this.text, this.delimiter).data, lines: Array.from(indices(rowCount, firstLine)) }
    return this.parsed
  }

  get rows(): Batch['rows'] {
    return this.plain.rows
  }

  get lines(): number[] {
    return this.plain.lines
  }
}

/** An empty line gives a row of no cells. Rows come as blocks only if they are read `whole`. */
async function* grid(
  pieces: AsyncIterable<string>,
  delimiter: string,
  source: string,
  whole: Whole | undefined,
): AsyncGenerator<Batch> {
  const parseBlock = blockParser(delimiter)
  let line = 1
  let width = 0
  let rest = ''
  const unclosed = (): InputError =>
    new InputError(
      `${source}, line ${line}: a quoted value is not closed properly; close it, and double any quote inside it, or pass over notes below the table with --skip-footer`,
    )
  for await (const piece of pieces) {
    const text = rest + piece
    const block = width > 0 && whole && parseBlock(text, width)
    if (block) {
      yield new BlockBatch(text, delimiter, block, line, whole)
      line += block.rowCount
      continue
    }
    const { data, malformed, unfinished } = parse(text, delimiter)
    const quoted = text.includes('"')
    const firstLine = line
    const lines: number[] = []
    let written: string[] | undefined
    for (let r = 0; r < data.length; r++) {
      if (r === malformed) throw unclosed()
      const row = data[r]
      if (row.length === 1 && isBlank(row[0])) {
        // Only the text tells an empty line from a quoted empty value.
        if (quoted) written ??= text.split('\n')
        if (!written?.[line - firstLine].includes('"')) data[r] = []
      }
      lines.push(line++)
      if (quoted) for (const cell of row) line += countLines(cell)
    }
    width = data.at(-1)?.length ?? 0
    rest = unfinished ? text.slice(startOfLast(text, countLines(text) - (line - firstLine))) : ''
    if (rest.length > LIMITS.lineLength) throw unclosed()
    yield { rows: data, lines }
  }
  if (rest.trim()) throw unclosed()
}

function chosenDelimiter(given: string): string {
  const delimiter = given === 'tab' || given === '\\t' ? '\t' : given === 'space' ? ' ' : given
  if (delimiter.length === 1 && !'"\n\r'.includes(delimiter)) return delimiter
  throw new InputError(`--delimiter must be one character, tab or space, not ${quote(given)}`)
}

export function readDelimited(
  text: Peeked<string>,
  source: string,
  options: ReadOptions,
  notes: string[],
  whole?: Whole,
): Promise<Records> {
  // Excel honours a first line that names the separator.
  const declared = /^"?sep=(.)"?\n/i.exec(text.head)?.[1]
  const given = options.delimiter ?? declared
  const { skip = 0, skipFooter = 0 } = options
  const below = text.head.split('\n', skip + 60 + skipFooter).slice(skip)
  const sample = (skipFooter ? below.slice(0, Math.max(2, below.length - 1 - skipFooter)) : below).join('\n')
  const delimiter = given === undefined ? detectDelimiter(sample) : chosenDelimiter(given)
  const pieces = skipFooter ? withoutLast(text.all, skipFooter, delimiter) : text.all
  const batches = grid(whole ? forBlocks(pieces, skip + TOP_LINES) : pieces, delimiter, source, whole)
  return withHeader(batches, { source, unit: 'line', delimiter }, options, notes)
}
