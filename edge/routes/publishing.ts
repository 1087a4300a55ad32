/** /v1: publishing, pinning and rolling back. */
import { type Context, Hono } from 'hono'
import { canonicalText, MODEL_NAME, MODEL_NAME_RULE, type MoveResponse, versionOf } from '../../shared/api.js'
import { InputError, quote } from '../../shared/errors.js'
import { MOST_WORKER_MEMORY, memoryNeeded } from '../../shared/memory.js'
import { parseModel } from '../../shared/schema.js'
import { parseObject, readBody } from '../body.js'
import type { Bucket, Env } from '../config.js'
import { Refusal } from '../errors.js'
import { prepareToServe, type Served } from '../served.js'
import type { Service } from '../service.js'
import { movePointer, type Pointer, writeVersion } from '../store/bucket.js'
import { fromStorage } from '../store/catalog.js'

const PATIENCE = 60_000

/** Checks an upload, down to making a prediction from it. */
function accept(body: string): { text: string; served: Served } {
  const model = parseModel(body)
  const text = canonicalText(model)
  if (memoryNeeded(model, text.length).peak > MOST_WORKER_MEMORY) {
    throw new Refusal(
      413,
      'model_too_large',
      'loading this model would exhaust the memory of a Worker; train fewer or smaller trees',
    )
  }
  return { text, served: prepareToServe(model, text.length) }
}

export function publishingRoutes(service: Service) {
  const { catalog, limits } = service

  async function open(c: Context<Env>, name: string): Promise<Bucket> {
    await service.admit(c, 'publish')
    if (!c.env.MODELS) throw new Refusal(403, 'publishing_disabled', 'publishing needs an R2 bucket bound as MODELS')
    if (!MODEL_NAME.test(name))
      throw new InputError(`${quote(name)} cannot name a model; use ${MODEL_NAME_RULE}`, 'invalid_name')
    return c.env.MODELS
  }

  /** Before anything is published, a name stands at its bundled version, so that rolling back can return there. */
  async function move(
    c: Context<Env>,
    bucket: Bucket,
    name: string,
    change: (pointer: Pointer | undefined) => Promise<Pointer>,
  ): Promise<MoveResponse> {
    const bundled = await catalog.bundledVersion(name)
    const initial = bundled ? { current: bundled, history: [] } : undefined
    const { before = initial, after } = await fromStorage(
      movePointer(bucket, name, (pointer) => change(pointer ?? initial)),
      PATIENCE,
    )
    catalog.remember(name, after.current)
    c.set('served', { name, version: after.current })
    return { model: name, version: after.current, previous: before?.current ?? null }
  }

  const pointAt =
    (version: string) =>
    async (pointer: Pointer | undefined): Promise<Pointer> => ({
      current: version,
      history:
        pointer && pointer.current !== version ? [...pointer.history, pointer.current] : (pointer?.history ?? []),
    })

  return new Hono<Env>()
    .put('/:name', async (c) => {
      const name = c.req.param('name')
      const bucket = await open(c, name)
      const { text, served } = accept(await readBody(c, limits.modelBytes))
      const version = await versionOf(text)
      await fromStorage(writeVersion(bucket, name, version, text), PATIENCE)
      catalog.keep(name, version, served)
      return c.json(await move(c, bucket, name, pointAt(version)))
    })
    .post('/:name/pin', async (c: Context<Env, '/:name/pin', { in: { json: { version: string } } }>) => {
      const name = c.req.param('name')
      const bucket = await open(c, name)
      const { version } = parseObject(await readBody(c, 1024), '{"version":"0123456789abcdef"}')
      if (typeof version !== 'string') throw new InputError('version must be text', 'invalid_request', 'version')
      await catalog.resolve(bucket, `${name}@${version}`)
      return c.json(await move(c, bucket, name, pointAt(version)))
    })
    .post('/:name/rollback', async (c) => {
      const name = c.req.param('name')
      const bucket = await open(c, name)
      const back = async (pointer: Pointer | undefined): Promise<Pointer> => {
        if (!pointer) throw new Refusal(404, 'model_not_found', `there is no model ${quote(name)}`)
        const { history } = pointer
        for (let k = history.length - 1; k >= 0; k--) {
          if (history[k] !== pointer.current && (await catalog.load(bucket, name, history[k])))
            return { current: history[k], history: history.slice(0, k) }
        }
        throw new Refusal(409, 'nothing_to_roll_back', `${quote(name)} has no earlier version to return to`)
      }
      return c.json(await move(c, bucket, name, back))
    })
}
