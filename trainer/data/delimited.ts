/** CSV and its relatives. */
import Papa from 'papaparse'
import { InputError, quote } from '../../shared/errors.js'
import type { ReadOptions } from '../options/reading.js'
import type { Peeked } from './bytes.js'
import { splitFields } from './fields.js'
import { mostCommon, withHeader } from './header.js'
import { type Batch, isBlank, type Records } from './records.js'
import { LIMITS } from './table.js'
import { countLines } from './text.js'

interface Parsed {
  data: string[][]
  errors: Papa.ParseError[]
  meta: { cursor: number }
}

/** Parses whole records; `cursor` marks where an unfinished one begins. */
function parse(text: string, delimiter: string): Parsed {
  if (delimiter === ' ') {
    const data = text
      .slice(0, -1)
      .split('\n')
      .map((line) => splitFields(line, false) ?? [line])
    return { data, errors: [], meta: { cursor: text.length } }
  }
  // The parser knows a quote only at the very start of a field, so padding before one is removed.
  const padded = text.includes(`${delimiter} "`) || text.includes(`${delimiter}  `) || /(^|\n) +"/.test(text)
  const tight = padded && text.includes('"') ? unpad(text, delimiter) : text
  return new Papa.Parser({ delimiter, newline: '\n' }).parse(tight, 0, true)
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
    const widths = parse(sample, delimiter)
      .data.filter((row) => !row.every(isBlank))
      .map((row) => row.length)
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

async function* grid(
  pieces: AsyncIterable<string>,
  delimiter: string,
  source: string,
  single: boolean,
): AsyncGenerator<Batch> {
  let line = 1
  let rest = ''
  const unclosed = (): InputError =>
    new InputError(
      `${source}, line ${line}: a quoted value is not closed properly; close it, and double any quote inside it`,
    )
  for await (const piece of pieces) {
    const text = rest + piece
    const { data, errors, meta } = parse(text, delimiter)
    const quoted = text.includes('"')
    const batch: Batch = { rows: [], lines: [] }
    for (let r = 0; r < data.length; r++) {
      if (r === errors[0]?.row) throw unclosed()
      const row = data[r]
      // With one column, a quoted empty value is a row; a blank line never is.
      if (!row.every(isBlank) || (single && quoted && line > 1)) {
        batch.rows.push(row)
        batch.lines.push(line)
      }
      line++
      if (quoted) for (const cell of row) line += countLines(cell)
    }
    rest = text.slice(meta.cursor)
    if (rest.length > LIMITS.lineLength) throw unclosed()
    yield batch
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
): Promise<Records> {
  // Excel honours a first line that names the separator.
  const declared = /^"?sep=(.)"?\n/i.exec(text.head)?.[1]
  const given = options.delimiter ?? declared
  const below = text.head
    .split('\n', (options.skip ?? 0) + 60)
    .slice(options.skip)
    .join('\n')
  const delimiter = given === undefined ? detectDelimiter(below) : chosenDelimiter(given)
  const single = !text.head.includes(delimiter) && /^""$/m.test(text.head)
  return withHeader(grid(text.all, delimiter, source, single), { source, unit: 'line', delimiter }, options, notes)
}
