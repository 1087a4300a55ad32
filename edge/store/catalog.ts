/** Finds the model behind a name: published if there is one, else bundled. */
import { canonicalText, MODEL_NAME, MODEL_NAME_RULE, VERSION, type VersionInfo, versionOf } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { parseModel } from '../../shared/schema.js'
import type { AppOptions, Bucket, Limits } from '../config.js'
import { Refusal } from '../errors.js'
import { prepareToServe, type Served } from '../served.js'
import {
  BUNDLED,
  fromStorage,
  hasVersion,
  listNames,
  listVersions,
  openVersion,
  type Pointer,
  RETIRED,
  readPointer,
} from './bucket.js'
import { Cache } from './cache.js'
import { Downloads, type Opener } from './downloads.js'

export interface Resolved {
  name: string
  version: string
  served: Served
  /** Why the name could not be refreshed, so that it may have moved since. */
  stale?: string
}

interface Bundled {
  source: unknown
  served: Served
  version?: string
  /** Kept until it has been hashed. */
  text?: string
}

/** Where a name pointed, and when. */
interface Known extends Pick<Resolved, 'stale'> {
  target: string
  checked: number
  refreshing?: true
}

/** How long to wait for R2 when there is a cached answer to fall back on. */
const REFRESH_PATIENCE = 1500
/** The share of the refresh time after which a refresh begins. */
const EARLY = 0.9
const MOST_NAMES = 1000

export const noSuchModel = (reference: string): Refusal =>
  new Refusal(
    404,
    reference.includes('@') ? 'version_not_found' : 'model_not_found',
    `there is no model ${quote(reference)}; GET /v1/models lists them`,
  )

export class Catalog {
  /** Models dropped from memory, until a log line takes them. */
  readonly evicted: string[] = []
  private readonly bundled = new Map<string, Bundled>()
  /** What each name points at. One that has no pointer stands at its bundled model, if any. */
  private readonly pointers = new Cache<Known>(MOST_NAMES)
  private readonly downloads = new Downloads<Served | undefined>()
  private readonly models: Cache<Served>
  private readonly refreshMs: number

  constructor(options: AppOptions, limits: Limits) {
    this.models = new Cache(limits.cacheBytes, (key) => this.evicted.push(key))
    this.refreshMs = 1000 * (options.refreshSeconds ?? 10)
    // Bundled models are parsed at start-up, which has a far larger CPU allowance than a request.
    for (const [name, source] of Object.entries(options.models ?? {})) {
      if (!MODEL_NAME.test(name)) throw new InputError(`${quote(name)} cannot name a model; use ${MODEL_NAME_RULE}`)
      const model = parseModel(source)
      const version = options.versions && Object.hasOwn(options.versions, name) ? options.versions[name] : undefined
      this.bundled.set(name, {
        source,
        // It is never evicted, so its memory need not be measured.
        served: prepareToServe(model, 0),
        version,
        text: version ? undefined : canonicalText(model),
      })
    }
  }

  /** The version that a pointer's target stands for in this deployment, if any. */
  async versionAt(name: string, target: string): Promise<string | undefined> {
    if (target !== BUNDLED) return target === RETIRED ? undefined : target
    const entry = this.bundled.get(name)
    if (entry?.text !== undefined) Object.assign(entry, { version: await versionOf(entry.text), text: undefined })
    return entry?.version
  }

  /** A pointer without a layout began at the hash of the model then bundled, which is known by never having been stored. */
  async interpret(bucket: Bucket, name: string, pointer: Pointer | undefined): Promise<Pointer> {
    if (!pointer) return { current: BUNDLED, history: [] }
    const first = pointer.history[0] ?? pointer.current
    if (pointer.layout || !this.bundled.has(name) || (await hasVersion(bucket, name, first))) return pointer
    const renamed = (version: string): string => (version === first ? BUNDLED : version)
    return { current: renamed(pointer.current), history: pointer.history.map(renamed) }
  }

  private async pointer(bucket: Bucket, name: string): Promise<Pointer> {
    return this.interpret(bucket, name, (await readPointer(bucket, name))?.pointer)
  }

  /** Lets this isolate see its own change at once. */
  remember(name: string, target: string): void {
    this.pointers.set(name, { target, checked: Date.now() })
  }

  /** A version that is already in memory stays as it is, with the rows that it has counted. */
  keep(name: string, version: string, served: Served): void {
    const key = `${name}@${version}`
    this.models.set(key, this.models.get(key) ?? served, served.bytes)
  }

