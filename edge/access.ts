/** Who may call what: keys, origins and rate limits. */
import type { Context, MiddlewareHandler } from 'hono'
import { cors } from 'hono/cors'
import type { AppOptions, Env } from './config.js'
import { Refusal } from './errors.js'

const split = (list: string | undefined): string[] =>
  list
    ? list
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean)
    : []

/** Takes a time that depends on the length of what was offered, and on nothing in the key. */
function isKey(offered: string, key: string): boolean {
  let difference = offered.length ^ key.length
  for (let i = 0; i < offered.length; i++) difference |= offered.charCodeAt(i) ^ key.charCodeAt(i % key.length)
  return difference === 0
}

function presents(c: Context<Env>, keys: string[]): boolean {
  const offered = /^Bearer +(\S+)$/i.exec(c.req.header('Authorization') ?? '')?.[1] ?? ''
  return keys.reduce((found, key) => isKey(offered, key) || found, false)
}

const apiKeys = ({ env }: Context<Env>, { apiKey }: AppOptions): string[] => split(env?.API_KEY).concat(split(apiKey))

/** A key that can also predict is in too many hands to publish with. */
const publishKeys = (c: Context<Env>, options: AppOptions): string[] =>
  split(c.env?.PUBLISH_KEY).filter((key) => !apiKeys(c, options).includes(key))

export type Right = 'predict' | 'read' | 'publish'

export function authorize(c: Context<Env>, right: Right, options: AppOptions): void {
  if (right === 'publish') {
    if (publishKeys(c, options).length === 0)
      throw new Refusal(
        403,
        'publishing_disabled',
        'publishing is off; set the PUBLISH_KEY secret, to a value other than API_KEY',
      )
    if (!presents(c, publishKeys(c, options)))
      throw new Refusal(401, 'unauthorized', 'send the publishing key as Authorization: Bearer KEY')
    return
  }
  if (options.public || String(c.env?.PUBLIC) === 'true') return
  const keys = apiKeys(c, options)
  if (presents(c, right === 'read' ? [...keys, ...publishKeys(c, options)] : keys)) return
  const cure =
    keys.length > 0
      ? 'send a valid key as Authorization: Bearer KEY'
      : 'this deployment is closed; set the API_KEY secret or the apiKey option, or PUBLIC to true'
  throw new Refusal(401, 'unauthorized', cure)
}

/** Counts by client address, with a key or without. The publisher alone is exempt, and can always roll back. */
export async function limitRate(c: Context<Env>, right: Right, options: AppOptions): Promise<void> {
  if (right !== 'predict' && presents(c, publishKeys(c, options))) return
  // A limiter that is down should not take the service with it.
  const outcome = await c.env.RATE_LIMITER?.limit({ key: c.req.header('CF-Connecting-IP') ?? 'unknown' }).catch(
    () => undefined,
  )
  if (outcome && !outcome.success) throw new Refusal(429, 'rate_limited', 'too many requests; wait and try again')
}

const originsOf = (c: Context<Env>, options: AppOptions): string[] => [
  ...(options.origins ?? []),
  ...split(c.env?.ALLOWED_ORIGINS),
]

/** Adds CORS headers for listed origins. With none listed there is nothing to do, and nothing varies by origin. */
export function crossOrigin(options: AppOptions): MiddlewareHandler<Env> {
  const respond = cors({
    origin: (origin, c) =>
      originsOf(c, options).some((allowed) => allowed === '*' || allowed.replace(/\/$/, '') === origin) ? origin : null,
    allowMethods: ['GET', 'POST'],
    allowHeaders: ['Authorization', 'Content-Type', 'Content-Encoding', 'X-Request-Id'],
    exposeHeaders: ['Model-Version', 'Retry-After', 'X-Request-Id'],
    maxAge: 3600,
  })
  return (c, next) => (options.origins || c.env?.ALLOWED_ORIGINS ? respond(c, next) : next())
}
