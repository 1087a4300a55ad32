import { importance, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { KINDS, mixedRows } from '../support/kinds.js'
import { average, noise, simulate } from '../support/simulate.js'

describe.each(['forest', 'bagging'])('%s', (ensemble) => {
  const [rows, held] = [mixedRows(2000, 1), mixedRows(4000, 2)]

  test.each([
    ['classification', (row, prediction) => row.label !== prediction],
    ['means', (row, prediction) => (row.y - prediction) ** 2],
  ])('out-of-bag loss estimates the test loss: %s', { tags: 'slow' }, async (kind, lossOf) => {
    const model = await train(rows, { ...KINDS[kind], ensemble, trees: 100 })
    const testLoss = average(
      loadModel(model)
        .predictMany(held)
        .map(({ prediction }, i) => lossOf(held[i], prediction)),
    )
    expect(Math.abs(model.training.oobLoss / testLoss - 1)).toBeLessThan(0.2)
  })

  test('costs shift the predictions towards the class that is dear to miss', async () => {
    const share = async (more) =>
      average(
        loadModel(await train(rows, { ...KINDS.classification, ensemble, trees: 20, ...more }))
          .predictMany(held)
          .map(({ prediction }) => prediction === 'middle'),
      )
    expect(
      await share({
        costs: [
          [0, 1, 10],
          [1, 0, 10],
          [1, 1, 0],
        ],
      }),
    ).toBeGreaterThan((await share({})) + 0.05)
  })
})

test('a pure class leaf is stored once for the whole forest', async () => {
  const rows = simulate(200, 1, (r) => ({ x: r.uniform(), y: r.pick('abc') }))
  expect((await train(rows, { target: 'y', shrinkage: 0, ensemble: 'forest', trees: 30 })).leaves.sort()).toEqual([
    [0, 1],
    [1, 1],
    [2, 1],
  ])
})

test('random routing sends missing values both ways', async () => {
  const rows = simulate(100, 1, (_, i) => ({ x: i, y: i < 20 ? 'few' : 'many' }))
  const share = async (randomMissing) =>
    loadModel(await train(rows, { target: 'y', ensemble: 'forest', randomMissing })).predict({ x: null }).probabilities
      .few
  expect([await share(false), await share(true)]).toEqual([expect.closeTo(0, 3), expect.closeTo(0.5, 1)])
})

describe('importance', () => {
  test.each(['classification', 'means', 'quantile', 'rates', 'survival', 'multiresponse', 'subgroup-means'])(
    'finds the signal and not the noise: %s',
    async (kind) => {
      const { scores } = await importance(mixedRows(1000, 1), { ...KINDS[kind], permutations: 60 })
      expect(scores.find(({ variable }) => variable === (kind === 'subgroup-means' ? 'z' : 'x')).important).toBe(true)
      expect(scores.find(({ variable }) => variable === 'day').important).toBe(false)
    },
  )

  test('with no signal, scores are level across types and about alpha of the runs call anything', {
    tags: 'slow',
  }, async () => {
    const runs = 400
    const totals = {}
    let calls = 0
    for (let seed = 0; seed < runs; seed++) {
      const rows = simulate(150, seed, (r) => ({
        two: r.pick('ab'),
        ten: r.pick('abcdefghij'),
        binary: r.pick([0, 1]),
        normal: r.normal(),
        gappy: r.uniform() < 0.3 ? null : r.exponential(),
        y: r.normal(),
      }))
      const { scores } = await importance(rows, { target: 'y', permutations: 59, seed, threads: 1 })
      for (const { variable, score } of scores) totals[variable] = (totals[variable] ?? 0) + score / runs
      calls += scores.some(({ important }) => important)
    }
    console.info('null importance', totals, calls / runs)
    for (const mean of Object.values(totals))
      expect(Math.abs(mean / average(Object.values(totals)) - 1)).toBeLessThan(0.1)
    expect(Math.abs(calls / runs - 0.05)).toBeLessThan(0.03)
  })

  test('a pure interaction scores highest', async () => {
    const rows = simulate(400, 1, (r) => ({ ...noise(r, 6), u: r.normal(), v: r.normal() })).map((row) => ({
      ...row,
      y: row.u * row.v > 0 ? 'same' : 'opposite',
    }))
    for (const threshold of ['permutation', 'satterthwaite']) {
      const { scores } = await importance(rows, { target: 'y', permutations: 60, threshold, alpha: 0.02 })
      expect(
        scores
          .filter(({ important }) => important)
          .map(({ variable }) => variable)
          .sort(),
      ).toEqual(['u', 'v'])
    }
  })

  test('DIF flags the one item that depends on the group, though ability does too', async () => {
    const items = Array.from({ length: 15 }, (_, k) => `item${k}`)
    const rows = simulate(1500, 1, (r) => {
      const group = r.pick([0, 1])
      const ability = r.normal() + group / 3
      return {
        group,
        ...Object.fromEntries(
          items.map((item, k) => [item, Number(ability + (k === 2) * group * 0.7 + r.normal() > 0)]),
        ),
      }
    })
    const { dif } = await importance(rows, { target: items, dif: true, permutations: 20 })
    expect(dif.filter(({ flagged }) => flagged).map(({ item }) => item)).toEqual(['item2'])
  })
})

test('bagging prunes its trees', async () => {
  const rows = simulate(300, 1, (r) => ({ x: r.uniform(), y: r.normal() }))
  const { trees } = await train(rows, { target: 'y', ensemble: 'bagging', trees: 10 })
  expect(average(trees.map(({ length }) => length))).toBeLessThan(30)
})

test("a weighted forest's out-of-bag error is that of the population", { tags: 'slow' }, async () => {
  const population = (count, seed) => simulate(count, seed, (r) => ({ x: r.uniform(), z: r.uniform(), y: r.normal() }))
  // One in twenty of the low responses is sampled.
  const rows = population(20_000, 1).flatMap((row, i) =>
    row.y > 1 ? { ...row, w: 1 } : i % 20 ? [] : { ...row, w: 20 },
  )
  const model = await train(rows, { target: 'y', weight: 'w', ensemble: 'forest', trees: 60 })
  const fresh = population(2000, 2)
  const errors = loadModel(model)
    .predictMany(fresh)
    .map(({ prediction }, i) => (prediction - fresh[i].y) ** 2)
  expect(Math.abs(model.training.oobLoss / average(errors) - 1)).toBeLessThan(0.15)
})
