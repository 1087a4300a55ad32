import type { Context } from 'hono'
import type { ErrorResponse } from '../shared/api.js'
import { InputError } from '../shared/errors.js'

type Status = 400 | 401 | 403 | 404 | 409 | 413 | 429 | 500 | 503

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
export function errorResponse(error: Error, c: Context): Response {
  // An unexpected error's message could quote a row, so only its kind and where it arose are logged.
  if (!(error instanceof InputError))
    console.error(
      error.name,
      error.stack
        ?.split('\n')
        .filter((line) => /^\s+at /.test(line))
        .join('\n'),
    )
  const known = error instanceof InputError ? error : new Refusal(500, 'internal', 'the service failed; try again')
  const status = known instanceof Refusal ? known.status : 400
  const { code, row, field } = known
  const message = row === undefined ? known.message : `row ${row}: ${known.message}`
  if (status === 401) c.header('WWW-Authenticate', 'Bearer')
  if (status === 429 || status === 503) c.header('Retry-After', '10')
  const isInference = /\/v2(\/|$)/.test(c.req.path) && !c.req.path.includes('/v1/')
  return c.json(
    isInference ? { error: message } : ({ error: { code, message, row, field } } satisfies ErrorResponse),
    status,
  )
}
