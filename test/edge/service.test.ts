import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { train } from 'guide-trees'
import { createApp } from 'guide-trees/edge'
import { loadModel } from 'guide-trees/predict'
import { Hono } from 'hono'
import { hc } from 'hono/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { startWorker } from '../support/workerd.js'

const rows = mixedRows(300, 1)
const models = {
  classes: await train(rows, { ...sized(KINDS.classification), preset: 'guide' }),
  survival: await train(rows, sized(KINDS['subgroup-survival'])),
}
const row = { x: 0.5, z: 0.7, g: 'a', day: '2024-02-14' }
const KEY = 'second-key'
const PREDICT = '/v1/models/classes/predict'
let worker
const post = (body, path = PREDICT, headers) => worker.call('POST', path, body, KEY, headers)
const get = (path) => worker.call('GET', path, undefined, KEY)

beforeAll(async () => {
  worker = await startWorker({
    models,
    bindings: { API_KEY: `first-key, ${KEY}`, ALLOWED_ORIGINS: 'https://app.example' },
  })
})
afterAll(() => worker.stop())

test('the worker without models is at most 64 KiB gzipped', () => {
  expect(gzipSync(readFileSync('dist/assets/app.js')).length).toBeLessThanOrEqual(64 * 1024)
})

test('its health names the release, and the formats and features that it reads', async () => {
  expect((await get('/health')).body).toEqual({
    status: 'ok',
    release: JSON.parse(readFileSync('package.json', 'utf8')).version,
    formats: [1, 2, 3],
    features: expect.arrayContaining(['leafWeights', 'causes']),
  })
})

