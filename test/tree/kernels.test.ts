import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { bin, rank } from '../../trainer/stats/ranks.js'
import { workspaceOf } from '../../trainer/tree/workspace.js'
import { mixedRows } from '../support/kinds.js'
import { leafNodes, simulate } from '../support/simulate.js'

const SPREADS = {
  even: (r) => r.uniform(),
  'over every exponent': (r) => r.pick([-1, 1]) * 10 ** (600 * r.uniform() - 300),
  'with one huge value': (r, i) => (i === 7 ? 1.7e308 : i === 9 ? -1.7e308 : r.normal()),
  'of adjacent doubles': (r) => 1 + Number.EPSILON * Math.floor(900 * r.uniform()),
  'mostly zero': (r) => (r.uniform() < 0.8 ? r.pick([0, -0]) : r.exponential()),
  'of few values': (r) => r.pick([-0, 0, 0.1, -3, 1e9]),
}

test.each(Object.keys(SPREADS))('a column %s is binned by the arcsines of its middle ranks', (spread) => {
  const values = simulate(6001, 1, (r, i) => (i % 13 === 0 ? Number.NaN : SPREADS[spread](r, i)))
  const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b)
  const distinct = [...new Set(sorted)]
  const middleRank = (value) => (sorted.indexOf(value) + sorted.lastIndexOf(value) + 1) / 2
  const binOf = (value) =>
    distinct.length <= 255
      ? distinct.indexOf(value)
      : Math.ceil((255 / Math.PI) * Math.acos(1 - (2 * middleRank(value)) / sorted.length)) - 1
  const { bins, size } = bin(Float64Array.from(values))
  expect(size).toBe(distinct.length)
  expect([...bins]).toEqual(values.map((value) => (Number.isNaN(value) ? Math.min(255, size) : binOf(value))))
})

/** A side's loss from its sums of w, w·y and w·exposure, less what no split changes. */
const LOSSES = {
  'least-squares': ([weight, total]) => -(total * total) / weight,
  poisson: ([, count, exposed]) => (count > 0 ? -count * Math.log(count / exposed) : 0),
}

test.each(Object.keys(LOSSES))(
  'a large %s node, most of which is never sorted, gets the best cut of all',
  async (family) => {
    const sums = (rows) => rows.reduce((own, { w, y, e }) => [own[0] + w, own[1] + w * y, own[2] + w * e], [0, 0, 0])
    const lossOf = (rows, goesLeft) =>
      LOSSES[family](sums(rows.filter(goesLeft))) + LOSSES[family](sums(rows.filter((row) => !goesLeft(row))))
    for (let seed = 1; seed <= 12; seed++) {
      const rows = simulate(700, seed, (r) => {
        const [x, e] = [Math.round(3000 * r.normal()) / 1000, 0.2 + r.exponential()]
        const rate = (seed % 4 === 0 ? 0.05 : 1) * Math.exp(seed % 3 === 0 ? 0 : x > 1 ? 0.5 : 0)
        return {
          x: seed % 2 && r.uniform() < 0.1 ? null : x,
          e,
          w: seed > 6 ? r.exponential() : 1,
          y: r.poisson(e * rate),
        }
      })
      const roles = family === 'poisson' ? { exposure: 'e' } : { exclude: ['e'] }
      const model = await train(rows, {
        target: 'y',
        weight: 'w',
        family,
        ...roles,
        prune: 'none',
        maxDepth: 1,
        minNode: 5,
      })
      const { predict } = loadModel(model)
      const left = new Set(rows.filter((row) => predict(row).node === 2))
      const best = rows
        .flatMap(({ x: cut }) => [true, false].map((side) => (row) => (row.x === null ? side : row.x <= (cut ?? 1e9))))
        .filter((goesLeft) => Math.abs(rows.filter(goesLeft).length - 350) <= 345)
        .reduce((least, goesLeft) => Math.min(least, lossOf(rows, goesLeft)), Number.POSITIVE_INFINITY)
      expect(lossOf(rows, (row) => left.has(row))).toBeCloseTo(best, 7)
    }
  },
)

