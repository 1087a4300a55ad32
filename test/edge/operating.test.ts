// The worker over a life of publishing, redeploying and failing, in workerd.
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { memoryNeeded } from '../../shared/memory.js'
import { constant, versionOf } from '../support/constants.js'
import { startWorker } from '../support/workerd.js'

// POST /deploy starts a new isolate, with other bundled models and perhaps an empty part of the bucket.
const entry = `let app, prefix, reads = 0, hung = 0, lines = []
  export default { async fetch(request, env) {
    const { pathname } = new URL(request.url)
    if (pathname === '/state') return Response.json({ reads, hung, lines: lines.splice(0) })
    if (pathname === '/deploy') {
      const { space, ...options } = await request.json()
      prefix = space
      reads = hung = 0
      app = createApp({ refreshSeconds: 1e6, public: true, log: (line) => lines.push(line), ...options })
      return new Response()
    }
    const fault = request.headers.get('Fault')
    const guarded = (work) => async (key, ...rest) => {
      if (fault === 'down') throw new Error('R2 is down')
      return work(key, ...rest)
    }
    const MODELS = {
      get: guarded((key) => {
        if (fault === 'hang' && key.startsWith('versions/')) return hung++, new Promise((resolve) => setTimeout(resolve, 1e6))
        reads++
        return env.MODELS.get(prefix + key)
      }),
      put: guarded((key, ...rest) => env.MODELS.put(prefix + key, ...rest)),
      list: guarded(async (options) => {
        const page = await env.MODELS.list({ ...options, prefix: prefix + options.prefix })
        return { ...page, objects: page.objects.map(({ key, size, uploaded }) => ({ key: key.slice(prefix.length), size, uploaded })) }
      }),
    }
    return app.fetch(request, { ...env, MODELS })
  } }`

let worker
let space = 0
beforeAll(async () => {
  worker = await startWorker({ entry, r2Buckets: ['MODELS'], bindings: { PUBLISH_KEY: 'key' } })
})
afterAll(() => worker.stop())

const call = (method, path, body, Fault = '') => worker.call(method, path, body, 'key', { Fault })
const deploy = (bundled, more) =>
  call('POST', '/deploy', { space: `${space}/`, models: bundled ? { m: constant(bundled) } : {}, ...more })
const begin = (...args) => {
  space++
  return deploy(...args)
}
const state = async () => (await call('GET', '/state')).body
const ask = (name = 'm', fault) => call('POST', `/v1/models/${name}/predict`, { rows: [{}] }, fault)
const answer = async (...args) =>
  await ask(...args).then(({ body, status }) => body.predictions?.[0].prediction ?? status)
const publish = (value, name = 'm') => call('PUT', `/v1/models/${name}`, constant(value))
const rollback = () => call('POST', '/v1/models/m/rollback')
const bucket = () => worker.miniflare.getR2Bucket('MODELS')

/** Begins a request whose read of a version never ends, and gives it up. */
async function cancelLoad(name) {
  const [{ hung }, control] = [await state(), new AbortController()]
  const request = fetch(`${worker.url}/v1/models/${name}/predict`, {
    method: 'POST',
    body: '{"rows":[]}',
    headers: { Fault: 'hang' },
    signal: control.signal,
  }).catch(() => {})
  await expect.poll(async () => (await state()).hung, { interval: 5, timeout: 10_000 }).toBe(hung + 1)
  control.abort()
  await request
}