describe('access', () => {
  test.each([undefined, 'second', 'second-key2', 'first-key,'])(
    'key %s is refused everywhere but the health checks and the page',
    async (key) => {
      for (const [method, path] of [
        ['POST', PREDICT],
        ['GET', '/v1/models'],
        ['GET', '/v1/models/absent'],
        ['GET', '/openapi.json'],
        ['GET', '/v2/models/classes'],
        ['POST', '/v2/models/classes/infer'],
      ]) {
        const { status, headers } = await worker.call(method, path, undefined, key)
        expect([status, headers.get('WWW-Authenticate')]).toEqual([401, 'Bearer'])
      }
      for (const path of ['/health', '/v2/health/live', '/v2/health/ready', '/'])
        expect((await worker.call('GET', path, undefined, key)).status).toBe(200)
    },
  )

  test('with no key set the service is closed, and publishing is off', async () => {
    const closed = await startWorker({ models })
    const refusal = await closed.call('POST', PREDICT, { rows: [row] }, 'undefined')
    await closed.stop()
    expect([refusal.status, refusal.body.error.message]).toEqual([
      401,
      expect.stringContaining('set the API_KEY secret'),
    ])
    expect((await worker.call('PUT', '/v1/models/classes', models.classes, KEY)).body.error.code).toBe(
      'publishing_disabled',
    )
  })

  test('only listed origins get CORS headers, on refusals too', async () => {
    const allowed = async (method, origin) =>
      (
        await worker.call(method, PREDICT, undefined, undefined, {
          Origin: origin,
          'Access-Control-Request-Method': 'POST',
        })
      ).headers.get('Access-Control-Allow-Origin')
    for (const method of ['OPTIONS', 'POST'])
      expect([await allowed(method, 'https://app.example'), await allowed(method, 'https://app.example.org')]).toEqual([
        'https://app.example',
        null,
      ])
  })

  test('the rate-limit binding is honoured', async () => {
    const limited = await startWorker({
      models,
      bindings: { PUBLIC: 'true' },
      ratelimits: { RATE_LIMITER: { simple: { limit: 3, period: 60 } } },
    })
    const statuses = []
    for (let k = 0; k < 8; k++) statuses.push((await limited.call('POST', PREDICT, { rows: [row] })).status)
    await limited.stop()
    expect(statuses[0]).toBe(200)
    expect(statuses).toContain(429)
  })

  test('the publishing key gets past a spent rate limit, and a wrong one does not', async () => {
    const limited = await startWorker({
      models,
      r2Buckets: ['MODELS'],
      bindings: { PUBLIC: 'true', PUBLISH_KEY: 'write' },
      ratelimits: { RATE_LIMITER: { simple: { limit: 2, period: 60 } } },
    })
    onTestFinished(limited.stop)
    // The limiter begins afresh with each minute.
    const whenSpent = async (...args) => {
      while ((await limited.call('POST', PREDICT, { rows: [] })).status !== 429);
      return (await limited.call(...args)).status
    }
    expect(await whenSpent('PUT', '/v1/models/classes', models.survival, 'write')).toBe(200)
    expect(await whenSpent('POST', '/v1/models/classes/rollback', '', 'write')).toBe(200)
    await expect.poll(() => whenSpent('POST', '/v1/models/classes/rollback', '', 'wrong')).toBe(429)
  })

  test('a key can be an option, for a runtime that passes no bindings', async () => {
    const entry = 'const app = create(); export default { fetch: (request) => app.fetch(request) }'
    const own = await startWorker({ entry, models, options: { apiKey: 'old, new' } })
    onTestFinished(own.stop)
    const replies = ['new', 'old', 'other', undefined].map((key) => own.call('POST', PREDICT, { rows: [row] }, key))
    expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([200, 200, 401, 401])
  })

  test('logs hold an id, the model, the outcome and counts of warnings, and no row or key', async () => {
    const entry = `const lines = []
      console.log = console.error = (...parts) => lines.push(parts.join(' '))
      const app = createApp({ models: { classes: ${JSON.stringify(models.classes)} } })
      export default { fetch: (request, env) => (request.url.endsWith('/lines') ? Response.json(lines) : app.fetch(request, env)) }`
    const logging = await startWorker({ entry, bindings: { API_KEY: KEY } })
    const {
      body: { version },
      headers,
    } = await logging.call('POST', PREDICT, { rows: [row, { ...row, g: 'private', z: 99 }] }, KEY)
    await logging.call('POST', PREDICT, { rows: [{ x: 'private' }] }, KEY, { 'X-Request-Id': 'mine-1' })
    const lines = (await logging.call('GET', '/lines')).body
    await logging.stop()
    expect(lines.map((line) => JSON.parse(line))).toEqual(
      [
        { id: headers.get('X-Request-Id'), status: 200, warnings: { unseen_level: 1, far_outside_range: 1 } },
        { id: 'mine-1', status: 400, code: 'invalid_value', route: 'POST /v1/models/:name/predict' },
      ].map((own) => ({ model: 'classes', version, ms: expect.any(Number), ...own })),
    )
  })
})

