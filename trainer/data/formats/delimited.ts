/** CSV and its relatives. */

import { InputError, quote } from '../../../shared/errors.js'
import { LIMITS } from '../../limits.js'
import type { ReadOptions } from '../../options/reading.js'
import type { Peeked } from '../io/bytes.js'
import { countLines } from '../io/text.js'
import { aboveNotes } from '../layout/footer.js'
import { mostCommon, withHeader } from '../layout/header.js'
import { type Batch, isBlank, type Records } from '../records.js'
import { BlockBatch, blockParser, forBlocks, type Whole } from './block.js'
import { parse } from './quoting.js'

/** The layout is told from no more rows than this. */
const TOP_LINES = 400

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