const PREDICTORS = ['x', 'z', 'g', 'day']
const only = (rows, ...names) =>
  rows.map((row) => Object.fromEntries([...PREDICTORS, ...names].map((name) => [name, row[name]])))

// A split fraction of 1 leaves out no cut, but hands the tree to the grower and its general search.
test.each([
  ['means', { target: 'y' }],
  ['weighted means', { target: 'y', weight: 'years' }],
  ['counts', { target: 'count', offset: 'offset' }],
  ['hazards', { target: 'event', time: 'time' }],
  ['classes', { target: 'label', minNode: 10, exclude: 'g' }],
])('a forest of %s that the kernels grow whole is the one that the grower makes', async (_, options) => {
  const rows = only(
    mixedRows(1500, 3),
    ...[options.target, options.weight, options.offset, options.time].filter(Boolean),
  )
  const [whole, general] = await Promise.all(
    [{}, { splitFraction: 1 }].map((more) =>
      train(rows, { ...options, ensemble: 'forest', trees: 3, minNode: 10, ...more }),
    ),
  )
  expect(whole.trees[0].length).toBeGreaterThan(50)
  for (const part of ['trees', 'splits', 'leaves']) expect(whole[part]).toEqual(general[part])
  expect(whole.training.oobLoss).toBe(general.training.oobLoss)
})

test('fits that take turns in one thread give the models that they give alone', async () => {
  const jobs = [
    () => train(only(mixedRows(400, 1), 'y'), { target: 'y' }),
    () => train(only(mixedRows(900, 2), 'label'), { target: 'label', ensemble: 'forest', trees: 12 }),
    () => train(only(mixedRows(600, 3), 'event', 'time'), { target: 'event', time: 'time' }),
  ]
  const alone = []
  for (const job of jobs) alone.push(await job())
  expect(await Promise.all(jobs.map((job) => job()))).toEqual(alone)
})

test('a category of more levels than a byte holds is split, and an unseen level of it goes right', async () => {
  const rows = simulate(6000, 1, (r, i) => ({ site: `s${i % 300}`, y: (i % 300 < 100 ? 5 : 0) + r.normal() }))
  const { predict } = loadModel(await train(rows, { target: 'y' }))
  expect(['s0', 's99', 's100', 's299', 'new'].map((site) => Math.round(predict({ site }).prediction) + 0)).toEqual([
    5, 5, 0, 0, 0,
  ])
})

test('ranks of a long, skewed column are those of a plain sort', () => {
  const values = Float64Array.from(
    simulate(5000, 1, (r, i) => (i % 50 ? Math.round(50 * Math.exp(2 * r.normal())) / 7 : Number.NaN)),
  )
  const distinct = [...new Set(values.filter((value) => !Number.isNaN(value)))].sort((a, b) => a - b)
  const codes = new Int32Array(values.length)
  expect([...rank(values, codes)]).toEqual(distinct)
  expect([...codes]).toEqual(
    [...values].map((value) => (Number.isNaN(value) ? distinct.length : distinct.indexOf(value))),
  )
})

test('more rows than the kernels can address are refused, with the cure', () => {
  expect(() => workspaceOf([], 30_000_000)).toThrow(/^30000000 rows .* train on a sample/)
})

test('a bootstrap sample of groups may hold more rows than the table', async () => {
  const rows = simulate(400, 1, (r, i) => {
    const [x, arm] = [r.uniform(), r.pick(['a', 'b'])]
    return { site: `s${i < 200 ? 0 : i % 8}`, x, arm, y: (arm === 'b' && x > 0.5 ? 3 : 0) + r.normal() }
  })
  const model = await train(rows, { target: 'y', treatment: 'arm', group: 'site', folds: 4, calibrate: 30 })
  const [low, high] = leafNodes(model).at(-1).effects[0].calibrated
  expect([low < 3 && 3 < high, high - low < 3]).toEqual([true, true])
})
