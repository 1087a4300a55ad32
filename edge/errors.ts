import type { Context, TypedResponse } from 'hono'
import type { ErrorResponse } from '../shared/api.js'
import { InputError } from '../shared/errors.js'
import type { Env } from './config.js'

type Status = 400 | 401 | 403 | 404 | 405 | 409 | 413 | 415 | 429 | 500 | 503

/** A route's answers, for Hono's client. An error has the fields of success as `never`, so code that reads them unchecked compiles. */
export type Reply<Body> = Promise<
  Response &
    (TypedResponse<Body, 200, 'json'> | TypedResponse<ErrorResponse & { [Key in keyof Body]: never }, Status, 'json'>)
>

/** A refusal with a status of its own. Any other `InputError` is a 400. */
export class Refusal extends InputError {
  constructor(
    readonly status: Status,
    code: string,
    message: string,
    field?: string,
  ) {
    super(message, code, field)
  }
}

/** The Open Inference Protocol wants the error as a string, and /v1 as an object. */
export function errorResponse(error: Error, c: Context<Env>): Response {
  const known = error instanceof InputError ? error : new Refusal(500, 'internal', 'the service failed; try again')
  const status = known instanceof Refusal ? known.status : 400
  const { code, row, field } = known
  const entry = c.get('logEntry')
  if (entry) Object.assign(entry, { code }, typeof known.cause === 'string' && { cause: known.cause })
  // An unexpected error's message could quote a row, so only its kind and where it arose are logged.
  if (known !== error) {
    const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line))
    console.error(entry?.id, error.name, frames?.join('\n'))
  }
  const message = row === undefined ? known.message : `row ${row}: ${known.message}`
  if (status === 401) c.header('WWW-Authenticate', 'Bearer')
  if (status === 429 || status === 503) c.header('Retry-After', '10')
  const isInference = /^\/v2(\/|$)/.test(c.get('ownPath'))
  return c.json(
    isInference ? { error: message } : ({ error: { code, message, row, field } } satisfies ErrorResponse),
    status,
  )
}
