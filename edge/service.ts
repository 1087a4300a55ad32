import type { Context } from 'hono'
import { authorize, limitRate, type Right } from './access.js'
import { type AppOptions, DEFAULT_LIMITS, type Env, type Limits } from './config.js'
import { Catalog, type Resolved } from './store/catalog.js'

/** What every route needs: the limits, the models, and the door. */
export class Service {
  readonly limits: Limits
  readonly catalog: Catalog
  /** Without a log there is nowhere to write a tally. */
  readonly tallies: boolean

  constructor(private readonly options: AppOptions) {
    this.limits = { ...DEFAULT_LIMITS, ...options.limits }
    this.tallies = options.log !== false
    this.catalog = new Catalog(options, this.limits)
  }

  async admit(c: Context<Env>, right: Right): Promise<void> {
    if (c.env?.RATE_LIMITER) await limitRate(c, right, this.options)
    authorize(c, right, this.options)
  }

  /** Admits the request and finds its model, which the log then names. */
  async open(c: Context<Env>, right: Right, reference: string, fresh = false): Promise<Resolved> {
    await this.admit(c, right)
    const resolved = await this.catalog.resolve(c.env?.MODELS, reference, fresh)
    const entry = c.get('logEntry')
    entry.model = resolved.name
    entry.version = resolved.version
    if (resolved.stale) entry.cause = resolved.stale
    return resolved
  }
}