describe('predictions', () => {
  test('name@version pins, and the listing names the same version', async () => {
    const { version, predictions } = (await post({ rows: [row], explain: true })).body
    expect(predictions).toEqual([loadModel(models.classes).predict(row, { explain: true })])
    expect((await get('/v1/models')).body.models).toContainEqual({ name: 'classes', version })
    expect((await get('/v1/models/classes')).body).toMatchObject({
      inputs: models.classes.inputs,
      outputs: { classes: ['high', 'low', 'middle'] },
      versions: [{ version, current: true }],
    })
    expect((await post({ rows: [] }, `/v1/models/classes@${version}/predict`)).status).toBe(200)
    expect((await post({ rows: [] }, `/v1/models/classes@${'0'.repeat(16)}/predict`)).body.error.code).toBe(
      'version_not_found',
    )
    expect((await post({ rows: [] }, '/v1/models/constructor/predict')).status).toBe(404)
  })

  test('errors name the row and field; doubts warn, or fail when strict', async () => {
    expect((await post({ rows: [row, { ...row, x: 'old' }] })).body.error).toMatchObject({
      code: 'invalid_value',
      row: 1,
      field: 'x',
    })
    for (const [change, code, field] of [
      [{ g: 'teal' }, 'unseen_level', 'g'],
      [{ xx: 1 }, 'unknown_field', 'xx'],
    ]) {
      expect((await post({ rows: [{ ...row, ...change }] })).body.predictions[0].warnings).toHaveLength(1)
      expect((await post({ rows: [{ ...row, ...change }], strict: true })).body.error).toMatchObject({
        code,
        row: 0,
        field,
      })
    }
  })

  test('CSV goes in, with options in the query, and can come out', async () => {
    const csv = `\uFEFFx,z,g,day,arm\r\n0.5,0.7,"a",2024-02-14,drug\r\nNA,0.1,,2024-01-10,\r\n`
    const wanted = loadModel(models.survival).predictMany(
      [
        { ...row, arm: 'drug' },
        { x: null, z: 0.1, g: null, day: '2024-01-10' },
      ],
      { times: [10, 20] },
    )
    const path = '/v1/models/survival/predict?times=10,20'
    expect((await post(csv, path, { 'Content-Type': 'text/csv' })).body.predictions).toEqual(wanted)
    const [header, first] = (await post(csv, path, { 'Content-Type': 'text/csv', Accept: 'text/csv' })).text
      .split('\n')
      .map((line) => line.split(','))
    expect(Number(first[header.indexOf('arms.control.survival.20')])).toBe(
      wanted[0].arms.control.survival[1].probability,
    )
    expect((await post('x,z\n1,2\n3\n', PREDICT, { 'Content-Type': 'text/csv' })).body.error).toMatchObject({
      code: 'invalid_csv',
      row: 1,
    })
  })

  test('each limit is refused, a chunked body included', async () => {
    const outcome = async (...args) => post(...args).then(({ status, body }) => [status, body.error.code])
    expect(await outcome({ rows: Array(1001).fill({}) })).toEqual([413, 'too_many_rows'])
    expect(await outcome({ rows: [row], times: Array(201).fill(1) })).toEqual([400, 'too_many_times'])
    expect(
      await outcome({ rows: Array(1000).fill({}), times: Array(200).fill(1) }, '/v1/models/survival/predict'),
    ).toEqual([413, 'response_too_large'])
    const small = await startWorker({ models, options: { public: true, limits: { bodyBytes: 1000 } } })
    const padded = (size) => `{"rows":[]${' '.repeat(size)}}`
    const statuses = []
    for (const body of [padded(900), new Blob([padded(900)]).stream(), padded(2000), new Blob([padded(2000)]).stream()])
      statuses.push((await small.call('POST', PREDICT, body)).status)
    await small.stop()
    expect(statuses).toEqual([200, 200, 413, 413])
  })

  test('malformed requests never give a 5xx', { tags: 'slow' }, async () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(1e308, -1, '', '__proto__', [1], { length: 3 }),
    )
    const someRow = fc.dictionary(fc.constantFrom('x', 'z', 'g', 'day', 'arm', '__proto__'), value)
    const tensor = fc.record({
      name: fc.oneof(fc.constantFrom('x', 'g'), value),
      shape: fc.oneof(fc.constant([1]), value),
      datatype: fc.oneof(fc.constant('FP64'), value),
      data: fc.oneof(fc.tuple(value), value),
    })
    const envelope = fc.record(
      {
        rows: fc.oneof(fc.array(someRow), value),
        times: value,
        quantiles: value,
        strict: value,
        inputs: fc.oneof(fc.array(tensor), value),
        outputs: value,
        parameters: value,
      },
      { requiredKeys: [] },
    )
    const body = fc.oneof(
      fc.record({ rows: fc.array(someRow) }).map(JSON.stringify),
      envelope.map(JSON.stringify),
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom('x', ',', '"', '\n', '1') }),
    )
    const path = fc.constantFrom(
      PREDICT,
      '/v1/models/survival/predict',
      '/v1/models/survival/predict?times=x,&strict=2',
      '/v2/models/survival/infer',
      '/v1/models/%E0%A4%A/predict',
      '/v1/models/@/predict',
    )
    const type = fc.constantFrom('application/json', 'text/csv')
    const property = fc.asyncProperty(body, path, type, type, async (text, to, sent, accepted) => {
      expect((await post(text, to, { 'Content-Type': sent, Accept: accepted })).status).toBeLessThan(500)
    })
    await fc.assert(property, { seed: 6, numRuns: 600 })
  })
})

