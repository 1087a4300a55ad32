/** Request bodies, within their limits. */

import type { Context } from 'hono'
import type { PredictRequest } from '../shared/api.js'
import { InputError, quote } from '../shared/errors.js'
import { parseJsonExactly } from '../shared/json.js'
import type { Declared } from '../shared/notation/table.js'
import { parseDecimal } from '../shared/values.js'
import type { Limits } from './config.js'
import { csvRows } from './csv.js'
import { type Doubts, ignoredOptions } from './doubts.js'
import { Refusal } from './errors.js'
import type { Served } from './served.js'

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

async function readWithin(stream: ReadableStream<Uint8Array> | null, limit: number): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of stream ?? []) {
    size += chunk.length
    if (size > limit) return undefined
    chunks.push(chunk)
  }
  const bytes = new Uint8Array(size)
  chunks.reduce((at, chunk) => {
    bytes.set(chunk, at)
    return at + chunk.length
  }, 0)
  return bytes
}

/** A declared length is refused unread; a chunked or compressed body is refused as soon as it passes the limit. */
async function readBytes({ req }: Context, limit: number): Promise<Uint8Array> {
  const { headers, bodyUsed, body } = req.raw
  const declared = headers.get('Content-Length')
  const coding = headers.get('Content-Encoding')?.trim().toLowerCase().replace('identity', '')
  if (coding && coding !== 'gzip' && coding !== 'deflate')
    throw new Refusal(
      415,
      'unsupported_encoding',
      `the body has the encoding ${quote(coding)}; send it plain, or as gzip`,
    )
  let bytes: Uint8Array | undefined
  try {
    // A parent app may have read the body already, and then Hono has kept it.
    if (bodyUsed || (declared !== null && !headers.has('Transfer-Encoding')))
      bytes = Number(declared) > limit ? undefined : new Uint8Array(await req.arrayBuffer())
    else bytes = await readWithin(body, limit)
    if (bytes && coding)
      bytes = await readWithin(
        new Blob([bytes as BlobPart]).stream().pipeThrough(new DecompressionStream(coding as 'gzip')),
        limit,
      )
  } catch {
    throw new InputError(
      `the body was cut short${coding ? `, or is not ${coding}` : ''}; send it again`,
      'invalid_body',
    )
  }
  if (bytes && bytes.length <= limit) return bytes
  throw new Refusal(413, 'body_too_large', `the body is over the limit of ${limit} bytes; send less at a time`)
}

const UTF8 = new TextDecoder()

export async function readBody(c: Context, limit: number): Promise<string> {
  const { raw } = c.req
  const { headers } = raw
  const length = Number(headers.get('Content-Length') ?? Number.NaN)
  const isPlain =
    length <= limit && !raw.bodyUsed && !headers.has('Content-Encoding') && !headers.has('Transfer-Encoding')
  // The usual body is decoded by the runtime, which is much quicker.
  if (!isPlain) return UTF8.decode(await readBytes(c, limit))
  return raw.text().catch(() => Promise.reject(new InputError('the body was cut short; send it again', 'invalid_body')))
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
  const number = (value: unknown): unknown => (typeof value === 'string' ? parseDecimal(value) : value)
  const flag = (value: unknown): unknown =>
    value === 'true' || value === '1' || value === '' ? true : value === 'false' || value === '0' ? false : value
  return {
    times: list(values.times),
    quantiles: list(values.quantiles),
    level: number(values.level),
    horizon: number(values.horizon),
    after: number(values.after),
    explain: flag(values.explain),
    strict: flag(values.strict),
    partial: flag(values.partial),
  }
}

const LISTS = ['times', 'quantiles']
const SWITCHES = ['explain', 'strict', 'partial']
export const OPTIONS = [...LISTS, 'level', 'horizon', 'after', ...SWITCHES]
const FIELDS = ['rows', ...OPTIONS]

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
  for (const field of SWITCHES) {
    if (body[field] !== undefined && typeof body[field] !== 'boolean') fail(field, `${field} must be true or false`)
  }
  return body as unknown as PredictRequest
}

export const queryNames = ({ req }: Context): string[] => (req.url.includes('?') ? Object.keys(req.queries()) : [])

const NOTATIONS = { decimal: ['point', 'comma'], dateOrder: ['dmy', 'mdy'] }

/** What the query says of how a CSV is written. */
function declaredIn({ req }: Context): Declared {
  const given = Object.entries(NOTATIONS).map(([name, choices]) => {
    const value = req.query(name)
    if (value !== undefined && !choices.includes(value))
      throw new InputError(`${name} must be ${choices.join(' or ')}`, 'invalid_request', name)
    return [name, value]
  })
  return Object.fromEntries(given)
}

/** JSON is assumed unless the body is declared to be CSV, so that a bare `curl -d` works. */
export async function readRequest(
  c: Context,
  { bodyBytes, rows }: Limits,
  served: Served,
): Promise<{ request: PredictRequest; doubts: Doubts }> {
  const type = c.req.header('Content-Type') ?? ''
  const isCsv = /^text\/(csv|tab-separated-values)\b/i.test(type)
  const charset = isCsv ? /;\s*charset="?([\w.:-]+)/i.exec(type)?.[1] : undefined
  const csv = isCsv && csvRows(await readBytes(c, bodyBytes), charset, rows, served, declaredIn(c))
  const body = csv ? { rows: csv.rows } : parseObject(await readBody(c, bodyBytes), '{"rows":[{"age":71}]}')
  const doubts: Doubts = csv ? { rows: csv.doubts } : {}
  if (!c.req.url.includes('?')) return { request: checkRequest(body), doubts }
  const query = Object.entries(c.req.queries()).map(([name, values]) => [
    name,
    LISTS.includes(name) ? values.join(',') : values[0],
  ])
  doubts.request = ignoredOptions(queryNames(c), [...OPTIONS, ...(csv ? Object.keys(NOTATIONS) : [])], 'query')
  return { request: checkRequest({ ...scalarOptions(Object.fromEntries(query)), ...body }), doubts }
}
