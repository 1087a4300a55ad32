// Files and published models of every format version must open, whole, in every later release.
import { readFileSync } from 'node:fs'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { stripTraining } from '../../shared/model.js'
import { readModel } from '../../trainer/cli/model-file.js'
import { compileModule } from '../../trainer/compile/module.js'
import { renderers } from '../../trainer/report/index.js'
import { FROZEN } from '../support/frozen.js'
import { KINDS } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { startWorker } from '../support/workerd.js'

const { importText } = scratch()

/** A later release may add fields and reword a warning, and an engine may round exp differently. */
function pattern(value, key) {
  if (key === 'warnings') return value.map(() => expect.any(String))
  if (typeof value === 'number') return expect.closeTo(value, 11 - Math.ceil(Math.log10(1 + Math.abs(value))))
  if (typeof value !== 'object' || value === null) return value
  const entries = Object.entries(value).map(([name, part]) => [name, pattern(part, name)])
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries)
}

/** Predictions were frozen as JSON, where a probability that cannot be given is null. */
const asJson = (value) => JSON.parse(JSON.stringify(value))

const stored = (text) => JSON.stringify({ ...JSON.parse(text), training: undefined })

let worker
beforeAll(async () => {
  worker = await startWorker({ r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'secret' } })
  // The bucket is filled by hand, in the layout that the first release wrote.
  const bucket = await worker.miniflare.getR2Bucket('MODELS')
  const point = (name, current, history) =>
    bucket.put(`names/${name}.json`, JSON.stringify({ current, history, nonce: '0' }))
  for (const { name, version, text } of FROZEN) {
    await bucket.put(`versions/${name}/${version}.json`, stored(text))
    await point(name, version, [])
  }
  for (const { version, text } of FROZEN.slice(0, 2)) await bucket.put(`versions/moved/${version}.json`, stored(text))
  await point('moved', FROZEN[1].version, [FROZEN[0].version])
})
afterAll(() => worker.stop())

test('every kind of model is frozen', () => {
  expect(FROZEN.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(KINDS)))
})

describe.each(FROZEN)('$name', ({ name, path, text, version, options, rows, predictions }) => {
  const expected = pattern(predictions)

  test('predicts as it did, in the library and as a module', async () => {
    expect(asJson(loadModel(text).predictMany(rows, options))).toMatchObject(expected)
    const model = stripTraining(await readModel(path))
    const runtime = readFileSync(`dist/assets/runtime-${model.family}.js`, 'utf8')
    const { predict } = await importText(compileModule(model, runtime, false))
    expect(asJson(rows.map((row) => predict(row, options)))).toMatchObject(expected)
  })

  test('keeps its training statistics, and reports them', async () => {
    const model = await readModel(path, true)
    expect(model.training).toMatchObject(JSON.parse(text).training)
    for (const format of ['text', 'html']) expect(renderers[format](model)).not.toMatch(/NaN|undefined/)
  })

  test('is served from a bucket, and keeps its version when published again', async () => {
    const { body } = await worker.call('POST', `/v1/models/${name}/predict`, { rows, ...options })
    expect(body).toMatchObject({ model: name, version, predictions: expected })
    expect((await worker.call('PUT', `/v1/models/${name}`, text, 'secret')).body.version).toBe(version)
  })
})

test('a stored history can be rolled back', async () => {
  const { body } = await worker.call('POST', '/v1/models/moved/rollback', undefined, 'secret')
  expect(body).toMatchObject({ version: FROZEN[0].version, previous: FROZEN[1].version })
})

describe('format 3', () => {
  const newest = FROZEN.map(({ text }) => JSON.parse(text)).filter(({ features }) => features)

  test('is the version of every model with leaf weights, a range, causes, periods or a recalibration, which earlier releases would ignore', () => {
    expect(new Set(newest.flatMap(({ features }) => features))).toEqual(
      new Set(['leafWeights', 'boosting.range', 'causes', 'periods', 'recalibration']),
    )
    for (const model of newest) {
      expect(model.formatVersion).toBe(3)
      expect(() => loadModel({ ...model, formatVersion: 2 })).toThrow(/listed in the features of format 3/)
    }
  })

  test('is refused when it lists a feature of a later release', () => {
    const [model] = newest
    expect(() => loadModel({ ...model, features: [...model.features, 'later'] })).toThrow(/"later".*upgrade/)
  })
})
