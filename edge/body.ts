/** Request bodies, within their limits. */

import type { Context } from 'hono'
import Papa from 'papaparse'
import type { PredictRequest } from '../shared/api.js'
import { InputError, quote } from '../shared/errors.js'
import { parseJsonExactly } from '../shared/json.js'
import { columnReaders } from '../shared/notation/table.js'
import type { Row } from '../shared/prediction.js'
import { parseDecimal } from '../shared/values.js'
import { Refusal } from './errors.js'
import type { Served } from './served.js'

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** A declared length is refused unread; a chunked body is refused as soon as it passes the limit. */
export async function readBody({ req: { raw } }: Context, limit: number): Promise<string> {
  const tooLarge = (): Refusal =>
    new Refusal(413, 'body_too_large', `the body is over the limit of ${limit} bytes; send less at a time`)
  const declared = raw.headers.get('Content-Length')
  if (Number(declared) > limit) throw tooLarge()
  try {
    if (declared !== null && !raw.headers.has('Transfer-Encoding')) return await raw.text()
    const decoder = new TextDecoder()
    let text = ''
    let size = 0
    for await (const chunk of raw.body ?? []) {
      size += chunk.length
      if (size > limit) throw tooLarge()
      text += decoder.decode(chunk, { stream: true })
    }
    return text + decoder.decode()
  } catch (error) {
    throw error instanceof Refusal ? error : new InputError('the body was cut short; send it again', 'invalid_body')
  }
}

export function parseObject(text: string, example: string): Record<string, unknown> {
  let value: unknown
  try {
    value = parseJsonExactly(text)
  } catch {
    throw new InputError(`the body is not valid JSON; send an object such as ${example}`, 'invalid_json')
  }
  if (!isObject(value))
    throw new InputError(`the body is ${quote(value)}; send an object such as ${example}`, 'invalid_request')
  return value
}

/** Options as a query string or the Open Inference Protocol's parameters carry them: scalars, with lists as text. */
export function scalarOptions(values: Record<string, unknown>): Record<string, unknown> {
  const list = (value: unknown): unknown =>
    typeof value === 'string'
      ? value.split(',').map((item) => parseDecimal(item.trim()))
      : typeof value === 'number'
        ? [value]
        : value
  const flag = (value: unknown): unknown =>
    value === 'true' || value === '1' || value === '' ? true : value === 'false' || value === '0' ? false : value
  return {
    times: list(values.times),
    quantiles: list(values.quantiles),
    level: typeof values.level === 'string' ? parseDecimal(values.level) : values.level,
    explain: flag(values.explain),
    strict: flag(values.strict),
  }
}

function parseCsv(text: string, mostRows: number): Row[] {
  const { data, errors } = Papa.parse<string[]>(text.replace(/\r\n?/g, '\n'), {
    delimitersToGuess: [',', ';', '\t'],
    newline: '\n',
    skipEmptyLines: true,
  })
  const fail = (message: string, record?: number): never => {
    throw Object.assign(new InputError(message, 'invalid_csv'), { row: record ? record - 1 : undefined })
  }
  const quoting = errors.find((error) => error.type === 'Quotes')
  if (quoting) fail('a quoted value is not closed properly; close it, and double any quote inside it', quoting.row)
  const names = (data[0] ?? fail('the CSV is empty; send a header and rows')).map((name) => name.trim())
  if (new Set(names).size < names.length) fail('two columns share a name; rename one')
  return data.slice(1, mostRows + 2).map((cells, r) => {
    if (cells.length !== names.length) fail(`it has ${cells.length} fields, but the header has ${names.length}`, r + 1)
    return Object.fromEntries(names.map((name, column) => [name, cells[column]]))
  })
}

/** Each input's column is read as a whole, so that its plain cells settle its doubtful ones, as on the command line. */
function readColumns(rows: Row[], { signature, missingCodes }: Served): Row[] {
  const readers = columnReaders(signature.inputs, missingCodes, {}).filter(({ input }) =>
    Object.hasOwn(rows[0] ?? {}, input.name),
  )
  const textOf = (row: Row, name: string): string => (row[name] as string).trim()
  for (const { input, observe } of readers) observe(() => rows.map((row) => textOf(row, input.name)))
  rows.forEach((row, r) => {
    for (const {
      input: { name },
      read,
    } of readers) {
      try {
        row[name] = read(textOf(row, name))
      } catch (error) {
        const fault = (error as Error).message.split(';')[0]
        throw Object.assign(
          new InputError(
            `in ${quote(name)}, ${fault}; correct it, or leave it empty if it is missing`,
            'invalid_value',
            name,
          ),
          { row: r },
        )
      }
    }
  })
  return rows
}

const FIELDS = ['rows', 'times', 'quantiles', 'level', 'explain', 'strict']

/** Checks the envelope; the predictor checks the rows and the numbers in the options. */
export function checkRequest(body: Record<string, unknown>): PredictRequest {
  const fail = (field: string, message: string): never => {
    throw new InputError(message, 'invalid_request', field)
  }
  if (!Array.isArray(body.rows)) fail('rows', 'rows must be a list of objects, as in {"rows":[{"age":71}]}')
  for (const field in body) {
    if (!FIELDS.includes(field))
      fail(field.slice(0, 80), `${quote(field)} is not a field of a request; the fields are ${FIELDS.join(', ')}`)
    if (body[field] === null) body[field] = undefined
  }
  for (const field of ['explain', 'strict']) {
    if (body[field] !== undefined && typeof body[field] !== 'boolean') fail(field, `${field} must be true or false`)
  }
  return body as unknown as PredictRequest
}

/** JSON is assumed unless the body is declared to be CSV, so that a bare `curl -d` works. */
export function parseRequest(c: Context, text: string, mostRows: number, served: Served): PredictRequest {
  const isCsv = /^text\/(csv|tab-separated-values)\b/i.test(c.req.header('Content-Type') ?? '')
  const body = isCsv
    ? { rows: readColumns(parseCsv(text, mostRows), served) }
    : parseObject(text, '{"rows":[{"age":71}]}')
  return checkRequest(c.req.url.includes('?') ? { ...scalarOptions(c.req.query()), ...body } : body)
}
