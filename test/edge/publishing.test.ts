import { execFile } from 'node:child_process'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import fc from 'fast-check'
import { train } from 'guide-trees'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import * as memory from '../../shared/memory.js'
import { constant, versionOf } from '../support/constants.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { CLI, scratch } from '../support/shell.js'
import { startWorker } from '../support/workerd.js'

const { write } = scratch()

// Two apps over one bucket stand for two isolates. Headers choose the app, and make the bucket fail or count its reads.
const entry = `const apps = { a: create(), b: create() }
  let reads = 0
  export default { fetch(request, env) {
    if (request.url.endsWith('/reads')) return Response.json(reads)
    const broken = request.headers.get('Break')
    const guarded = (method) => async (key, ...rest) => {
      if (broken && new RegExp(broken).test(method + ' ' + key)) throw new Error('R2 is down')
      if (method === 'get' && key.startsWith('versions/')) reads++
      return env.MODELS[method](key, ...rest)
    }
    const MODELS = { get: guarded('get'), put: guarded('put'), list: guarded('list') }
    return apps[request.headers.get('Isolate') ?? 'a'].fetch(request, { ...env, MODELS })
  } }`
const settings = {
  entry,
  models: { bundled: constant(-1) },
  r2Buckets: ['MODELS'],
  bindings: { API_KEY: 'read', PUBLISH_KEY: 'write' },
}
let worker
beforeAll(async () => {
  worker = await startWorker({ ...settings, options: { refreshSeconds: 0.2, limits: { modelBytes: 100_000 } } })
})
afterAll(() => worker.stop())

const publish = (name, model, headers) => worker.call('PUT', `/v1/models/${name}`, model, 'write', headers)
const act = (name, action, body) => worker.call('POST', `/v1/models/${name}/${action}`, body, 'write')
const ask = (name, headers) => worker.call('POST', `/v1/models/${name}/predict`, { rows: [{}] }, 'read', headers)
const answer = async (name, headers) => (await ask(name, headers)).body.predictions?.[0].prediction
const versions = async (name) => (await worker.call('GET', `/v1/models/${name}`, undefined, 'write')).body.versions

test('a version is named by its hash, and the name can be moved, pinned and rolled back', async () => {
  for (const value of [1, 2, 3, 3]) expect((await publish('m', constant(value))).body.version).toBe(versionOf(value))
  expect([await answer('m'), await answer(`m@${versionOf(1)}`)]).toEqual([3, 1])
  expect((await act('m', 'rollback')).body).toEqual({ model: 'm', version: versionOf(2), previous: versionOf(3) })
  await act('m', 'rollback')
  expect([await answer('m'), (await act('m', 'rollback')).status]).toEqual([1, 409])
  await act('m', 'pin', { version: versionOf(3) })
  expect([await answer('m'), (await act('m', 'pin', { version: versionOf(9) })).status]).toEqual([3, 404])
  expect((await versions('m')).map(({ version, current }) => [version, current]).sort()).toEqual(
    [1, 2, 3].map((value) => [versionOf(value), value === 3]).sort(),
  )
})

test('a published model replaces a bundled one, and rolling back restores it', async () => {
  await publish('bundled', constant(5))
  expect(await answer('bundled')).toBe(5)
  await act('bundled', 'rollback')
  expect(await answer('bundled')).toBe(-1)
})

test('the two keys do not stand in for each other', async () => {
  expect((await worker.call('PUT', '/v1/models/m', constant(7), 'read')).status).toBe(401)
  expect((await worker.call('POST', '/v1/models/m/predict', { rows: [] }, 'write')).status).toBe(401)
})

test('an invalid, oversized, interrupted or half-stored upload leaves the served model alone', async () => {
  await publish('safe', constant(1))
  expect((await publish('safe', { ...constant(2), trees: [[0]] })).status).toBe(400)
  expect((await publish('safe', { ...constant(2), formatVersion: 99 })).body.error.message).toMatch(/format version 99/)
  expect((await publish('safe', { ...constant(2), target: 'y'.repeat(100_000) })).status).toBe(413)
  for (const Break of ['put versions', 'put names'])
    expect((await publish('safe', constant(2), { Break })).status).toBe(503)
  const socket = connect(Number(new URL(worker.url).port), '127.0.0.1')
  socket
    .on('error', () => {})
    .end(
      `PUT /v1/models/safe HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer write\r\nContent-Length: 9999\r\n\r\n${JSON.stringify(constant(3))}`,
    )
  await sleep(300)
  socket.destroy()
  expect([await answer('safe'), await answer('safe', { Isolate: 'b' })]).toEqual([1, 1])
})

