/** Delimited text to rows of cells, whatever its quotes. */
import Papa from 'papaparse'
import { splitFields } from './fields.js'

interface Parsed {
  data: string[][]
  /** The first record with a stray quote. */
  malformed?: number
  /** Whether the text ends inside a quoted value, whose record is left out. */
  unfinished?: boolean
}

/** Parses text that ends at a line end. */
export function parse(text: string, delimiter: string): Parsed {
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
