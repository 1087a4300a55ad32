/** /v1: publishing, staging, pinning, rolling back and retiring. */
import { type Context, Hono } from 'hono'
import {
  canonicalText,
  MODEL_NAME,
  MODEL_NAME_RULE,
  type MoveResponse,
  type RetireResponse,
  versionOf,
} from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { MOST_WORKER_MEMORY, memoryNeeded } from '../../shared/memory.js'
import { parseModel } from '../../shared/schema.js'
import { parseObject, readBody } from '../body.js'
import type { Bucket, Env } from '../config.js'
import { Refusal, type Reply } from '../errors.js'
import { prepareToServe, type Served } from '../served.js'
import type { Service } from '../service.js'
import {
  BUNDLED,
  fromStorage,
  hasVersion,
  movePointer,
  type Pointer,
  RETIRED,
  readVersion,
  writeVersion,
} from '../store/bucket.js'
import { noSuchModel } from '../store/catalog.js'
import { nameIn } from './models.js'

const PATIENCE = 60_000

/** Checks an upload, down to making a prediction from it. */
function accept(body: string): { text: string; served: Served } {
  const model = parseModel(body)
  const text = canonicalText(model)
  const { kept, peak } = memoryNeeded(model, text.length)
  if (peak > MOST_WORKER_MEMORY) {
    throw new Refusal(
      413,
      'model_too_large',
      'loading this model would exhaust the memory of a Worker; train it with --max-size',
    )
  }
  return { text, served: prepareToServe(model, kept) }
}

/** A retired name leaves no mark in the history, so that rolling back always ends at a model. */
const pointAt =
  (target: string) =>
  async ({ current, history }: Pointer): Promise<Pointer> => ({
    current: target,
    history: current === target || current === RETIRED ? history : [...history, current],
  })

export function publishingRoutes(service: Service) {
  const { catalog, limits } = service

  async function open(c: Context<Env>): Promise<[bucket: Bucket, name: string]> {
    const name = nameIn(c)
    await service.admit(c, 'publish')
    if (!c.env.MODELS) throw new Refusal(403, 'publishing_disabled', 'publishing needs an R2 bucket bound as MODELS')
    if (!MODEL_NAME.test(name))
      throw new InputError(`${quote(name)} cannot name a model; use ${MODEL_NAME_RULE}`, 'invalid_name')
    c.get('logEntry').model = name
    return [c.env.MODELS, name]
  }

  async function store(c: Context<Env>, bucket: Bucket, name: string): Promise<string> {
    const { text, served } = accept(await readBody(c, limits.modelBytes))
    const version = await versionOf(text)
    await fromStorage(writeVersion(bucket, name, version, text), PATIENCE)
    catalog.keep(name, version, served)
    c.get('logEntry').version = version
    return version
  }

  async function move(
    c: Context<Env>,
    bucket: Bucket,
    name: string,
    change: (pointer: Pointer) => Promise<Pointer>,
  ): Promise<MoveResponse> {
    let before = BUNDLED
    const moving = movePointer(bucket, name, async (stored) => {
      const pointer = await catalog.interpret(bucket, name, stored)
      before = pointer.current
      // A name that had no model gets no history.
      return change(stored || (await catalog.versionAt(name, BUNDLED)) ? pointer : { current: RETIRED, history: [] })
    })
    const { current } = await fromStorage(moving, PATIENCE)
    catalog.remember(name, current)
    const version = await catalog.versionAt(name, current)
    c.get('logEntry').version = version
    return { model: name, version: version as string, previous: (await catalog.versionAt(name, before)) ?? null }
  }

  const mustExist = (name: string, { current, history }: Pointer): void => {
    if (current === RETIRED && history.length === 0) throw noSuchModel(name)
  }

  return new Hono<Env>()
    .put('/:name', async (c): Reply<MoveResponse> => {
      const [bucket, name] = await open(c)
      return c.json(await move(c, bucket, name, pointAt(await store(c, bucket, name))), 200)
    })
    .get('/:name/file', async (c) => {
      const { name, version } = await service.open(c, 'publish', nameIn(c), true)
      const bucket = c.env.MODELS
      const text =
        (await catalog.bundledText(name, version)) ??
        (bucket && (await fromStorage(readVersion(bucket, name, version))))
      if (!text) throw noSuchModel(`${name}@${version}`)
      return c.body(text, 200, { 'Content-Type': 'application/json', 'Model-Version': version })
    })
    .post('/:name/versions', async (c): Reply<Omit<MoveResponse, 'previous'>> => {
      const [bucket, name] = await open(c)
      return c.json({ model: name, version: await store(c, bucket, name) }, 200)
    })
    .post(
      '/:name/pin',
      async (c: Context<Env, '/:name/pin', { in: { json: { version: string } } }>): Reply<MoveResponse> => {
        const [bucket, name] = await open(c)
        const { version } = parseObject(await readBody(c, 1024), '{"version":"0123456789abcdef"}')
        if (typeof version !== 'string') throw new InputError('version must be text', 'invalid_request', 'version')
        await catalog.resolve(bucket, `${name}@${version}`)
        const stored = await fromStorage(hasVersion(bucket, name, version))
        if (!stored && version !== (await catalog.versionAt(name, BUNDLED))) throw noSuchModel(`${name}@${version}`)
        // A bundled version is copied to the bucket, so that it outlasts the deployment.
        const text = stored ? undefined : await catalog.bundledText(name, version)
        const copied = text !== undefined && text.length <= limits.modelBytes
        const pin = async (pointer: Pointer): Promise<Pointer> => {
          if (copied) await writeVersion(bucket, name, version, text)
          return pointAt(stored || copied ? version : BUNDLED)(pointer)
        }
        return c.json(await move(c, bucket, name, pin), 200)
      },
    )
    .post('/:name/rollback', async (c): Reply<MoveResponse> => {
      const [bucket, name] = await open(c)
      const back = async (pointer: Pointer): Promise<Pointer> => {
        mustExist(name, pointer)
        const { current, history } = pointer
        for (let k = history.length - 1; k >= 0; k--) {
          const version = history[k] !== current && (await catalog.versionAt(name, history[k]))
          if (version && (await catalog.load(bucket, name, version)))
            return { current: history[k], history: history.slice(0, k) }
        }
        throw new Refusal(409, 'nothing_to_roll_back', `${quote(name)} has no earlier version to return to`)
      }
      return c.json(await move(c, bucket, name, back), 200)
    })
    .post('/:name/retire', async (c): Reply<RetireResponse> => {
      const [bucket, name] = await open(c)
      const { previous } = await move(c, bucket, name, (pointer) => {
        mustExist(name, pointer)
        return pointAt(RETIRED)(pointer)
      })
      return c.json({ model: name, previous }, 200)
    })
}
