// @module-tag slow
// What the publish command checks before it moves a name.

import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { differencesOn } from '../../trainer/fit/drift/differences.js'
import { constant, versionOf } from '../support/constants.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { publishTo } from '../support/publishing.js'
import { scratch } from '../support/shell.js'
import { average, toCsv } from '../support/simulate.js'
import { startWorker } from '../support/workerd.js'

const { write } = scratch()
const settings = { r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'key' } }

let worker
beforeAll(async () => {
  worker = await startWorker({ ...settings, models: { bundled: constant(-1) }, options: { limits: { cacheBytes: 1 } } })
})
afterAll(() => worker.stop())

const publish = (...args) => publishTo(worker, 'key', args)
const put = (name, model) => worker.call('PUT', `/v1/models/${name}`, model, 'key')
const breaking = () => write('breaking.json', { ...constant(9), target: 'z' })
const refusal = (reason) => ({ status: 2, stderr: expect.stringMatching(new RegExp(`${reason}.*target changes`, 's')) })

test('--check compares with the last version of a retired name', async () => {
  await put('retired', constant(1))
  await publish('retired', '--retire')
  expect(await publish(breaking(), '--name', 'retired', '--check')).toMatchObject(refusal('retired'))
  expect((await publish(write('retired.json', constant(2)), '--check')).status).toBe(0)
})

test('--check compares with the version before a lost one, or says that there is none', async () => {
  const bucket = await worker.miniflare.getR2Bucket('MODELS')
  const lose = async (name, value) => {
    await put(name, constant(value))
    await bucket.delete(`versions/${name}/${versionOf(value)}.json`)
    // The cache holds one model, so this drops that one from memory too.
    await put('other', constant(0))
  }
  await put('lost', constant(1))
  await lose('lost', 2)
  expect(await publish(breaking(), '--name', 'lost', '--check')).toMatchObject(refusal(`lost.*${versionOf(1)}`))
  expect((await publish(write('lost.json', constant(3)), '--check')).status).toBe(0)
  await lose('only', 1)
  expect(await publish(write('only.json', constant(3)), '--check')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('no earlier version is left'),
  })
})

test('--pin warns when it cannot keep a bundled version', async ({ onTestFinished }) => {
  const options = { limits: { modelBytes: 10 } }
  const small = await startWorker({ ...settings, models: { bundled: constant(-1) }, options })
  onTestFinished(small.stop)
  const pin = ['bundled', '--pin', versionOf(-1)]
  expect((await publishTo(small, 'key', pin)).stderr).toContain('will not outlast the next deployment')
  expect(await publish(...pin)).toMatchObject({ status: 0, stderr: '' })
})

test('a feature that the worker does not know is refused by name', async ({ onTestFinished }) => {
  const entry = `const app = create()
    export default { async fetch(request, env) {
      const response = await app.fetch(request, env)
      return request.url.endsWith('/health') ? Response.json({ ...(await response.json()), features: ['causes'] }) : response
    } }`
  const earlier = await startWorker({ ...settings, entry })
  onTestFinished(earlier.stop)
  const file = write('weighted.json', await train(mixedRows(100, 1), KINDS['weighted-forest']))
  expect(await publishTo(earlier, 'key', [file])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/uses "leafWeights", which the worker .* does not know.*deploy it again/),
  })
  expect((await earlier.call('GET', '/v1/models')).body.models).toEqual([])
})

test('only the publisher can download a model', async () => {
  expect((await worker.call('GET', '/v1/models/bundled/file')).status).toBe(401)
  expect((await worker.call('GET', '/v1/models/bundled/file', undefined, 'key')).body).toEqual(constant(-1))
})

const rows = mixedRows(200, 3)
const table = write('rows.csv', toCsv(rows))
const pairOf = (name) => Promise.all([1, 2].map((seed) => train(mixedRows(300, seed), sized(KINDS[name]))))

test('--data shows how the predictions change, and with --stage leaves the name alone', async () => {
  const options = { ...KINDS.means, nodeModel: 'multiple', prune: 'none', leaves: 1 }
  const pair = await Promise.all([1, 2].map((seed) => train(mixedRows(300, seed), options)))
  const { version } = (await put('means', pair[0])).body
  const [live, next] = pair.map((model) => rows.map((row) => loadModel(model).predict(row).prediction))
  const changes = next.map((value, r) => value - live[r])
  const largest = changes.toSorted((a, b) => Math.abs(b) - Math.abs(a))[0]
  const args = [write('means.json', pair[1]), '--check', '--data', table]

  const staged = JSON.parse((await publish(...args, '--stage', '--json')).stdout)
  const numbers = {
    live: expect.closeTo(average(live), 9),
    next: expect.closeTo(average(next), 9),
    meanChange: expect.closeTo(average(changes.map(Math.abs)), 9),
    largestChange: expect.closeTo(largest, 9),
    largestAt: expect.stringMatching(new RegExp(`line ${changes.indexOf(largest) + 2}$`)),
  }
  expect(staged.differences).toEqual({ rows: 200, columns: [{ name: 'prediction', changed: 200, numbers }] })
  expect((await worker.call('GET', '/v1/models/means')).body.version).toBe(version)
  const { stdout } = await publish('means', '--pin', staged.version, '--check', '--data', table)
  expect(stdout).toMatch(
    new RegExp(`200 rows, beside those of version ${version}.*prediction +100%.*is at version`, 's'),
  )
  expect((await publish(...args)).stdout).toContain('Every prediction is the same.')
})

test('a table that cannot be read stops the move', async () => {
  const [model] = await pairOf('means')
  const { version } = (await put('kept', model)).body
  const file = write('kept.json', { ...model, ignored: [] })
  const bad = write('bad.csv', toCsv(rows.map((row, r) => (r === 4 ? { ...row, x: 'old' } : row))))
  expect(await publish(file, '--check', '--data', bad)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bad\.csv, line 6.*"x"/),
  })
  expect((await publish(file, '--data', table)).stderr).toContain('add --check')
  expect((await worker.call('GET', '/v1/models/kept')).body.version).toBe(version)
})

test.each(Object.keys(KINDS))('two %s models differ, and one does not from itself', async (name) => {
  const [one, other] = await pairOf(name)
  const changed = async (next) =>
    Math.max(...(await differencesOn(one, next, table, {}, () => {})).columns.map((column) => column.changed))
  expect(await changed(one)).toBe(0)
  expect(await changed(other)).toBeGreaterThan(100)
})
