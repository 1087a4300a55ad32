/** A CSV body as rows, read as the command line reads a file. A row that cannot be read is its error. */
import Papa from 'papaparse'
import { InputError, quote } from '../shared/errors.js'
import type { Input } from '../shared/model.js'
import { valueReader } from '../shared/notation/input.js'
import { columnReaders, type Declared } from '../shared/notation/table.js'
import type { Row } from '../shared/prediction.js'
import { inferredNotation } from './doubts.js'
import { Refusal } from './errors.js'
import type { Served } from './served.js'

/** Without a charset: UTF-16 if it is marked, UTF-8 if it is valid, and otherwise Windows-1252. */
function decode(bytes: Uint8Array, charset?: string): string {
  const marked =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff && 'utf-16be'
  for (const label of charset ? [charset] : [marked || 'utf-8', 'windows-1252']) {
    try {
      const decoder = new TextDecoder(label, { fatal: true })
      // Unless it streams, Node reads Windows-1252 as Latin-1.
      return decoder.decode(bytes, { stream: true }) + decoder.decode()
    } catch {}
  }
  throw new Refusal(415, 'unsupported_encoding', `the body cannot be read as ${quote(charset)}; send it as UTF-8`)
}

function parseRecords(text: string, mostRows: number): Row[] {
  const trimmed = text
    .replace(/\r\n?/g, '\n')
    .replace(/^\n+/, '')
    .replace(/(?<!\n)\n+$/, '')
  const settings = { delimitersToGuess: [',', ';', '\t'], newline: '\n' as const }
  const spaced = Papa.parse<string[]>(trimmed, { ...settings, skipEmptyLines: true })
  // With one column, an empty line is a row whose value is missing.
  const { data, errors } =
    spaced.data[0]?.length === 1
      ? Papa.parse<string[]>(trimmed, { ...settings, delimiter: spaced.meta.delimiter })
      : spaced
  const fail = (message: string, record?: number): never => {
    throw Object.assign(new InputError(message, 'invalid_csv'), { row: record ? record - 1 : undefined })
  }
  const quoting = errors.find((error) => error.type === 'Quotes')
  if (quoting) fail('a quoted value is not closed properly; close it, and double any quote inside it', quoting.row)
  const names = (data[0] ?? fail('the CSV is empty; send a header and rows')).map((name) => name.trim())
  if (new Set(names).size < names.length) fail('two columns share a name; rename one')
  return data
    .slice(1, mostRows + 2)
    .map((cells) =>
      cells.length === names.length
        ? Object.fromEntries(names.map((name, column) => [name, cells[column]]))
        : new InputError(`it has ${cells.length} fields, but the header has ${names.length}`, 'invalid_csv'),
    )
}

/** Texts such as 1,250 and 01/02/2024, which can be read in two ways. */
const DOUBTFUL = { decimal: /[.,]\d{3}(?!\d)/, dateOrder: /^\d\d?[-/]\d/ }

/** Returns a function that warns if a text was read otherwise than it would be alone. */
function neighbourCheck(
  input: Input,
  missingCodes: string[],
  declared: Declared,
): (text: string, value: unknown) => string | undefined {
  const option = input.kind === 'date' ? 'dateOrder' : 'decimal'
  if (input.kind === 'categorical' || declared[option]) return () => undefined
  const read = valueReader(input, missingCodes)
  return (text, value) => {
    if (value === null || !DOUBTFUL[option].test(text)) return undefined
    try {
      if (Object.is(read(text), read(value))) return undefined
    } catch {}
    return inferredNotation(input.name, text, value, option)
  }
}

/**
 * Unless its notation is declared, each input's column is read as a whole, so that its plain cells settle its doubtful
 * ones. A row whose value then differs from what it would be alone gets a warning.
 */
export function csvRows(
  bytes: Uint8Array,
  charset: string | undefined,
  mostRows: number,
  { signature, missingCodes }: Served,
  declared: Declared,
): { rows: Row[]; doubts: Map<number, string[]> } {
  const records = parseRecords(decode(bytes, charset), mostRows)
  const whole = records.filter((row) => !(row instanceof InputError))
  const readers = columnReaders(signature.inputs, missingCodes, declared).filter(({ input }) =>
    Object.hasOwn(whole[0] ?? {}, input.name),
  )
  for (const { input, observe } of readers) observe(() => whole.map((row) => row[input.name].trim()))
  const checks = readers.map(({ input }) => neighbourCheck(input, missingCodes, declared))
  const doubts = new Map<number, string[]>()
  const rows = records.map((row, r) => {
    if (row instanceof InputError) return row
    for (const [k, { input, read }] of readers.entries()) {
      const { name } = input
      const text = row[name].trim()
      try {
        row[name] = read(text)
      } catch (error) {
        const fault = (error as Error).message.split(';')[0]
        return new InputError(
          `in ${quote(name)}, ${fault}; correct it, or leave it empty if it is missing`,
          'invalid_value',
          name,
        )
      }
      const doubt = checks[k](text, row[name])
      if (doubt) doubts.set(r, [...(doubts.get(r) ?? []), doubt])
    }
    return row
  })
  return { rows, doubts }
}
