// What real clients send, and the app mounted in another, in workerd.
import { gzipSync } from 'node:zlib'
import { train } from 'guide-trees'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { startWorker } from '../support/workerd.js'

const prices = { café: 1, '€5': 2, yes: 3 }
const rows = Array.from({ length: 40 }, (_, i) => Object.entries(prices)[i % 4] ?? [null, 4]).map(([g, y]) => ({
  g,
  y,
}))
const models = {
  m: await train(rows, { target: 'y', prune: 'none', categorical: ['g'] }),
  survival: await train(mixedRows(200, 1), sized(KINDS.survival)),
}
// The parent is made from the app's own class, since the bundle holds its copy of Hono.
const entry = `const app = create()
  const parent = new app.constructor()
  parent.use('/read/*', async (c, next) => { await c.req.json(); await next() })
  for (const base of ['/ml', '/read', '/teams/:name/:version', '/']) parent.route(base, app)
  parent.get('/private', (c) => c.text('the host'))
  export default { fetch: (request, env) => (request.headers.has('Mounted') ? parent : app).fetch(request, env) }`

let worker
beforeAll(async () => {
  worker = await startWorker({ models, entry, options: { public: true, origins: ['*'], limits: { bodyBytes: 5000 } } })
})
afterAll(() => worker.stop())

const post = (body, headers, path = '/v1/models/m/predict') => worker.call('POST', path, body, undefined, headers)
const values = ({ body }) => body.predictions.map(({ prediction }) => prediction)
const csv = (type = '') => ({ 'Content-Type': `text/csv${type}` })
const yes = { rows: [{ g: 'yes' }] }

describe('bodies', () => {
  test.each(['; charset=windows-1252', ''])('Windows-1252 is read, declared as "%s"', async (charset) => {
    expect(values(await post(Buffer.from('g\ncaf\xe9\n\x805\n', 'latin1'), csv(charset)))).toEqual([1, 2])
  })

  test('an empty cell of a single column is a row', async () => {
    expect(values(await post('g\nyes\n""\n\nyes\n""\n', csv()))).toEqual([3, 4, 4, 3, 4])
  })

  test('a repeated list in the query is joined', async () => {
    const { body } = await post({ rows: [{}] }, {}, '/v1/models/survival/predict?times=1&times=2,3')
    expect(body.predictions[0].survival.map(({ time }) => time)).toEqual([1, 2, 3])
  })

  test('gzip is unpacked within the limit, and other encodings are refused by name', async () => {
    const packed = (text) => post(gzipSync(text), { 'Content-Encoding': 'gzip' })
    expect(values(await packed(JSON.stringify(yes)))).toEqual([3])
    expect((await packed(' '.repeat(100_000))).status).toBe(413)
    expect((await post('plain', { 'Content-Encoding': 'gzip' })).body.error.message).toContain('not gzip')
    expect(await post('x', { 'Content-Encoding': 'zstd' })).toMatchObject({
      status: 415,
      text: expect.stringContaining('zstd'),
    })
    expect((await post('g\nyes', csv('; charset=nonesuch'))).status).toBe(415)
  })

  test.each([
    ['application/json;q=0.5, text/csv', 'text/csv'],
    ['text/csv;q=0.2, application/json', 'application/json'],
    ['text/csv;q=0', 'application/json'],
    ['text/csv, application/json', 'text/csv'],
    ['*/*, text/csv', 'text/csv'],
    ['text/html, */*;q=0.8', 'application/json'],
  ])('Accept: %s gives %s', async (Accept, type) => {
    expect((await post(yes, { Accept })).headers.get('Content-Type')).toContain(type)
  })

  test('a wrong method is a 405, and every response has an id of its own', async () => {
    const responses = await Promise.all(
      ['/v1/models/m/predict', '/nowhere', '/', '/health'].map((path) => worker.call('GET', path)),
    )
    expect(responses.map(({ status }) => status)).toEqual([405, 404, 200, 200])
    expect(responses[0].headers.get('Allow')).toBe('POST')
    expect(new Set(responses.map(({ headers }) => /^[\w-]{36}$/.exec(headers.get('X-Request-Id'))[0])).size).toBe(4)
  })

  test('under partial, a bad row fails alone, and a bad option fails all', async () => {
    const path = '/v1/models/survival/predict'
    const { body } = await post({ rows: [{ x: 'old' }, { x: 1 }, 7], partial: true }, {}, path)
    expect(body.predictions).toMatchObject([
      { prediction: null, error: { code: 'invalid_value', field: 'x' } },
      { prediction: expect.any(Number) },
      { error: { code: 'invalid_row' } },
    ])
    const { text } = await post('x,z\nold,1\n1,1\n1\n', { ...csv(), Accept: 'text/csv' }, `${path}?partial`)
    expect(text.split('\n')).toEqual(
      [/^prediction,.*,error$/, /^,.*old/, /^\d.*,$/, /^,.*1 fields/, /^$/].map((line) => expect.stringMatching(line)),
    )
    expect((await post({ rows: [{}], partial: true, times: [-1] }, {}, path)).status).toBe(400)
  })
})

const tensor = (data, more) => ({ name: 'g', datatype: 'BYTES', shape: [data.length], data, ...more })

describe('tensors', () => {
  const infer = (body, headers) => post(body, headers, '/v2/models/m/infer')

  test('pd_json is decoded', async () => {
    const inputs = [tensor(['"yes"', 'null'], { parameters: { content_type: 'pd_json' } })]
    expect((await infer({ inputs, parameters: { content_type: 'pd' } })).body.outputs[0].data).toEqual([3, 4])
  })

  test('warnings follow the outputs that were named', async () => {
    const { outputs } = (await infer({ inputs: [tensor(['odd'])], outputs: [{ name: 'prediction' }] })).body
    expect(outputs).toMatchObject([
      { name: 'prediction' },
      { name: 'warnings', data: [expect.stringContaining('unseen')] },
    ])
  })

  test.each([
    [/content type "pickle"/, tensor(['yes'], { parameters: { content_type: 'pickle' } })],
    [/name a tensor after each of "g"/, tensor(['yes'], { name: 'input-0' })],
    [/2-D tensor/, tensor([1, 2, 3, 4], { shape: [2, 2] })],
    [
      /binary tensors/,
      tensor([], { parameters: { binary_data_size: 7 } }),
      { 'Inference-Header-Content-Length': '99' },
    ],
  ])('%s is the refusal', async (message, input, headers) => {
    expect(await infer({ inputs: [input] }, headers)).toMatchObject({
      status: 400,
      body: { error: expect.stringMatching(message) },
    })
  })
})

describe('mounted in another app', () => {
  const mounted = { Mounted: '1', Origin: 'https://app.example' }
  const get = (path) => worker.call('GET', path, undefined, undefined, mounted)

  test("it leaves the host's routes alone", async () => {
    const [host, own] = [await get('/private'), await get('/health')]
    expect([host.text, ...[host, own].map(({ headers }) => headers.get('Access-Control-Allow-Origin'))]).toEqual([
      'the host',
      null,
      mounted.Origin,
    ])
  })

  test.each(['/ml', '/read', '/teams/a/b'])('it predicts under %s', async (base) => {
    expect(values(await post(yes, mounted, `${base}/v1/models/m/predict`))).toEqual([3])
    expect(
      (await post({ inputs: [tensor(['yes'])] }, mounted, `${base}/v2/models/m/infer`)).body.outputs[0].data,
    ).toEqual([3])
  })

  test.each(['/ml', '/ml/'])('its page is at %s', async (path) => {
    expect((await get(path)).text).toContain('<!doctype html>')
  })
})
