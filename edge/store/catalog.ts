/** Finds the model behind a name: published if there is one, else bundled. */
import { canonicalText, MODEL_NAME, MODEL_NAME_RULE, VERSION, type VersionInfo, versionOf } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { parseModel } from '../../shared/schema.js'
import type { AppOptions, Bucket, Limits } from '../config.js'
import { Refusal } from '../errors.js'
import { prepareToServe, type Served } from '../served.js'
import { listNames, listVersions, readPointer, readVersion, sleep } from './bucket.js'
import { Cache } from './cache.js'

export interface Resolved {
  name: string
  version: string
  served: Served
}

/** How long to wait for R2 when there is a cached answer to fall back on, and when there is none. */
const PATIENCE = { refresh: 1500, load: 15_000 }
const MOST_NAMES = 1000

/** Any failure of storage becomes a 503, as does one that takes too long. */
export async function fromStorage<T>(work: Promise<T>, ms = PATIENCE.load): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(reject, ms)
  })
  try {
    return await Promise.race([work, late])
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal(503, 'storage_unavailable', 'the model store did not answer properly; try again')
  } finally {
    clearTimeout(timer)
  }
}

export class Catalog {
  private readonly bundled = new Map<string, { served: Served; version?: string; text?: string }>()
  /** Each name's current version, or null if it has none in the bucket. */
  private readonly pointers = new Cache<{ version: string | null; checked: number }>(MOST_NAMES)
  private readonly models: Cache<Served>
  private readonly loading = new Map<string, number>()
  private readonly refreshMs: number

  constructor(options: AppOptions, limits: Limits) {
    this.models = new Cache(limits.cacheBytes)
    this.refreshMs = 1000 * (options.refreshSeconds ?? 10)
    // Bundled models are parsed at start-up, which has a far larger CPU allowance than a request.
    for (const [name, source] of Object.entries(options.models ?? {})) {
      if (!MODEL_NAME.test(name)) throw new InputError(`${quote(name)} cannot name a model; use ${MODEL_NAME_RULE}`)
      const model = parseModel(source)
      const version = options.versions && Object.hasOwn(options.versions, name) ? options.versions[name] : undefined
      this.bundled.set(name, {
        served: prepareToServe(model, 0),
        version,
        text: version ? undefined : canonicalText(model),
      })
    }
  }

  async bundledVersion(name: string): Promise<string | undefined> {
    const entry = this.bundled.get(name)
    if (entry?.text !== undefined) Object.assign(entry, { version: await versionOf(entry.text), text: undefined })
    return entry?.version
  }

  /** Lets this isolate see its own change at once. */
  remember(name: string, version: string): void {
    this.pointers.set(name, { version, checked: Date.now() })
  }

  keep(name: string, version: string, served: Served): void {
    this.models.set(`${name}@${version}`, served, served.bytes)
  }

  /** One version, or undefined if there is no such thing. */
  async load(bucket: Bucket | undefined, name: string, version: string): Promise<Served | undefined> {
    if (version === (await this.bundledVersion(name))) return this.bundled.get(name)?.served
    if (!bucket || !VERSION.test(version)) return undefined
    const key = `${name}@${version}`
    // One load at a time keeps memory bounded. Requests may not share a promise, so the others poll.
    while (!this.models.get(key) && Date.now() < (this.loading.get(key) ?? 0)) await sleep(10)
    const cached = this.models.get(key)
    if (cached) return cached
    this.loading.set(key, Date.now() + PATIENCE.load)
    try {
      const served = await fromStorage(
        readVersion(bucket, name, version).then((text) =>
          text === undefined ? text : prepareToServe(parseModel(text), text.length),
        ),
      )
      if (served) this.keep(name, version, served)
      return served
    } finally {
      this.loading.delete(key)
    }
  }

  /** The name moves to a new version only once that version has loaded; until then the old one is served. */
  private async currentVersion(bucket: Bucket, name: string, fresh: boolean): Promise<string | null> {
    const known = this.pointers.get(name)
    if (known && !fresh && Date.now() - known.checked < this.refreshMs) return known.version
    if (known) known.checked = Date.now()
    try {
      const version =
        (await fromStorage(readPointer(bucket, name), known ? PATIENCE.refresh : PATIENCE.load))?.pointer.current ??
        null
      if (version !== null && known && version !== known.version && !(await this.load(bucket, name, version)))
        return known.version
      // A change made here in the meantime is newer than what was just read.
      if (this.pointers.get(name) === known) this.pointers.set(name, { version, checked: Date.now() })
      return version
    } catch (error) {
      if (known) return known.version
      throw error
    }
  }

  /** `reference` is a name, or name@version. */
  async resolve(bucket: Bucket | undefined, reference: string, fresh = false): Promise<Resolved> {
    const at = reference.indexOf('@')
    const name = at < 0 ? reference : reference.slice(0, at)
    const local = this.bundled.get(name)
    if (!bucket && at < 0 && local?.version) return { name, version: local.version, served: local.served }
    if (MODEL_NAME.test(name)) {
      const version =
        at >= 0
          ? reference.slice(at + 1)
          : ((bucket && (await this.currentVersion(bucket, name, fresh))) ?? (await this.bundledVersion(name)))
      const served = version ? await this.load(bucket, name, version) : undefined
      if (version && served) return { name, version, served }
      // The name may point at a bundled version that a later deployment replaced.
      if (at < 0 && local) return { name, version: (await this.bundledVersion(name)) as string, served: local.served }
    }
    throw new Refusal(
      404,
      at < 0 ? 'model_not_found' : 'version_not_found',
      `there is no model ${quote(reference)}; GET /v1/models lists them`,
    )
  }

  async list(bucket: Bucket | undefined): Promise<{ name: string; version: string }[]> {
    const names = [...new Set([...this.bundled.keys(), ...(bucket ? await fromStorage(listNames(bucket)) : [])])].sort()
    const versionFor = async (name: string): Promise<string> =>
      (bucket && (await this.currentVersion(bucket, name, false))) ?? (await this.bundledVersion(name)) ?? ''
    return Promise.all(names.map(async (name) => ({ name, version: await versionFor(name) })))
  }

  async versions(bucket: Bucket | undefined, name: string): Promise<VersionInfo[]> {
    const stored = bucket ? await fromStorage(listVersions(bucket, name)) : []
    const own = await this.bundledVersion(name)
    const current = (bucket && (await this.currentVersion(bucket, name, false))) ?? own
    const all = own && !stored.some(({ version }) => version === own) ? [...stored, { version: own }] : stored
    return all.map((entry) => ({ ...entry, current: entry.version === current }))
  }
}
