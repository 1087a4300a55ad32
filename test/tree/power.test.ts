// A strong planted step is found with default options, however rare the events or tied the values.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { toOneDegree } from '../../trainer/kernels/one-degree.js'
import { FAMILIES, optionsOf, respond } from '../support/responses.js'
import { average, leafNodes, noise, simulate, splitVariables } from '../support/simulate.js'

const rootOf = async (rows, options) => splitVariables(await train(rows, { target: 'y', ...options }))[0]

describe.each([0.005, 0.05, 0.5])('at an event rate of %f', (rate) => {
  const rows = simulate(Math.max(400, 40 / rate), 1, (r) => {
    const x = r.uniform()
    return { ...noise(r, 3), x, time: 1 + r.uniform(), y: Number(r.uniform() < rate * (x > 0.6 ? 1.9 : 0.1)) }
  })
  test.each([
    [{ family: 'classification', exclude: 'time' }],
    [{ family: 'least-squares', exclude: 'time' }],
    [{ family: 'poisson', exclude: 'time' }],
    [{ time: 'time' }],
  ])('%j finds the step', async (options) => expect(await rootOf(rows, options)).toBe('x'))
})

describe.each(FAMILIES)('%s', (family) => {
  // A median of squares does not care about a small minority.
  const shares = family === 'lms' ? [0.6] : [0.6, 0.8, 0.93]
  test.each(
    shares.flatMap((share) => [
      [share, 1],
      [share, -1],
    ]),
  )('a share %f tied at end %i hides nothing', async (share, end) => {
    const rows = simulate(800, 2, (r) => {
      const x = r.uniform() < share ? 0 : end * r.exponential()
      return { ...noise(r, 3), x, ...respond(family, r, x !== 0) }
    })
    expect(await rootOf(rows, { ...optionsOf(family), folds: 4 })).toBe('x')
    expect(await rootOf(rows, { ...optionsOf(family), preset: 'guide', prune: 'none', maxDepth: 1 })).toBe('x')
  })

  test('one wild predictor value hides nothing', async () => {
    const rows = simulate(500, 3, (r, i) => {
      const x = r.uniform()
      return { ...noise(r, 3), x: i === 0 ? 1e7 : x, ...respond(family, r, x > 0.5) }
    })
    expect(await rootOf(rows, { ...optionsOf(family), folds: 4 })).toBe('x')
  })
})

describe.each([
  ['mostly zero', (r) => (r.uniform() < 0.7 ? 0 : 50 + 10 * r.uniform())],
  ['log-normal', (r) => Math.exp(1.2 * r.normal())],
])('a fourfold step in a %s amount', (_, draw) => {
  const rows = simulate(1000, 4, (r) => {
    const x = r.uniform()
    const factor = x > 0.5 ? 4 : 1
    return { ...noise(r, 5), x, y: factor * draw(r), y2: factor * draw(r) }
  })
  test.each([
    [{ exclude: 'y2' }],
    [{ exclude: 'y2', nodeModel: 'multiple', role: { x: 's' } }],
    [{ exclude: 'y2', family: 'poisson' }],
    [{ exclude: 'y2', quantiles: [0.9] }],
    [{ target: ['y', 'y2'] }],
  ])('is found by %j', async (options) => expect(await rootOf(rows, options)).toBe('x'))
})

test.each([[{ family: 'poisson', exclude: 'time' }], [{ time: 'time' }]])(
  'under the preset, signs that are all alike give way to scores: %j',
  async (options) => {
    const rows = simulate(400, 5, (r, i) => ({
      ...noise(r, 2),
      g: i % 2 ? 'a' : 'b',
      time: 9,
      y: Number(i % 20 === 0),
    }))
    expect(await rootOf(rows, { ...options, preset: 'guide' })).toBe('g')
  },
)

test('a separable class of one row in five hundred gets its own leaf', async () => {
  const rows = simulate(20_000, 6, (r) => ({ x: r.uniform() })).map(({ x }) => ({ x, y: x < 0.002 ? 'fail' : 'ok' }))
  const { predict } = loadModel(await train(rows, { target: 'y' }))
  expect(average(rows.map((row) => predict(row).prediction === row.y))).toBe(1)
})

test('a risk that never reaches one half still shows in the probabilities', async () => {
  const rows = simulate(3000, 7, (r) => {
    const x = r.uniform()
    return { ...noise(r, 2), x, y: r.uniform() < (x > 0.8 ? 0.3 : 0.01) ? 'fail' : 'ok' }
  })
  const { predict } = loadModel(await train(rows, { target: 'y' }))
  expect(predict({ x: 0.9 }).probabilities.fail).toBeCloseTo(0.3, 1)
  expect(predict({ x: 0.1 }).probabilities.fail).toBeCloseTo(0.01, 2)
})

test('a few early deaths do not make a survival leaf', async () => {
  const rows = simulate(300, 8, (r, i) => ({
    x: i,
    y: Number(i < 3 || r.uniform() < 0.4),
    time: i < 3 ? 0.001 : 0.1 + r.uniform(),
  }))
  const smallest = async (options) =>
    Math.min(
      ...leafNodes(await train(rows, { target: 'y', time: 'time', prune: 'none', ...options })).map(
        (leaf) => leaf.rows,
      ),
    )
  expect(await smallest({})).toBeGreaterThanOrEqual(10)
  expect(await smallest({ minNode: 2, maxDepth: 1 })).toBeGreaterThanOrEqual(5)
  expect(await smallest({ minNode: 2, maxDepth: 1, minEvents: 0 })).toBe(3)
})

test('a forest of sparse dummies learns each level, and keeps small means apart from zero', async () => {
  const levels = Array.from({ length: 60 }, (_, k) => k)
  const row = (level, x) => ({ ...Object.fromEntries(levels.map((k) => [`k${k}`, Number(k === level)])), x })
  const rows = simulate(360, 9, (r) => {
    const level = r.pick(levels)
    return { ...row(level, r.uniform()), y: (level % 4) + r.normal() / 4 }
  })
  const { predict } = loadModel(await train(rows, { target: 'y', ensemble: 'forest', trees: 100 }))
  expect(Math.sqrt(average(levels.map((k) => (predict(row(k, 0.5)).prediction - (k % 4)) ** 2)))).toBeLessThan(0.45)

  const steep = simulate(500, 10, (r) => ({ x: r.uniform() })).map(({ x }) => ({ x, y: Math.exp(20 * x - 4) }))
  const forest = loadModel(await train(steep, { target: 'y', ensemble: 'forest', trees: 20 }))
  expect(forest.predict({ x: 0.05 }).prediction / Math.exp(-3)).toBeCloseTo(1, 0)
})

test('far in the tail, more degrees of freedom do not inflate a statistic', () => {
  // R: qchisq(pchisq(381, 3, lower.tail = FALSE, log.p = TRUE), 1, lower.tail = FALSE, log.p = TRUE) is 369.1.
  expect(toOneDegree(381, 3)).toBeGreaterThan(340)
  expect(toOneDegree(381, 3)).toBeLessThan(370)
})
