/** Calls to a worker, with the publishing key. */
import type { ErrorResponse } from '../../shared/api.js'
import { InputError } from '../../shared/errors.js'
import { ServiceError } from './failure.js'

export type Call = <T>(method: string, path: string, body?: string) => Promise<T>

export const MODELS = '/v1/models'

/** The worker's own code for a refusal, such as `model_retired`. */
export const codeOf = (error: unknown): unknown => (error as Error).cause

/** For `catch`: nothing if the refusal has one of these codes. */
export const unless =
  (...codes: string[]) =>
  (error: unknown): undefined => {
    if (!codes.includes(codeOf(error) as string)) throw error
  }

const TIMEOUT = 120_000

export function connect(address: string | undefined): Call {
  if (!address || !URL.canParse(address))
    throw new InputError("give the worker's address with --url or GUIDE_URL, as in https://models.example.com")
  const url = new URL(address)
  if (
    url.protocol !== 'https:' &&
    !(url.protocol === 'http:' && ['127.0.0.1', 'localhost', '[::1]'].includes(url.hostname))
  ) {
    throw new InputError(`${url.origin} would receive the key unencrypted; use an https address`)
  }
  // The key comes from the environment so that it stays out of shell history and process lists.
  const key = process.env.GUIDE_PUBLISH_KEY?.trim()
  if (!key || !/^[\x21-\x7e]+$/.test(key)) throw new InputError("set GUIDE_PUBLISH_KEY to the worker's PUBLISH_KEY")
  return async (method, path, body) => {
    const headers = { Authorization: `Bearer ${key}`, 'Content-Type': 'application/json' }
    const target = `${url.origin}${url.pathname.replace(/\/$/, '')}${path}`
    const response = await fetch(target, {
      method,
      headers,
      body,
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT),
    }).catch((error) => {
      throw new ServiceError(
        `cannot reach ${url.origin} (${error.cause?.code ?? error.cause?.message ?? error.name}); check the address and try again`,
      )
    })
    const data = await response.json().catch(() => undefined)
    if (response.ok && data) return data
    const { code, message = 'is this a guide-trees worker?' } = (data as ErrorResponse | undefined)?.error ?? {}
    const text = `${url.origin} answered ${response.status}: ${message}`
    throw Object.assign(response.status >= 500 ? new ServiceError(text) : new InputError(text), { cause: code })
  }
}