  /** One version, or undefined if there is no such thing. */
  async load(bucket: Bucket | undefined, name: string, version: string): Promise<Served | undefined> {
    if (version === (await this.versionAt(name, BUNDLED))) return this.bundled.get(name)?.served
    if (!bucket || !VERSION.test(version)) return undefined
    const key = `${name}@${version}`
    const cached = (): Served | undefined => this.models.get(key)
    const open: Opener<Served | undefined> = async () => {
      const object = await openVersion(bucket, name, version)
      const read = async (): Promise<Served | undefined> => {
        const text = await object?.text()
        if (text !== undefined && !cached()) this.keep(name, version, prepareToServe(parseModel(text)))
        return cached()
      }
      return { size: object?.size ?? 0, read }
    }
    return cached() ?? fromStorage(this.downloads.get(key, cached, open))
  }

  /** The text of the bundled model, if that is this version. A version given in the options need not be its hash. */
  async bundledText(name: string, version: string): Promise<string | undefined> {
    if (version !== (await this.versionAt(name, BUNDLED))) return undefined
    const { source } = this.bundled.get(name) as Bundled
    if (typeof source === 'string' && (await versionOf(source)) === version) return source
    const text = canonicalText(parseModel(source))
    return (await versionOf(text)) === version ? text : undefined
  }

  /**
   * Shortly before what is known of a name expires, one request refreshes it for the others. Once it has expired, each
   * reads for itself. While storage fails, the name stays where it was, at a model that is in memory.
   */
  private async standing(bucket: Bucket | undefined, name: string, fresh: boolean): Promise<Omit<Known, 'checked'>> {
    if (!bucket) return { target: BUNDLED }
    const [known, now] = [this.pointers.get(name), Date.now()]
    if (known && !fresh && now - known.checked < this.refreshMs * (known.refreshing ? 1 : EARLY)) return known
    if (known) known.refreshing = true
    let found: Known
    try {
      const { current } = await fromStorage(this.pointer(bucket, name), known && REFRESH_PATIENCE)
      if (known && current !== known.target) await this.load(bucket, name, current)
      found = { target: current, checked: now }
    } catch (error) {
      if (!known) throw error
      found = { target: known.target, checked: Date.now(), stale: String((error as Error).cause) }
    }
    // What another request has learned or changed in the meantime stands, unless that was a failure.
    const latest = this.pointers.get(name)
    if (latest === known || (latest?.stale && latest.target === known?.target)) this.pointers.set(name, found)
    return found
  }

  /** `reference` is a name, or name@version. */
  async resolve(bucket: Bucket | undefined, reference: string, fresh = false): Promise<Resolved> {
    const at = reference.indexOf('@')
    const name = at < 0 ? reference : reference.slice(0, at)
    const local = this.bundled.get(name)
    if (!bucket && at < 0 && local?.version) return { name, version: local.version, served: local.served }
    if (!MODEL_NAME.test(name)) throw noSuchModel(reference)
    const { target, stale }: Partial<Known> = at < 0 ? await this.standing(bucket, name, fresh) : {}
    if (target === RETIRED)
      throw new Refusal(
        404,
        'model_retired',
        `${quote(name)} was retired; roll it back, pin a version or publish another`,
      )
    const version = target ? await this.versionAt(name, target) : reference.slice(at + 1)
    const served = version && (await this.load(bucket, name, version))
    if (version && served) return { name, version, served, stale }
    if (!target || !version) throw noSuchModel(reference)
    throw new Refusal(
      503,
      'version_lost',
      `${quote(name)} is at version ${version}, which is no longer in the bucket; publish it again, or roll back`,
    )
  }

  async list(bucket: Bucket | undefined): Promise<{ name: string; version: string }[]> {
    const names = [...new Set([...this.bundled.keys(), ...(bucket ? await fromStorage(listNames(bucket)) : [])])].sort()
    const versions = await Promise.all(
      names.map(async (name) => this.versionAt(name, (await this.standing(bucket, name, false)).target)),
    )
    return names.flatMap((name, k) => (versions[k] ? [{ name, version: versions[k] }] : []))
  }

  /** The versions that a name was at before, latest first. */
  async history(bucket: Bucket | undefined, name: string): Promise<string[]> {
    if (!bucket) return []
    const { history } = await fromStorage(this.pointer(bucket, name))
    const versions = await Promise.all(history.toReversed().map((target) => this.versionAt(name, target)))
    return versions.filter((version) => version !== undefined)
  }

  async versions(bucket: Bucket | undefined, name: string, fresh = false): Promise<VersionInfo[]> {
    const stored = bucket && MODEL_NAME.test(name) ? await fromStorage(listVersions(bucket, name)) : []
    const own = await this.versionAt(name, BUNDLED)
    const all = own && !stored.some(({ version }) => version === own) ? [...stored, { version: own }] : stored
    if (all.length === 0) throw noSuchModel(name)
    const current = await this.versionAt(name, (await this.standing(bucket, name, fresh)).target)
    return all.map((entry) => ({ ...entry, current: entry.version === current }))
  }
}