test('random lives follow a simple reference', { tags: 'slow' }, async () => {
  const [published, bundle] = [fc.integer({ min: 1, max: 3 }), fc.constantFrom(0, -1, -2)]
  const step = fc.oneof(
    fc.tuple(fc.constantFrom('publish', 'stage', 'cancel'), published),
    fc.tuple(fc.constant('pin'), fc.oneof(published, bundle)),
    fc.tuple(fc.constant('redeploy'), bundle),
    fc.tuple(fc.constantFrom('rollback', 'rollback', 'retire', 'outage')),
  )
  const property = fc.asyncProperty(bundle, fc.array(step, { minLength: 14, maxLength: 14 }), async (first, steps) => {
    await begin(first)
    let [bundled, current, history, knowsName] = [first, undefined, [], false]
    const [stored, loaded] = [new Set(), new Set()]
    const at = () => current ?? (bundled ? 'bundle' : 'retired')
    const servedBy = (target) => (target === 'bundle' ? bundled : target === 'retired' ? 0 : target)
    const moveTo = (target) => {
      if (at() !== target && at() !== 'retired') history = [...history, at()]
      current = target
      knowsName = true
      return 200
    }
    const store = (value) => stored.add(value) && loaded.add(value) && 200
    const actions = {
      publish: async (value) => [await publish(value), store(value) && moveTo(value)],
      stage: async (value) => [await call('POST', '/v1/models/m/versions', constant(value)), store(value)],
      pin: async (value) => [
        await call('POST', '/v1/models/m/pin', { version: versionOf(value) }),
        stored.has(value) ? store(value) && moveTo(value) : value && value === bundled ? moveTo('bundle') : 404,
      ],
      retire: async () => [
        await call('POST', '/v1/models/m/retire'),
        at() === 'retired' && history.length === 0 ? 404 : moveTo('retired'),
      ],
      async rollback() {
        const k = history.findLastIndex((target) => target !== at() && servedBy(target))
        if (k < 0) return [await rollback(), at() === 'retired' && history.length === 0 ? 404 : 409]
        ;[current, history, knowsName] = [history[k], history.slice(0, k), true]
        loaded.add(current)
        return [await rollback(), 200]
      },
      async redeploy(value) {
        ;[bundled, knowsName] = [value, false]
        loaded.clear()
        return [await deploy(value), 200]
      },
      async outage() {
        expect(await answer('m', 'down')).toBe(knowsName ? servedBy(at()) || 404 : 503)
        return [await call('PUT', '/v1/models/m', constant(9), 'down'), 503]
      },
      async cancel(value) {
        if (!loaded.has(value)) await cancelLoad(`m@${versionOf(value)}`)
        if (stored.has(value)) loaded.add(value)
        return [await ask(`m@${versionOf(value)}`), stored.has(value) ? 200 : 404]
      },
    }
    for (const [action, value] of steps) {
      const [{ status }, wanted] = await actions[action](value)
      expect([action, status]).toEqual([action, wanted])
      const [before, served] = [(await state()).reads, servedBy(at())]
      expect([await answer(), await answer()]).toEqual([served || 404, served || 404])
      expect((await call('GET', '/v1/models')).body.models).toEqual(
        served ? [{ name: 'm', version: versionOf(served) }] : [],
      )
      expect((await state()).reads - before).toBe(+!knowsName + +(served > 0 && !loaded.has(served)))
      knowsName = true
      loaded.add(served)
    }
  })
  await fc.assert(property, { seed: 3, numRuns: 25, endOnFailure: true })
})

test.each([
  ['rolled back', { current: versionOf(-1), history: [] }, [-2, 409, -2]],
  ['published over', { current: versionOf(1), history: [versionOf(-1)] }, [1, 200, -2]],
])("the first release's pointer, %s, follows a new bundle", async (_, pointer, wanted) => {
  await begin(-2)
  await (await bucket()).put(`${space}/names/m.json`, JSON.stringify({ ...pointer, nonce: '0' }))
  await (await bucket()).put(`${space}/versions/m/${versionOf(1)}.json`, JSON.stringify(constant(1)))
  expect([await answer(), (await rollback()).status, await answer('m', 'down')]).toEqual(wanted)
})

test("a lost version fails its own name, with the reason, and no one else's", async () => {
  await begin(-1)
  await Promise.all([publish(1), publish(2, 'other')])
  await (await bucket()).delete(`${space}/versions/m/${versionOf(1)}.json`)
  await deploy(-1)
  expect((await ask()).body.error).toEqual({ code: 'version_lost', message: expect.stringContaining(versionOf(1)) })
  const { paths, 'x-unavailable': unavailable } = (await call('GET', '/openapi.json')).body
  expect(['/v1/models/other/predict' in paths, unavailable[0].name, await answer('other')]).toEqual([true, 'm', 2])
  await rollback()
  expect(await answer()).toBe(-1)
})

test('a request does not wait on one that was cancelled', async () => {
  await begin(0)
  await publish(1)
  await deploy(0)
  await cancelLoad('m')
  expect([await answer(), (await state()).reads]).toEqual([1, 2])
})

test('the log gives the cause of a failure, and names what was evicted', async () => {
  await begin(0, { limits: { cacheBytes: 1 } })
  await state()
  await ask('m', 'down')
  await publish(1)
  await publish(2)
  const [failure, , second] = (await state()).lines
  expect(failure).toMatchObject({
    status: 503,
    route: 'POST /v1/models/:name/predict',
    code: 'storage_unavailable',
    cause: 'Error: R2 is down',
  })
  expect(second.evicted).toEqual([`m@${versionOf(1)}`])
})

test("a forest's memory is estimated as its typed arrays and its leaves", () => {
  const [nodes, splits, leaves] = [1_200_000, 200_000, 100_000]
  const forest = {
    ...constant(0),
    trees: Array(100).fill({ length: nodes / 100 }),
    splits: { cut: Array(splits).fill(0.5) },
    leaves: Array(leaves).fill(0.5),
  }
  expect(memoryNeeded(forest, 10 * 2 ** 20).kept / (8 * nodes + 13 * splits + 8 * leaves)).toBeCloseTo(1, 2)
})
