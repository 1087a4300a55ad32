/** How the app is set up: options in code, and bindings from the deployment. */
import { MOST_MODEL_BYTES } from '../shared/api.js'
import type { Tally } from '../shared/profile.js'

/** The part of an R2 bucket that the store uses. */
export interface Bucket {
  get(key: string): Promise<{ etag: string; size: number; text(): Promise<string> } | null>
  put(key: string, value: string, options?: { onlyIf?: Headers | { etagMatches: string } }): Promise<object | null>
  list(options: {
    prefix: string
    cursor?: string
  }): Promise<{ objects: { key: string; size: number; uploaded: Date }[]; truncated: boolean; cursor?: string }>
}

export interface Bindings {
  /** Bearer keys for predictions, separated by commas so that one can be rotated. */
  API_KEY?: string
  /** Bearer key for publishing, which is off without one. */
  PUBLISH_KEY?: string
  /** "true" lets anyone predict. */
  PUBLIC?: string | boolean
  /** Origins that browsers may call from, separated by commas, or *. */
  ALLOWED_ORIGINS?: string
  MODELS?: Bucket
  RATE_LIMITER?: { limit(options: { key: string }): Promise<{ success: boolean }> }
}

export const DEFAULT_LIMITS = {
  /** Bytes in a prediction request. */
  bodyBytes: 2 ** 20,
  rows: 1000,
  /** Requested times, and likewise quantiles. */
  times: 200,
  /** Numbers in one response: rows × the values in each prediction. */
  values: 250_000,
  /** Bytes in a published model. */
  modelBytes: MOST_MODEL_BYTES,
  /** Estimated memory of the published models that an isolate keeps. */
  cacheBytes: 48 * 2 ** 20,
}

export type Limits = typeof DEFAULT_LIMITS

export interface LogEntry {
  /** As in the response's X-Request-Id. */
  id: string
  model?: string
  version?: string
  status: number
  ms: number
  /** How many warnings there were of each kind, and under `partial` how many rows failed with each code. */
  warnings?: Record<string, number>
  /** For a failure: the route's pattern, the error's code, and what storage said. A name that could not be refreshed also has a cause. */
  route?: string
  code?: string
  cause?: string
  /** The models that were dropped from memory to make room. */
  evicted?: string[]
  /** The rows that this model and version have answered since their last tally, counted into bins. */
  tally?: Tally
}

export interface AppOptions {
  /** Bundled models by name, as objects or JSON text. */
  models?: Record<string, unknown>
  /** Their versions, if already known; otherwise each is hashed on its first request. */
  versions?: Record<string, string>
  /** Keys for predictions, like the API_KEY binding, for a runtime that has no bindings. */
  apiKey?: string
  /** Lets anyone predict, like the PUBLIC binding. */
  public?: boolean
  /** Like the ALLOWED_ORIGINS binding. */
  origins?: string[]
  limits?: Partial<Limits>
  /** How long an isolate trusts what it knows of a name's current version. The default is 10. */
  refreshSeconds?: number
  /** Receives one entry per request. The default prints it as JSON; false is silent. */
  log?: false | ((entry: LogEntry) => void)
}

export interface Env {
  Bindings: Bindings
  Variables: {
    /** The request's path below the point at which the app is mounted. */
    ownPath: string
    /** Filled in as the request goes. */
    logEntry: LogEntry
  }
}
