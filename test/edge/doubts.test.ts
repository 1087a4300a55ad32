// Requests that have always been answered, but perhaps not as their sender meant.
import { afterAll, beforeAll, expect, test } from 'vitest'
import { constant } from '../support/constants.js'
import { startWorker } from '../support/workerd.js'

/** A model that answers with its one input. */
const echo = (input) => ({
  ...constant({ intercept: 0, terms: [{ variable: 0, coefficient: 1, center: 0, power: 1 }] }),
  profile: undefined,
  inputs: [{ name: 'x', range: [0, 30_000], ...input }],
})
const models = {
  comma: echo({ kind: 'numeric', decimal: 'comma' }),
  point: echo({ kind: 'numeric' }),
  date: echo({ kind: 'date', dateOrder: 'dmy' }),
}

let worker
beforeAll(async () => {
  worker = await startWorker({ models, options: { public: true } })
})
afterAll(() => worker.stop())

const post = (name, query, body, headers) =>
  worker.call('POST', `/v1/models/${name}/predict${query}`, body, undefined, headers)
const csv = (name, cells, query = '', headers = {}) =>
  post(name, query, `x\n${cells.map((cell) => `"${cell}"\n`).join('')}`, { 'Content-Type': 'text/csv', ...headers })

test('a misspelt option in the query draws a warning, and no error even when strict', async () => {
  const warningsOf = async (query) => (await post('point', query, { rows: [{ x: 1 }] })).body.predictions[0].warnings
  expect(await warningsOf('?time=365&strct=true&strict=true')).toEqual([
    expect.stringContaining('"time", "strct" in the query were ignored'),
  ])
  expect(await warningsOf('?decimal=comma')).toEqual([expect.stringContaining('"decimal" in the query was ignored')])
  expect(await warningsOf('?times=365&strict=true')).toBeUndefined()
  expect((await csv('point', [1], '?strct=true', { Accept: 'text/csv' })).text).toContain('strct')
})

test('so does one among the parameters of the inference protocol, though not one of the protocol’s own', async () => {
  const infer = (parameters) =>
    worker.call('POST', '/v2/models/point/infer', {
      inputs: [{ name: 'x', shape: [1], datatype: 'FP64', data: [1] }],
      outputs: [{ name: 'prediction' }],
      parameters,
    })
  expect((await infer({ strct: true })).body.outputs[1].data).toEqual([expect.stringContaining('"strct"')])
  expect((await infer({ content_type: 'pd', strict: true })).body.outputs).toHaveLength(1)
})

const day = (text) => Date.parse(text) / 86_400_000

test.each([
  ['comma', '1,250', 1.25, '2.5', 1250, 'decimal=comma'],
  ['point', '1,250', 1250, '2,5', 1.25, 'decimal=point'],
  ['point', '1.250', 1.25, '2,5', 1250, 'decimal=point'],
  ['date', '01/02/2024', day('2024-02-01'), '12/25/2024', day('2024-01-02'), 'dateOrder=dmy'],
])('a %s model never reads %s by its neighbours silently', async (name, cell, alone, neighbour, beside, query) => {
  const first = async (...args) => (await csv(name, ...args)).body.predictions[0]
  expect(await first([cell])).toEqual({ prediction: alone, node: 1 })
  expect(await first([cell, neighbour])).toEqual({
    prediction: beside,
    node: 1,
    warnings: [expect.stringContaining(`set ${query.split('=')[0]} in the query`)],
  })
  expect(await first([cell, neighbour], `?${query}&partial=true`)).toEqual({ prediction: alone, node: 1 })
})

test('a notation that does not exist is refused', async () => {
  expect((await csv('point', [1], '?decimal=dot')).body.error).toMatchObject({ field: 'decimal' })
})
