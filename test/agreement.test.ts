import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { stripTraining } from '../shared/model.js'
import { compileModule } from '../trainer/compile/module.js'
import { toTable } from '../trainer/data/objects.js'
import { prepare } from '../trainer/fit/prepare/prepare.js'
import { train } from '../trainer/fit/train.js'
import { fitTree } from '../trainer/fit/tree/fit.js'
import { descend, listNodes } from '../trainer/tree/node.js'
import { KINDS, mixedRows, sized, WITH_INTERVALS } from './support/kinds.js'
import { scratch } from './support/shell.js'
import { startWorker } from './support/workerd.js'

const { importText } = scratch()
let worker
beforeAll(async () => {
  worker = await startWorker({ r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'secret' } })
})
afterAll(() => worker.stop())

function nextDouble(value, direction) {
  const bits = new BigInt64Array(Float64Array.of(value).buffer)
  bits[0] += BigInt(value < 0 ? -direction : direction)
  return value === 0 ? direction * Number.MIN_VALUE : new Float64Array(bits.buffer)[0]
}

/** The rows again with unseen levels, gaps, and values on and beside every threshold. */
function awkward(model, rows) {
  const onThresholds = model.splits.cut.slice(0, 30).flatMap((cut, k) => {
    const input = model.inputs[model.splits.variable[k]]
    if (typeof cut !== 'number' || input?.kind !== 'numeric') return []
    return rows
      .slice(0, 6)
      .flatMap((row) =>
        [cut, nextDouble(cut, 1), nextDouble(cut, -1)].map((value) => ({ ...row, [input.name]: value })),
      )
  })
  const changed = model.inputs.flatMap(({ name, kind }) =>
    rows
      .slice(0, 6)
      .flatMap((row) => [{ ...row, [name]: null }, ...(kind === 'categorical' ? [{ ...row, [name]: 'unseen' }] : [])]),
  )
  return [...onThresholds, ...changed]
}

async function expectAgreement(model, rows, options) {
  const file = JSON.stringify(model)
  const predictor = loadModel(file)
  const module = await importText(
    compileModule(stripTraining(model), readFileSync(`dist/assets/runtime-${model.family}.js`, 'utf8'), false),
  )
  expect((await worker.call('PUT', '/v1/models/m', file, 'secret')).status).toBe(200)
  for (const given of [undefined, options]) {
    const expected = JSON.stringify(rows.map((row) => predictor.predict(row, given)))
    expect(JSON.stringify(predictor.predictMany(rows, given))).toBe(expected)
    expect(JSON.stringify(rows.map((row) => module.predict(row, given)))).toBe(expected)
    expect(
      JSON.stringify((await worker.call('POST', '/v1/models/m/predict', { rows, ...given })).body.predictions),
    ).toBe(expected)
  }
}

/** Has the trainer route the probes itself, as rows of weight zero, which leave the tree as it was. */
async function expectSameRouting(rows, options, makeProbes) {
  const fit = async (probes) => {
    const prepared = prepare(
      await toTable([...rows.map((row) => ({ ...row, w: 1 })), ...probes.map((row) => ({ ...row, w: 0 }))], {}),
      { ...options, weight: 'w' },
    )
    return { ...(await fitTree(prepared)), problem: prepared.problem }
  }
  const first = await fit([])
  const all = [...rows, ...makeProbes(first.model)]
  const { root, model, problem } = await fit(all.slice(rows.length))
  expect(model.splits).toEqual(first.model.splits)
  const ids = new Map(listNodes(root).map(({ node, id }) => [node, id]))
  const routed = []
  for (const { node, reached } of descend(root, Int32Array.from(all.keys()), problem.variables))
    for (const row of reached) routed[row] = ids.get(node)
  const nodes = loadModel(model)
    .predictMany(all)
    .map(({ node }) => node)
  expect(nodes).toEqual(routed)
  for (const [node, id] of ids)
    if (!node.branch) expect([...node.rows].map((row) => nodes[row])).toEqual([...node.rows].map(() => id))
  return { model, all }
}

const agreementOf = (runs) => async (name) => {
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 1e5 }), async (seed) => {
    const rows = mixedRows(150, seed)
    const options = sized(KINDS[name])
    const { model, all } = options.ensemble
      ? await train(rows, options).then((fitted) => ({ model: fitted, all: [...rows, ...awkward(fitted, rows)] }))
      : await expectSameRouting(rows, options, (fitted) => awkward(fitted, rows))
    await expectAgreement(model, all, { explain: true, times: [0, 55.5, 1000], quantiles: [0.25], horizon: 90 })
    if (model.family === 'survival') await expectAgreement(model, rows.slice(0, 20), { after: 20, horizon: 90 })
  })
  await fc.assert(property, { seed: runs, numRuns: runs, endOnFailure: true })
}

test.each(Object.keys(KINDS))('trainer, predictor, module and worker agree: %s', agreementOf(1))
test.each(Object.keys(KINDS))('they agree on further tables: %s', { tags: 'slow' }, agreementOf(2))

test.each(WITH_INTERVALS)('they agree on intervals: %s', async (name) => {
  const model = await train(mixedRows(150, 1), { ...sized(KINDS[name]), prune: undefined })
  await expectAgreement(model, mixedRows(20, 2), { level: 0.8, explain: true })
})

test('they agree on arbitrary small tables, adjacent doubles included', { tags: 'slow' }, async () => {
  const number = fc.oneof(
    fc.constantFrom(0.3, 0.1 + 0.2, 0, 1, nextDouble(1, 1), -1e-300, 1e300, null),
    fc.double({ min: -1e9, max: 1e9, noNaN: true }),
  )
  const row = fc.record(
    { a: number, b: number, c: fc.constantFrom('p', 'q', 'r', 's', null), y: fc.integer({ min: 0, max: 2 }) },
    { noNullPrototype: true },
  )
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 3, maxLength: 60, size: 'max' }),
    fc.constantFrom('classification', 'least-squares'),
    async (rows, family) => {
      const options = { target: 'y', family, prune: 'none', minNode: 1, role: { a: 'n', b: 'n', c: 'c' } }
      const { model, all } = await expectSameRouting(rows, options, (fitted) => awkward(fitted, rows))
      await expectAgreement(model, all, { explain: true })
    },
  )
  await fc.assert(property, { seed: 2, numRuns: 60, endOnFailure: true })
})

test.each(['polynomial', 'multiple', 'stepwise', 'ancova'])(
  "the predictor's errors are the trainer's losses: %s",
  async (name) => {
    const rows = mixedRows(300, 5)
    const model = await train(rows, sized(KINDS[name]))
    const squares = loadModel(model)
      .predictMany(rows)
      .reduce((total, { prediction }, i) => total + (rows[i].y - prediction) ** 2, 0)
    expect(squares).toBeCloseTo(
      model.training.nodes.reduce((total, node) => total + (node.variable ? 0 : node.loss * node.rows), 0),
      8,
    )
  },
)
