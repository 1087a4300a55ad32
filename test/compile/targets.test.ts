import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { statSync } from 'node:fs'
import { get } from 'node:http'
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
