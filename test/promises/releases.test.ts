// @module-tag slow
// Today's models and commands against each released build: it refuses a model, or gives exactly today's answers.
import { pathToFileURL } from 'node:url'
import { recalibrate, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { constant } from '../support/constants.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { publishTo } from '../support/publishing.js'
import { buildRelease, hasReleases, RELEASES } from '../support/releases.js'
import { scratch } from '../support/shell.js'
import { startWorker } from '../support/workerd.js'

const { path, write } = scratch()

const same = (row) => row
/** Ways to write a column, each of which a model records and must apply to later rows. */
const NOTATIONS = {
  'missing-code': [(row) => ({ ...row, x: row.x ?? -99 }), { missing: ['-99'] }],
  'decimal-comma': [(row) => ({ ...row, z: (1 + row.z).toFixed(3).replace('.', ',') }), { decimal: 'comma' }],
  percent: [(row) => ({ ...row, z: `${(100 * row.z).toFixed(1)}%` })],
  currency: [(row) => ({ ...row, z: `$${(9 * row.z).toFixed(2)}` })],
  'day-first': [
    (row) => ({ ...row, day: `0${row.y > 1.5 ? 2 : 7}/0${row.y > 1.5 ? 7 : 2}/2024` }),
    { dateOrder: 'dmy' },
  ],
}
const RECALIBRATED = [
  ...['classification', 'forest', 'boosted-classes', 'logistic', 'means', 'multiple', 'regression-forest', 'quantile'],
  ...['poisson', 'boosted-rates', 'survival', 'own-curves', 'survival-forest', 'boosted-survival'],
]
const CASES = {
  ...Object.fromEntries(RECALIBRATED.map((name) => [`recalibrated ${name}`, [same, KINDS[name]]])),
  ...Object.fromEntries(Object.entries(KINDS).map(([name, options]) => [name, [same, options]])),
  ...Object.fromEntries(
    Object.entries(NOTATIONS).map(([name, [rewrite, options]]) => [name, [rewrite, { ...KINDS.means, ...options }]]),
  ),
}

const models = {}
const rowsFor = (name, count, seed) => mixedRows(count, seed).map(CASES[name][0])

async function modelFor(name) {
  const model = await train(rowsFor(name, 300, 1), sized(CASES[name][1]))
  return name.startsWith('recalibrated') ? recalibrate(model, rowsFor(name, 300, 4)) : model
}

/** The numbers and classes of `now` that an earlier release also gave. Wording may change, and fields may be added. */
function shared(now, then) {
  if (typeof then !== 'object' || then === null || typeof now !== 'object' || now === null) return now
  if (Array.isArray(then)) return now.map((part, k) => shared(part, then[k]))
  const keys = Object.keys(then).filter((key) => key !== 'warnings')
  return Object.fromEntries(keys.map((key) => [key, shared(now[key], then[key])]))
}

describe.skipIf(!hasReleases).each(RELEASES)('release $commit', ({ commit, format }) => {
  let released
  let worker
  let dist
  beforeAll(async () => {
    for (const name of Object.keys(CASES)) models[name] ??= JSON.parse(JSON.stringify(await modelFor(name)))
    dist = buildRelease(commit, path(commit))
    released = await import(pathToFileURL(`${dist}/predict.js`).href)
    worker = await startWorker({ dist, r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'key' } })
  })
  afterAll(() => worker.stop())

  test.each(Object.keys(CASES))('refuses or agrees with a new %s model', (name) => {
    const model = models[name]
    if (model.formatVersion > format) {
      expect(() => released.loadModel(model)).toThrow(/format version \d.*upgrade/)
      return
    }
    const rows = [...rowsFor(name, 100, 2), {}, { x: 1e3, z: -5, g: 'unseen', day: '2031-01-01' }]
    for (const options of [
      {},
      { times: [0, 7.5, 40, 450, 1e4], quantiles: [0.25, 0.6] },
      { level: 0.9, horizon: 50 },
    ]) {
      const [then, now] = [released.loadModel, loadModel].map((load) => {
        try {
          return load(model).predictMany(rows, options)
        } catch (error) {
          if (error.code !== 'no_interval') throw error
          return load(model).predictMany(rows, { ...options, level: undefined })
        }
      })
      expect(shared(now, then)).toEqual(shared(then, then))
    }
  })

  test('still reads the common models, profile and all', () => {
    const common = [
      'classification',
      'means',
      'multiple',
      'forest',
      ...(format > 1 ? ['survival', 'boosted-classes'] : []),
    ]
    for (const name of common) {
      expect([name, models[name].formatVersion <= format, 'profile' in models[name]]).toEqual([name, true, true])
    }
  })

  const tooNew = format === 1 ? ['missing-code', 'survival', 'neighbor', 'competing-tree'] : ['competing-tree']
  test.each(tooNew)('its worker refuses a %s model, and publish says to deploy again', async (name) => {
    expect((await worker.call('PUT', '/v1/models/new', models[name], 'key')).body.error.code).toBe(
      'unsupported_version',
    )
    const { status, stderr } = await publishTo(worker, 'key', [write('new.json', models[name])])
    const needs = `new.json needs model format ${models[name].formatVersion}, .* only up to format ${format}.* deploy it again`
    expect([status, stderr]).toEqual([2, expect.stringMatching(needs)])
    expect((await worker.call('GET', '/v1/models')).body.models).not.toContainEqual({
      name: 'new',
      version: expect.anything(),
    })
  })

  test.runIf(format === 1)('a file that the second release marked too low is not published to it either', async () => {
    const file = write('low.json', { ...models['missing-code'], formatVersion: 1 })
    expect(await publishTo(worker, 'key', [file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('format 2'),
    })
  })

  test('its worker takes a model that it can read, under the hash that today’s gives', async () => {
    const { stdout } = await publishTo(worker, 'key', [write('plain.json', models.means), '--check', '--json'])
    const today = await startWorker({ models: { plain: models.means }, options: { public: true } })
    const rows = mixedRows(5, 3)
    const [then, now] = await Promise.all(
      [worker, today].map(async ({ call }) => (await call('POST', '/v1/models/plain/predict', { rows })).body),
    ).finally(today.stop)
    expect([then.version, shared(now, then)]).toEqual([JSON.parse(stdout).version, shared(then, then)])
    const table = write('rows.json', rows)
    expect(await publishTo(worker, 'key', [path('plain.json'), '--check', '--data', table])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cannot send its models.*deploy it again/),
    })
  })

  test('its publish command works with today’s worker', async () => {
    const today = await startWorker({ r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'key' } })
    const steps = [
      [write('m.json', constant(1))],
      [write('n.json', constant(2)), '--name', 'm'],
      ['m', '--list'],
      ['m', '--rollback'],
    ]
    const results = []
    for (const args of steps) results.push(await publishTo(today, 'key', args, `${dist}/guide-train.js`))
    const { body } = await today.call('POST', '/v1/models/m/predict', { rows: [{}] }).finally(today.stop)
    expect(results).toMatchObject(steps.map(() => ({ status: 0, stderr: '' })))
    expect(body.predictions[0].prediction).toBe(1)
  })
})
