// @module-tag slow
// A forest's leaves are as large as the noise calls for. All data is simulated.
import { evaluate, train } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { simulate } from '../support/simulate.js'

const FOREST = { target: 'y', ensemble: 'forest', trees: 100, threads: 1 }

/** Coarse predictors, as in a survey, and a response that they say little about. */
const survey = (respond, count, seed) =>
  simulate(count, seed, (r, i) => ({
    x: i % 2,
    age: Math.floor(40 * r.uniform()),
    area: r.pick([1, 2, 3, 4]),
    y: respond(r, i % 2),
  }))

const entropy = (shares) => -shares.reduce((total, share) => total + share * Math.log(share), 0)

describe.each([
  ['two classes', (r, x) => (r.uniform() < 0.3 + 0.4 * x ? 'a' : 'b'), 'logLoss', entropy([0.3, 0.7])],
  ['three classes', (r, x) => r.pick(['a', 'b', 'c', x ? 'a' : 'b']), 'logLoss', entropy([0.5, 0.25, 0.25])],
  ['a mean', (r, x) => x + r.normal(), 'rmse', 1],
])('%s', (_, respond, measure, least) => {
  const rows = survey(respond, 800, 1)

  test('comes near the least possible loss, and its recorded options give the same trees', async () => {
    const model = await train(rows, FOREST)
    expect((await evaluate(model, survey(respond, 2000, 2)))[measure]).toBeLessThan(1.045 * least)
    expect((await train(rows, model.training.options)).trees).toEqual(model.trees)
  })

  test('keeps the leaves that were asked for', async () =>
    expect((await train(rows, { ...FOREST, minNode: 2 })).training.options.minNode).toBe(2))
})

test('a clean signal keeps leaves of one row', async () => {
  const rows = simulate(300, 3, (r) => [r.uniform(), r.uniform()]).map(([x, z]) => ({ x, z, y: x > z ? 'a' : 'b' }))
  expect((await train(rows, FOREST)).training.options.minNode).toBe(1)
})