test("/openapi.json has each model's own row schema", async () => {
  const { paths, components } = (await get('/openapi.json')).body
  const reference = paths[PREDICT].post.requestBody.content['application/json'].schema.properties.rows.items.$ref
  expect(components.schemas[reference.split('/').at(-1)].properties).toMatchObject({
    x: { type: ['number', 'null'] },
    g: { enum: ['a', 'b', 'c', 'd', null] },
  })
})

describe('the Open Inference Protocol', () => {
  const inputs = [
    { name: 'x', shape: [2], datatype: 'FP64', data: [0.5, -1] },
    { name: 'z', shape: [2, 1], datatype: 'FP32', data: [[0.7], [0.1]] },
    { name: 'g', shape: [2], datatype: 'BYTES', data: ['a', 'b'] },
  ]

  test('metadata describes the tensors that inference returns', async () => {
    expect((await get('/v2')).body).toEqual({ name: 'guide-trees', version: expect.any(String), extensions: [] })
    const metadata = (await get('/v2/models/classes')).body
    const base = `/v2/models/classes/versions/${metadata.versions[0]}`
    expect((await get(`${base}/ready`)).body).toEqual({ name: 'classes', ready: true })
    expect(metadata.inputs).toContainEqual({ name: 'g', datatype: 'BYTES', shape: [-1] })
    const { body } = await post({ id: '7', inputs }, `${base}/infer`)
    expect(body).toMatchObject({
      id: '7',
      model_name: 'classes',
      model_version: metadata.versions[0],
      outputs: metadata.outputs.map((tensor) => ({ ...tensor, shape: [2] })),
    })
    expect(body.outputs[0].data).toEqual(
      loadModel(models.classes)
        .predictMany([row, { x: -1, z: 0.1, g: 'b' }])
        .map(({ prediction }) => prediction),
    )
  })

  test('outputs can be chosen, and errors are plain strings', async () => {
    const chosen = await post(
      { inputs, outputs: [{ name: 'arms.drug.survival.30' }], parameters: { times: '30' } },
      '/v2/models/survival/infer',
    )
    expect(chosen.body.outputs).toEqual([
      { name: 'arms.drug.survival.30', datatype: 'FP64', shape: [2], data: [expect.any(Number), expect.any(Number)] },
      expect.objectContaining({ name: 'warnings' }),
    ])
    expect((await post({ inputs: [{ ...inputs[0], shape: [3] }] }, '/v2/models/classes/infer')).body).toEqual({
      error: expect.stringContaining('shape'),
    })
    expect((await get('/v2/models/absent/ready')).status).toBe(404)
  })
})

test("Hono's client calls the worker", async () => {
  const response = await hc(worker.url, { headers: { Authorization: `Bearer ${KEY}` } }).v1.models[
    ':name'
  ].predict.$post({ param: { name: 'classes' }, json: { rows: [row] } })
  expect((await response.json()).predictions).toHaveLength(1)
})

test('the app can be mounted under a path, leaving its neighbours alone', async () => {
  const app = new Hono()
    .route('/ml', createApp({ models, public: true, log: false }))
    .get('/other', (c) => c.text('mine'))
  expect((await app.request(`/ml${PREDICT}`, { method: 'POST', body: '{"rows":7}' })).status).toBe(400)
  expect((await (await app.request('/ml/openapi.json')).json()).servers).toEqual([{ url: '/ml' }])
  expect(await (await app.request('/other')).text()).toBe('mine')
})
