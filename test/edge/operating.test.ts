// The worker over a life of publishing, redeploying and failing, in workerd.
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { memoryNeeded } from '../../shared/memory.js'
import { constant, versionOf } from '../support/constants.js'
import { startWorker } from '../support/workerd.js'

// POST /deploy starts a new isolate, with other bundled models and perhaps an empty part of the bucket. POST /wait moves
// the clock on. The header Fault makes R2 fail, hang or slow down, or sends the request to another isolate.
const entry = `let isolate, app, prefix, reads = 0, hung = 0, lines = [], flying = 0, peak = 0, ahead = 0
  const now = Date.now
  Date.now = () => now() + ahead
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
  const slowly = (object) => object && { etag: object.etag, size: object.size, async text() {
    peak = Math.max(peak, (flying += object.size))
    await sleep(100)
    return object.text().finally(() => (flying -= object.size))
  } }
  export default { async fetch(request, env) {
    const { pathname } = new URL(request.url)
    if (pathname === '/state') return Response.json({ reads, hung, peak, lines: lines.splice(0) })
    if (pathname === '/wait') return Response.json((ahead += 1000 * (await request.json())))
    if (pathname === '/deploy') {
      const { space, ...options } = await request.json()
      prefix = space
      reads = hung = peak = 0
      lines = []
      isolate = (log) => createApp({ refreshSeconds: 1e6, public: true, log, ...options })
      app = isolate((line) => lines.push(line))
      return new Response()
    }
    const fault = request.headers.get('Fault')
    const guarded = (work) => async (key, ...rest) => {
      if (fault === 'down') throw new Error('R2 is down')
      return work(key, ...rest)
    }
    const MODELS = {
      get: guarded((key) => {
        if (fault === 'hang' && key.startsWith('versions/')) return hung++, sleep(1e6)
        reads++
        const found = env.MODELS.get(prefix + key)
        return fault === 'slow' ? found.then(slowly) : found
      }),
      put: guarded((key, ...rest) => env.MODELS.put(prefix + key, ...rest)),
      list: guarded(async (options) => {
        const page = await env.MODELS.list({ ...options, prefix: prefix + options.prefix })
        return { ...page, objects: page.objects.map(({ key, size, uploaded }) => ({ key: key.slice(prefix.length), size, uploaded })) }
      }),
    }
    return (fault === 'elsewhere' ? isolate(false) : app).fetch(request, { ...env, MODELS })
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
const burst = (count, ...args) => Promise.all(Array.from({ length: count }, () => answer(...args)))
const wait = (seconds) => call('POST', '/wait', String(seconds))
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
    fc.tuple(fc.constantFrom('publish', 'stage', 'cancel', 'publishElsewhere'), published),
    fc.tuple(fc.constantFrom('pin', 'pin', 'download'), fc.oneof(published, bundle)),
    fc.tuple(fc.constant('redeploy'), bundle),
    fc.tuple(fc.constantFrom('rollback', 'rollback', 'retire', 'outage', 'retireElsewhere')),
    fc.tuple(fc.constant('traffic'), fc.constantFrom(60, 97, 130)),
  )
  const done = new Set()
  const property = fc.asyncProperty(bundle, fc.array(step, { minLength: 16, maxLength: 16 }), async (first, steps) => {
    await begin(first)
    let [bundled, current, history, knowsName] = [first, undefined, [], false]
    const [stored, loaded, uncounted, due] = [new Set(), new Set(), new Map(), []]
    const at = () => current ?? (bundled ? 'bundle' : 'retired')
    const servedBy = (target) => (target === 'bundle' ? bundled : target === 'retired' ? 0 : target)
    const exists = (value) => stored.has(value) || (value !== 0 && value === bundled)
    const isUnknown = () => at() === 'retired' && history.length === 0
    const moveTo = (target) => {
      if (at() !== target && at() !== 'retired') history = [...history, at()]
      current = target
      knowsName = true
      return 200
    }
    const store = (value) => stored.add(value) && loaded.add(value) && 200
    /** Each version counts its own rows, and gives them up when it has 100. */
    const answered = (value, rows = 1) => {
      if (!value) return 404
      const total = (uncounted.get(value) ?? 0) + rows
      if (total >= 100) due.push([versionOf(value), total, value])
      uncounted.set(value, total < 100 ? total : 0)
      loaded.add(value)
      return 200
    }
    /** Once the refresh time has passed, every request of a burst sees what another isolate did. */
    const seenLater = async (outcome) => {
      await wait(2e6)
      const served = servedBy(at())
      expect(await burst(4)).toEqual(Array(4).fill(served || 404))
      for (let k = 0; k < 4; k++) answered(served)
      knowsName = true
      return outcome
    }
    const actions = {
      publish: async (value) => [await publish(value), store(value) && moveTo(value)],
      stage: async (value) => [await call('POST', '/v1/models/m/versions', constant(value)), store(value)],
      pin: async (value) => [
        await call('POST', '/v1/models/m/pin', { version: versionOf(value) }),
        exists(value) ? store(value) && moveTo(value) : 404,
      ],
      retire: async () => [await call('POST', '/v1/models/m/retire'), isUnknown() ? 404 : moveTo('retired')],
      publishElsewhere: async (value) =>
        seenLater([
          await call('PUT', '/v1/models/m', constant(value), 'elsewhere'),
          stored.add(value) && moveTo(value),
        ]),
      retireElsewhere: async () =>
        seenLater([await call('POST', '/v1/models/m/retire', '', 'elsewhere'), isUnknown() ? 404 : moveTo('retired')]),
      traffic: async (rows) => {
        const reply = await call('POST', '/v1/models/m/predict', { rows: Array(rows).fill({}) })
        knowsName = true
        return [reply, answered(servedBy(at()), rows)]
      },
      async download(value) {
        const reply = await call('GET', `/v1/models/m@${versionOf(value)}/file`)
        if (!exists(value)) return [reply, 404]
        loaded.add(value)
        expect(reply.body).toEqual(constant(value))
        return [reply, 200]
      },
      async rollback() {
        const k = history.findLastIndex((target) => target !== at() && servedBy(target))
        if (k < 0) return [await rollback(), isUnknown() ? 404 : 409]
        ;[current, history, knowsName] = [history[k], history.slice(0, k), true]
        loaded.add(current)
        return [await rollback(), 200]
      },
      async redeploy(value) {
        ;[bundled, knowsName] = [value, false]
        loaded.clear()
        uncounted.clear()
        return [await deploy(value), 200]
      },
      async outage() {
        expect(await answer('m', 'down')).toBe(knowsName ? servedBy(at()) || 404 : 503)
        if (knowsName) answered(servedBy(at()))
        return [await call('PUT', '/v1/models/m', constant(9), 'down'), 503]
      },
      async cancel(value) {
        if (loaded.has(value)) return [await ask(`m@${versionOf(value)}`), answered(value)]
        await cancelLoad(`m@${versionOf(value)}`)
        // The time for which others wait on a read.
        await wait(2)
        return [await ask(`m@${versionOf(value)}`), answered(stored.has(value) && value)]
      },
    }
    for (const [action, value] of steps) {
      const [{ status }, wanted] = await actions[action](value)
      expect([action, status]).toEqual([action, wanted])
      const [before, served] = [await state(), servedBy(at())]
      expect([await answer(), await answer()]).toEqual([served || 404, served || 404])
      expect((await call('GET', '/v1/models')).body.models).toEqual(
        served ? [{ name: 'm', version: versionOf(served) }] : [],
      )
      const after = await state()
      expect(after.reads - before.reads).toBe(+!knowsName + +(!!served && served !== bundled && !loaded.has(served)))
      knowsName = true
      answered(served)
      answered(served)
      const tallies = [...before.lines, ...after.lines].filter(({ tally }) => tally)
      expect(tallies.map(({ version, tally }) => [version, tally.rows, tally.means[0]])).toEqual(due.splice(0))
      if (status === 200) done.add(action)
      if (tallies.length > 0) done.add('a tally')
      if (served < 0 && served !== bundled) done.add('a pin that outlasted its bundle')
    }
  })
  const pinned = [['pin', -1], ['redeploy', -2], ['download', -1], ['retire'], ['rollback'], ['rollback']]
  await fc.assert(property, { seed: 3, numRuns: 25, endOnFailure: true, examples: [[-1, pinned]] })
  // Every step but an outage succeeded at some time, and so did the two outcomes above.
  expect([...done]).toHaveLength(13)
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

test('a request does not hang on one that was cancelled', async () => {
  await begin(0)
  await publish(1)
  await deploy(0)
  await cancelLoad('m')
  expect([await answer(), (await state()).reads]).toEqual([1, 2])
})

test('a burst of first requests reads each large model once, and one at a time', { tags: 'slow' }, async () => {
  const padding = 'y'.repeat(18 * 2 ** 20)
  await begin(0)
  for (const [name, value] of [
    ['m', 1],
    ['n', 2],
  ])
    expect((await call('PUT', `/v1/models/${name}`, { ...constant(value), padding })).status).toBe(200)
  await deploy(0)
  const answers = await Promise.all([burst(8, 'm', 'slow'), burst(8, 'n', 'slow')])
  expect(answers).toEqual([Array(8).fill(1), Array(8).fill(2)])
  const { peak, reads } = await state()
  expect(Math.round(peak / 2 ** 20)).toBe(18)
  // Each request may read its name, which is small.
  expect(reads).toBeLessThanOrEqual(16 + 2)
})

test('a pinned bundle stays through the next deployment', async () => {
  await begin(-1)
  await call('POST', '/v1/models/m/pin', { version: versionOf(-1) })
  await deploy(-2)
  expect([await answer(), await answer(`m@${versionOf(-1)}`)]).toEqual([-1, -1])
  await rollback()
  expect(await answer()).toBe(-2)
})

test('an idle isolate gives no one a model that was retired 15 s ago', async () => {
  await begin(0, { refreshSeconds: 10 })
  await publish(1)
  await call('POST', '/v1/models/m/retire', '', 'elsewhere')
  expect(await answer()).toBe(1)
  await wait(15)
  expect(await burst(6, 'm', 'slow')).toEqual(Array(6).fill(404))
})

test('a name that cannot be refreshed is still served, and the log says why until it can', async () => {
  await begin(0, { refreshSeconds: 10 })
  await publish(1)
  await wait(15)
  await state()
  expect([await answer('m', 'down'), await answer()]).toEqual([1, 1])
  await wait(15)
  await answer()
  const cause = 'Error: R2 is down'
  expect((await state()).lines.map((line) => line.cause)).toEqual([cause, cause, undefined])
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
