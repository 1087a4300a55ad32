// @module-tag slow
import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { get, request } from 'node:http'
import { resolve } from 'node:path'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { Miniflare } from 'miniflare'
import { expect, test } from 'vitest'
import { footprint } from '../../trainer/compile/footprint.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { CLI, scratch } from '../support/shell.js'

const { write, read, path, ok, run, exec } = scratch()
const rows = mixedRows(300, 1)
const model = await train(rows, sized(KINDS.classification))
write('classes.json', model)

test('json drops the training statistics and predicts the same', () => {
  expect(ok('compile', 'classes.json', '--out', 'small.json')).toMatch(/^small\.json: .*B, .*B gzipped\n$/)
  expect(JSON.parse(read('small.json'))).not.toHaveProperty('training')
  expect(loadModel(read('small.json')).predictMany(rows)).toEqual(loadModel(model).predictMany(rows))
})

test('ts types the row and the result, and imports nothing', async () => {
  const names = ['classification', 'subgroup-survival', 'quantile', 'longitudinal', 'multiresponse', 'poisson']
  for (const name of names)
    ok('compile', write(`${name}.json`, await train(rows, sized(KINDS[name]))), '--out', `${name}.ts`)
  expect(read('classification.ts')).not.toMatch(/\bimport\b|\brequire\(/)
  write(
    'use.ts',
    `${names.map((name, k) => `import * as m${k} from './${name}.js'`).join('\n')}
    const row = { x: 1, z: null, g: 'a', day: '2024-01-10' }
    const label: 'high' | 'low' | 'middle' = m0.predict(row).prediction
    const numbers: number[] = [m1.predict(row).arms.drug.survival[0].probability, m2.predict(row).quantiles['0.9'], m3.predict(row).prediction[0].value, m4.predict(row).prediction.y2, m5.predict(row).rate]
    interface Own { x: number; z: null; g: string; day: string }
    m0.predictMany([row as Own])
    // @ts-expect-error: x is a number
    m0.predict({ ...row, x: 'old' })
    // @ts-expect-error: there is no such class
    m0.predict(row).probabilities.huge`,
  )
  expect(exec(resolve('node_modules/.bin/tsc'), ['--noEmit', '--strict', '--module', 'nodenext', 'use.ts'])).toBe('')
})

test('a model that holds training values, or will not fit a Worker, says so', async () => {
  expect(run(['compile', write('kernel.json', await train(rows, sized(KINDS.kernel))), '--to', 'json']).stderr).toMatch(
    /hold values from the training rows/,
  )
  const huge = { ...model, ensemble: 'forest', trees: Array(500).fill({ length: 20_000 }) }
  expect(footprint([huge], 'x').warnings).toEqual([expect.stringMatching(/128 MB.*--max-size/)])
})

test('worker writes a folder that wrangler bundles outside the checkout, closed until its key is given', async () => {
  ok('compile', 'classes.json', '--to', 'worker', '--bucket', 'my-models', '--out', 'service')
  const secrets = read('service/secrets.json')
  expect(statSync(path('service/secrets.json')).mode & 0o077).toBe(0)
  write(
    'service/wrangler.toml',
    `${read('service/wrangler.toml').replace(/^# (\[\[ratelimits|name = |namespace_id|simple)/gm, '$1')}# mine\n`,
  )
  ok('compile', 'classes.json', '--to', 'worker', '--out', 'service')
  expect([read('service/secrets.json'), read('service/wrangler.toml')]).toEqual([
    secrets,
    expect.stringContaining('# mine'),
  ])

  const output = exec(
    resolve('node_modules/.bin/wrangler'),
    ['deploy', '--dry-run', '--secrets-file', 'secrets.json', '--outdir', '../bundle'],
    { cwd: path('service') },
  )
  expect(output).toMatch(/MODELS.*RATE_LIMITER/s)
  const bindings = JSON.parse(secrets)
  const miniflare = new Miniflare({
    modules: true,
    modulesRoot: path('bundle'),
    scriptPath: path('bundle/index.js'),
    modulesRules: [{ type: 'Text', include: ['**/*.json'] }],
    compatibilityDate: '2026-04-26',
    bindings,
    cf: false,
    handleRuntimeStdio() {},
  })
  const ask = (key) =>
    miniflare.dispatchFetch('http://localhost/v1/models/classes/predict', {
      method: 'POST',
      headers: { Authorization: `Bearer ${key}` },
      body: JSON.stringify({ rows: [rows[0]] }),
    })
  const [refused, answered] = [(await ask('guess')).status, await (await ask(bindings.API_KEY)).json()]
  await miniflare.dispose()
  expect([refused, answered.predictions]).toEqual([401, [loadModel(model).predict(rows[0])]])
})

test('a .cjs module can be required', () => {
  ok('compile', 'classes.json', '--out', 'classes.cjs')
  const printed = exec(process.execPath, [
    '-p',
    `require('./classes.cjs').predict(${JSON.stringify(rows[0])}).prediction`,
  ])
  expect(printed.trim()).toBe(loadModel(model).predict(rows[0]).prediction)
})

test("the app's types fit Cloudflare's bindings, rows typed by an interface, and errors in the client", () => {
  mkdirSync(path('typed/node_modules'), { recursive: true })
  symlinkSync(resolve('.'), path('typed/node_modules/guide-trees'))
  for (const name of ['hono', '@cloudflare'])
    symlinkSync(resolve('node_modules', name), path(`typed/node_modules/${name}`))
  write(
    'typed/use.mts',
    `import type { AppType, Bindings, PredictResponse } from 'guide-trees/edge'
    import { loadModel } from 'guide-trees/predict'
    import { hc } from 'hono/client'
    export const bind = (env: { MODELS: R2Bucket; RATE_LIMITER: RateLimit }): Bindings => env
    // @ts-expect-error: a key-value store is no bucket
    export const misbind = (env: { MODELS: KVNamespace }): Bindings => env
    interface Patient { age: number }
    const rows: Patient[] = [{ age: 70 }]
    loadModel('').predictMany(rows)
    const model = hc<AppType>('').v1.models[':name']
    const response = await model.predict.$post({ param: { name: 'm' }, json: { rows } })
    export const unchecked: PredictResponse = await response.json()
    if (!response.ok) (await response.json()).error.code.toUpperCase()
    // @ts-expect-error: success has no error
    else (await response.json()).error
    export const kind: 'numeric' | 'date' | 'categorical' = (await (await model.$get({ param: { name: 'm' } })).json()).inputs[0].kind`,
  )
  const flags =
    '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --lib es2023 --types @cloudflare/workers-types use.mts'
  expect(exec(resolve('node_modules/.bin/tsc'), flags.split(' '), { cwd: path('typed') })).toBe('')
})

test('keys are made for a new folder or when asked for, and each worker has its own rate limit', () => {
  const compile = (folder, ...flags) => ok('compile', 'classes.json', '--to', 'worker', '--out', folder, ...flags)
  expect(compile('one')).toMatch(/classes: about \d+ rows.*--secrets-file/s)
  compile('two')
  const [first, second] = ['one', 'two'].map(
    (folder) => /namespace_id = "([1-9]\d*)"/.exec(read(`${folder}/wrangler.toml`))[1],
  )
  expect(first).not.toBe(second)
  for (const file of ['secrets.json', '.dev.vars']) rmSync(path(`one/${file}`))
  expect(compile('one')).not.toContain('--secrets-file')
  expect(existsSync(path('one/secrets.json'))).toBe(false)
  compile('one', '--new-keys')
  expect(read('one/.dev.vars')).toContain(JSON.parse(read('one/secrets.json')).API_KEY)
})

test('wrangler dev takes the generated key', () => {
  ok('compile', 'classes.json', '--to', 'worker', '--out', 'local')
  const script = `import { unstable_startWorker } from 'wrangler'
    const worker = await unstable_startWorker({ config: ${JSON.stringify(path('local/wrangler.toml'))}, dev: { server: { hostname: '127.0.0.1', port: 0 }, inspector: false, watch: false, logLevel: 'none' } })
    const url = new URL('/v1/models', await worker.url)
    for (const key of ['guess', ${JSON.stringify(JSON.parse(read('local/secrets.json')).API_KEY)}]) console.log('status', (await fetch(url, { headers: { Authorization: 'Bearer ' + key } })).status)
    await worker.dispose()`
  expect(
    exec(process.execPath, [
      write(
        'dev.mjs',
        script.replace("'wrangler'", JSON.stringify(resolve('node_modules/wrangler/wrangler-dist/cli.js'))),
      ),
    ]),
  ).toMatch(/status 401.*status 200/s)
})

test('a model too large to publish is not advised to be published', () => {
  const text = randomBytes(11 * 2 ** 20).toString('base64')
  const advice = (bytes) => footprint([{ ...model, target: 'y'.repeat(bytes) }], text).warnings[0]
  expect([advice(1), advice(21 * 2 ** 20)]).toEqual([
    expect.stringContaining('can be published'),
    expect.stringContaining('too large to publish'),
  ])
})

test('serve --host asks for the key, and on SIGTERM finishes what it began', async ({ onTestFinished }) => {
  const env = { API_KEY: 'key' }
  const server = spawn(process.execPath, [CLI, 'serve', path('classes.json'), '--port', '0', '--host', '127.0.0.1'], {
    env,
  })
  onTestFinished(() => server.kill('SIGKILL'))
  const [url] = /http:\S+/.exec(String((await once(server.stdout, 'data'))[0]))
  expect((await fetch(`${url}/v1/models`)).status).toBe(401)
  const headers = { Authorization: 'Bearer key', Host: 'models.example', Expect: '100-continue' }
  const pending = request(`${url}/v1/models/classes/predict`, { method: 'POST', headers })
  await once(pending, 'continue')
  server.kill('SIGTERM')
  await expect.poll(() => fetch(`${url}/health`).catch(() => 'closed'), { timeout: 5000 }).toBe('closed')
  const [[response], [code]] = await Promise.all([once(pending.end('{"rows":[{}]}'), 'response'), once(server, 'exit')])
  expect([response.statusCode, code]).toEqual([200, 0])
})

test('serve refuses an address off loopback without a key, before it reads a model or listens', () => {
  const { status, stderr } = run(['serve', 'absent.json', '--host', '0.0.0.0'], { env: {} })
  expect([status, stderr]).toEqual([2, expect.stringMatching(/API_KEY.*--public/)])
})

test("worker leaves another project's folder alone", () => {
  write('theirs/index.js', 'precious')
  expect(run(['compile', 'classes.json', '--to', 'worker', '--out', 'theirs']).status).toBe(2)
  expect(read('theirs/index.js')).toBe('precious')
})

test('serve answers on loopback without a key, and only under a loopback name', async ({ onTestFinished }) => {
  const server = spawn(process.execPath, [CLI, 'serve', path('classes.json'), '--port', '0'])
  onTestFinished(() => server.kill())
  const [url] = /http:\S+/.exec(String((await once(server.stdout, 'data'))[0]))
  const response = await fetch(`${url}/v1/models/classes/predict`, {
    method: 'POST',
    body: JSON.stringify({ rows: [rows[0]] }),
  })
  expect((await response.json()).predictions).toEqual([loadModel(model).predict(rows[0])])
  const [rebound] = await once(get(`${url}/v1/models`, { headers: { Host: 'elsewhere.example' } }), 'response')
  expect(rebound.statusCode).toBe(403)
  expect(run(['serve', 'classes.json', '--port', new URL(url).port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--port'),
  })
})
