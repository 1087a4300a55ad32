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
  type Pointer,
  RETIRED,
  readPointer,
  readVersion,
} from './bucket.js'
import { Cache } from './cache.js'

export interface Resolved {
  name: string
  version: string
  served: Served
}

/** How long to wait for R2 when there is a cached answer to fall back on. */
const REFRESH_PATIENCE = 1500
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
  private readonly bundled = new Map<string, { served: Served; version?: string; text?: string }>()
  /** What each name points at. One that has no pointer stands at its bundled model, if any. */
  private readonly pointers = new Cache<{ target: string; checked: number }>(MOST_NAMES)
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

  /** Lets this isolate see its own change at once. */
  remember(name: string, target: string): void {
    this.pointers.set(name, { target, checked: Date.now() })
  }

  keep(name: string, version: string, served: Served): void {
    this.models.set(`${name}@${version}`, served, served.bytes)
  }

  /**
   * One version, or undefined if there is no such thing. Each request does its own reading, since one that waited on
   * another's would hang if that were cancelled; only the first to finish parses the text.
   */
  async load(bucket: Bucket | undefined, name: string, version: string): Promise<Served | undefined> {
    if (version === (await this.versionAt(name, BUNDLED))) return this.bundled.get(name)?.served
    if (!bucket || !VERSION.test(version)) return undefined
    const cached = (): Served | undefined => this.models.get(`${name}@${version}`)
    const read = async (): Promise<Served | undefined> => {
      const text = await readVersion(bucket, name, version)
      if (text !== undefined && !cached()) this.keep(name, version, prepareToServe(parseModel(text)))
      return cached()
    }
    return cached() ?? fromStorage(read())
  }

  /** While storage fails, the name stays where it was, at a model that is in memory. */
  private async targetOf(bucket: Bucket | undefined, name: string, fresh: boolean): Promise<string> {
    if (!bucket) return BUNDLED
    const known = this.pointers.get(name)
    if (known && !fresh && Date.now() - known.checked < this.refreshMs) return known.target
    if (known) known.checked = Date.now()
    try {
      const reading = readPointer(bucket, name).then((found) => this.interpret(bucket, name, found?.pointer))
      const { current } = await fromStorage(reading, known && REFRESH_PATIENCE)
      if (known && current !== known.target) await this.load(bucket, name, current)
      // A change made here in the meantime is newer than what was just read.
      if (this.pointers.get(name) === known) this.remember(name, current)
      return current
    } catch (error) {
      if (known) return known.target
      throw error
    }
  }

  /** `reference` is a name, or name@version. */
  async resolve(bucket: Bucket | undefined, reference: string, fresh = false): Promise<Resolved> {
    const at = reference.indexOf('@')
    const name = at < 0 ? reference : reference.slice(0, at)
    const local = this.bundled.get(name)
    if (!bucket && at < 0 && local?.version) return { name, version: local.version, served: local.served }
    if (!MODEL_NAME.test(name)) throw noSuchModel(reference)
    const target = at < 0 ? await this.targetOf(bucket, name, fresh) : undefined
    if (target === RETIRED)
      throw new Refusal(
        404,
        'model_retired',
        `${quote(name)} was retired; roll it back, pin a version or publish another`,
      )
    const version = target ? await this.versionAt(name, target) : reference.slice(at + 1)
    const served = version && (await this.load(bucket, name, version))
    if (version && served) return { name, version, served }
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
      names.map(async (name) => this.versionAt(name, await this.targetOf(bucket, name, false))),
    )
    return names.flatMap((name, k) => (versions[k] ? [{ name, version: versions[k] }] : []))
  }

  async versions(bucket: Bucket | undefined, name: string, fresh = false): Promise<VersionInfo[]> {
    const stored = bucket && MODEL_NAME.test(name) ? await fromStorage(listVersions(bucket, name)) : []
    const own = await this.versionAt(name, BUNDLED)
    const all = own && !stored.some(({ version }) => version === own) ? [...stored, { version: own }] : stored
    if (all.length === 0) throw noSuchModel(name)
    const current = await this.versionAt(name, await this.targetOf(bucket, name, fresh))
    return all.map((entry) => ({ ...entry, current: entry.version === current }))
  }
}