test('concurrent uploads all land, in one history', async () => {
  const values = [1, 2, 3, 4, 5, 6, 7, 8]
  const results = await Promise.all(
    values.map((value) => publish('race', constant(value), { Isolate: 'ab'[value % 2] })),
  )
  expect(results.map(({ status }) => status)).toEqual(values.map(() => 200))
  expect(await versions('race')).toHaveLength(8)
  const seen = [await answer('race')]
  while ((await act('race', 'rollback')).status === 200) seen.push(await answer('race'))
  expect(seen.sort()).toEqual(values)
})

test('another isolate sees a new version after the refresh time, and keeps its own while R2 fails', async () => {
  const other = { Isolate: 'b' }
  await publish('shared', constant(1))
  expect(await answer('shared', other)).toBe(1)
  await publish('shared', constant(2))
  for (const Break of ['.', 'get versions']) {
    await sleep(250)
    expect(await answer('shared', { ...other, Break })).toBe(1)
  }
  await sleep(250)
  expect(await answer('shared', other)).toBe(2)
  expect((await ask('never-seen', { Break: '.' })).status).toBe(503)
})

test('a stored version that was tampered with is never served', async () => {
  await publish('tampered', constant(1))
  await (await worker.miniflare.getR2Bucket('MODELS')).put(
    `versions/tampered/${versionOf(1)}.json`,
    JSON.stringify(constant(666)),
  )
  expect((await ask('tampered', { Isolate: 'b' })).status).toBe(503)
  await publish('tampered', constant(1))
  expect(await answer('tampered', { Isolate: 'b' })).toBe(1)
})

test.each([
  [2 ** 20, 0],
  [1, 4],
])('with %i bytes of cache, alternating two models reads R2 %i times', async (cacheBytes, wanted) => {
  const own = await startWorker({ ...settings, options: { limits: { cacheBytes } } })
  for (const name of ['p', 'q']) await own.call('PUT', `/v1/models/${name}`, constant(1), 'write')
  const before = (await own.call('GET', '/reads')).body
  for (const name of 'pqpq') await own.call('POST', `/v1/models/${name}/predict`, { rows: [] }, 'read')
  const after = (await own.call('GET', '/reads')).body
  await own.stop()
  expect(after - before).toBe(wanted)
})

test('damaged model files are refused or served, never a 5xx', { tags: 'slow' }, async () => {
  const rows = mixedRows(80, 1)
  const files = await Promise.all(
    Object.values(KINDS).map(async (options) =>
      JSON.stringify({ ...(await train(rows, sized(options))), training: undefined }),
    ),
  )
  const slots = (value) =>
    typeof value === 'object' && value
      ? Object.keys(value)
          .slice(0, Array.isArray(value) ? 4 : 99)
          .flatMap((key) => [[value, key], ...slots(value[key])])
      : []
  const damage = fc.constantFrom(
    undefined,
    null,
    -1,
    0,
    1,
    2,
    0.5,
    1e308,
    -1e308,
    2 ** 31,
    'x',
    [],
    [0],
    [[]],
    {},
    true,
  )
  const outcomes = new Set()
  const property = fc.asyncProperty(fc.constantFrom(...files), fc.nat(), damage, async (file, position, value) => {
    const model = JSON.parse(file)
    const [holder, key] = slots(model)[position % slots(model).length]
    holder[key] = value
    const { status } = await publish('damaged', model)
    outcomes.add(status)
    if (status === 200)
      expect(
        (await worker.call('POST', '/v1/models/damaged/predict', { rows: rows.slice(0, 10), explain: true }, 'read'))
          .status,
      ).toBeLessThan(500)
  })
  await fc.assert(property, { seed: 7, numRuns: 700, endOnFailure: true })
  expect([...outcomes].sort()).toEqual([200, 400])
})

