/** Prediction intervals cover the population, whatever its shape and however it was sampled. All data is simulated. */
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { newDrawQuantiles } from '../../trainer/problem/design/new-draw.js'
import { average, noise, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

const ROWS = 300

const independent = (respond) => (count, seed) =>
  simulate(count, seed, (r) => {
    const x = r.uniform()
    return { x, y: respond(r, x) }
  })

/** Rows that are not `favoured` are sampled an eighth as often. */
const weighted = (respond, favoured) => ({
  options: { weight: 'w' },
  population: independent(respond),
  sample: (count, seed) =>
    independent(respond)(8 * count, seed)
      .flatMap((row, i) => (favoured(row) ? [{ ...row, w: 1 }] : i % 8 === 0 ? [{ ...row, w: 8 }] : []))
      .slice(0, count),
})

const clusters = (count, size, seed) =>
  simulate(count, seed, (r, g) => {
    const level = 2 * r.normal()
    return Array.from({ length: size }, () => {
      const x = r.uniform()
      return { g, x, y: 6 * x + level + r.normal() }
    })
  }).flat()

const SITUATIONS = {
  'sampling by the response': weighted(
    (r, x) => 2 * x + r.normal(),
    ({ y }) => y > 1.5,
  ),
  'ten clusters': {
    options: { group: 'g' },
    population: (count, seed) => clusters(count, 1, seed),
    sample: (count, seed) => clusters(10, count / 10, seed),
    runs: 12,
  },
  'unequal variances': { population: independent((r, x) => 4 * x + (0.2 + 2 * x) * r.normal()) },
  skew: { population: independent((r, x) => 2 * x + Math.exp(r.normal())) },
  'four orders of magnitude': { population: independent((r, x) => 10 ** (4 * x) * Math.exp(0.3 * r.normal())) },
}

/** Those whose intervals are for a new response. */
const PREDICTIVE = COLUMNS.filter(({ definition }) => definition.roles.response === 'number')
const named = (name) => COLUMNS.find((column) => column.name === name)

/** Each row of the population with its prediction and limits, for the model of each of several samples. */
async function predictions(column, { population, sample = population, options, runs = 4 }, level = 0.95) {
  const rows = population(1000, 99)
  const quantiles = column.family === 'quantile' ? { quantiles: [0.5, 0.025, 0.975] } : {}
  const results = []
  for (let seed = 1; seed <= runs; seed++) {
    const { model } = await fit(column, sample(ROWS, seed), { ...options, ...quantiles })
    const answers = loadModel(model).predictMany(rows, { level })
    results.push(...answers.map(({ prediction, interval }, i) => ({ ...rows[i], prediction, ...interval })))
  }
  return results
}

const covers = ({ y, lower, upper }) => lower <= y && y <= upper
const strays = ({ prediction, lower, upper }) => prediction < lower || prediction > upper

describe.each(Object.entries(SITUATIONS))('under %s', (_, situation) => {
  test.each(PREDICTIVE)('$name: 95% intervals cover, in each tail', { tags: 'slow' }, async (column) => {
    const results = await predictions(column, situation)
    const tails = [results.map(({ y, lower }) => y < lower), results.map(({ y, upper }) => y > upper)].map(average)
    expect(average(results.map(covers))).toBeGreaterThanOrEqual(0.91)
    expect(Math.max(...tails)).toBeLessThan(0.055)
    expect(Math.min(...tails)).toBeGreaterThan(0.005)
    expect(average(results.map(strays))).toBeLessThan(0.002)
  })
})

test('quantile lines with many regressors are widened until they cover', { tags: 'slow' }, async () => {
  const population = (count, seed) => simulate(count, seed, (r) => ({ ...noise(r, 15), y: r.normal() }))
  const sample = (_, seed) => population(150, seed)
  const results = await predictions(named('quantile, linear'), {
    population,
    sample,
    options: { maxDepth: 1 },
    runs: 3,
  })
  expect(average(results.map(covers))).toBeGreaterThanOrEqual(0.91)
})

test("a leaf's interval follows its spread, and not the weights of its rows", async () => {
  const results = await predictions(
    named('least-squares, constant'),
    weighted(
      (r, x) => (x < 0.5 ? r.normal() : 10 + 2 * r.normal()),
      ({ x }) => x > 0.5,
    ),
  )
  const widths = [({ x }) => x < 0.4, ({ x }) => x > 0.6].map((side) =>
    average(results.filter(side).map(({ lower, upper }) => upper - lower)),
  )
  expect(Math.abs(widths[1] / widths[0] - 2)).toBeLessThan(0.4)
})

test('a small leaf keeps a spread that is a thousandth of the rest', async () => {
  const population = independent((r, x) => (x < 0.1 ? 1000 + 0.001 * r.normal() : r.normal()))
  const results = await predictions(named('least-squares, constant'), { population, runs: 1 })
  const own = results.filter(({ x }) => x < 0.08)
  expect(average(own.map(({ lower, upper }) => upper - lower))).toBeLessThan(0.008)
  expect(average(own.map(covers))).toBeGreaterThan(0.85)
})

test.each([0.02, 0.5, 0.9])('at a level of %f, the interval of a rare large amount holds its mean', async (level) => {
  const population = independent((r) => (r.uniform() < 0.03 ? 1000 : r.uniform()))
  for (const name of ['least-squares, constant', 'least-squares, forest'])
    expect((await predictions(named(name), { population, runs: 1 }, level)).filter(strays)).toEqual([])
})

test('a line that may leave the range of a positive response stays within its interval', async () => {
  const population = independent((r, x) => x ** 4 * (1 + 0.1 * r.uniform()))
  const options = { truncate: 'none', maxDepth: 0 }
  const results = await predictions(named('least-squares, linear'), { population, options, runs: 1 })
  expect(average(results.map(({ prediction }) => prediction < 0))).toBeGreaterThan(0.1)
  expect(average(results.map(strays))).toBeLessThan(0.01)
})

test('a new draw falls below the k-th of n values k times in n + 1', () => {
  const quantile = newDrawQuantiles({}, Int32Array.of(0, 1, 2, 3), Float64Array.of(30, 10, 80, 20))
  expect([0.1, 0.2, 0.5, 0.7, 0.8, 0.9].map(quantile)).toEqual([10, 10, 25, 55, 80, 80].map((x) => expect.closeTo(x)))
})

test.each([
  [5, 2],
  [10, 3],
  [5, 0],
])('%i groups whose SD is %i times that of their rows give limits for new groups', (count, spread) => {
  const groups = Int32Array.from({ length: 20 * count }, (_, row) => row % count)
  const rows = groups.map((_, row) => row)
  const covered = simulate(200, 1, (r) => {
    const levels = Array.from({ length: count }, () => spread * r.normal())
    const y = Float64Array.from(groups, (group) => levels[group] + r.normal())
    // As in cross-validation, each group is predicted by the mean of the others.
    const others = levels.map((_, group) => average(y.filter((_, row) => groups[row] !== group)))
    const values = y.map((value, row) => value - others[groups[row]])
    const mean = average(y)
    const [low, high] = [0.025, 0.975].map(newDrawQuantiles({ groups }, rows, values))
    const draws = Array.from({ length: 50 }, () => Math.hypot(spread, 1) * r.normal() - mean)
    return average(draws.map((value) => low < value && value < high))
  })
  expect(Math.abs(average(covered) - 0.945)).toBeLessThan(0.035)
})