test('no request fails while models are published and rolled back under load', { tags: 'slow' }, async () => {
  await publish('busy', constant(0))
  const client = async (k) => {
    const results = []
    for (let request = 0; request < 150; request++) results.push(await ask('busy', { Isolate: 'ab'[k % 2] }))
    return results
  }
  const change = async () => {
    for (let value = 1; value <= 12; value++) {
      expect((await publish('busy', constant(value))).status).toBe(200)
      if (value % 2) expect((await act('busy', 'rollback')).status).toBe(200)
    }
  }
  const [, ...clients] = await Promise.all([change(), ...Array.from({ length: 8 }, (_, k) => client(k))])
  for (const { status, body } of clients.flat())
    expect([status, body.version]).toEqual([200, versionOf(body.predictions?.[0].prediction)])
  expect(new Set(clients.flat().map(({ body }) => body.version)).size).toBeGreaterThan(2)
})

const command = (args, key = 'write') =>
  promisify(execFile)(process.execPath, [CLI, 'publish', ...args, '--url', worker.url], {
    env: { GUIDE_PUBLISH_KEY: key },
  })

test('the publish command stages, retires, and guards the clients of a name', { tags: 'slow' }, async () => {
  await command([write('guarded.json', constant(1))])
  const inputs = [{ name: 'age', kind: 'numeric' }]
  const other = [write('changed.json', { ...constant(2), target: 'z', inputs }), '--name', 'guarded']
  const stderr = expect.stringMatching(/target changes from "y" to "z"; the input "age" is new/)
  await expect(command([...other, '--check'])).rejects.toMatchObject({ code: 2, stderr })
  const { version } = JSON.parse((await command([...other, '--stage', '--json'])).stdout)
  await expect(command(['guarded', '--pin', version, '--check'])).rejects.toMatchObject({ code: 2, stderr })
  expect([await answer('guarded'), await answer(`guarded@${version}`)]).toEqual([1, 2])
  expect(await command(other)).toMatchObject({ stderr })
  await command(['guarded', '--retire'])
  expect((await ask('guarded')).body.error.code).toBe('model_retired')
  expect((await command(['guarded', '--list'])).stdout).toContain(version)
})

test('the publish command uploads, lists, pins and rolls back, and warns of training values', {
  tags: 'slow',
}, async () => {
  await command([write('cli.json', constant(1))])
  expect((await command([write('other.json', constant(2)), '--name', 'cli'])).stdout).toBe(
    `cli is at version ${versionOf(2)}; it was at ${versionOf(1)}\n`,
  )
  expect((await command(['cli', '--list'])).stdout).toMatch(new RegExp(`${versionOf(2)}.*current`))
  await command(['cli', '--rollback'])
  expect(await answer('cli')).toBe(1)
  await command(['cli', '--pin', versionOf(2)])
  expect(await answer('cli')).toBe(2)
  await expect(command(['cli', '--rollback'], 'wrong')).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('401'),
  })
  expect((await command([write('kernel.json', await train(mixedRows(200, 1), sized(KINDS.kernel)))])).stderr).toMatch(
    /hold values from the training rows/,
  )
})

test("an upload's memory is estimated once, and the cache is charged what the model keeps", async () => {
  const estimate = vi.spyOn(memory, 'memoryNeeded').mockReturnValue({ kept: 60, peak: 500 })
  onTestFinished(() => {
    estimate.mockRestore()
    vi.unstubAllGlobals()
  })
  // Only the source can be watched, and it lacks what the build defines.
  vi.stubGlobal('PACKAGE_VERSION', '0.0.0')
  const { createApp } = await import('../../edge/index.js')
  const log = vi.fn()
  const app = createApp({ limits: { cacheBytes: 130 }, log })
  const env = { PUBLISH_KEY: 'write', MODELS: { get: async () => null, put: async () => ({}) } }
  for (const value of [1, 2, 3]) {
    const body = JSON.stringify(constant(value))
    const headers = { Authorization: 'Bearer write', 'Content-Type': 'application/json' }
    expect((await app.request('/v1/models/m/versions', { method: 'POST', headers, body }, env)).status).toBe(200)
  }
  expect(estimate).toHaveBeenCalledTimes(3)
  expect(log.mock.calls.flatMap(([{ evicted = [] }]) => evicted)).toEqual([`m@${versionOf(1)}`])
})
