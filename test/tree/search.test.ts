import fc from 'fast-check'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { BY_QUARTILES } from '../../trainer/kernels/constants.js'
import { numericVariable } from '../../trainer/problem/variables.js'
import { indices } from '../../trainer/stats/order.js'
import { workspaceOf } from '../../trainer/tree/workspace.js'
import { average, leafNodes, simulate } from '../support/simulate.js'

const total = (values) => values.reduce((a, b) => a + b, 0)
const COSTS = {
  'least-squares': (ys) => total(ys.map((y) => (y - average(ys)) ** 2)),
  classification: (ys) =>
    ys.length - total([...new Set(ys)].map((y) => ys.filter((other) => other === y).length ** 2)) / ys.length,
  quantile: (ys) => Math.min(...ys.map((q) => total(ys.map((y) => Math.abs(y - q))))),
  poisson: (ys) => total(ys.map((y) => (y > 0 ? y * Math.log(y / average(ys)) : 0))),
}

/** Every partition that a split on x could make. */
function partitions(rows, categorical) {
  const values = [...new Set(rows.map(({ x }) => x))]
  if (categorical)
    return Array.from({ length: 2 ** values.length }, (_, bits) => (x) => bits & (1 << values.indexOf(x)))
  return values.flatMap((cut) => [true, false].map((side) => (x) => (x === null ? side : cut !== null && x <= cut)))
}

test.each(Object.keys(COSTS))('the %s split is the best of all, by brute force', async (family) => {
  const row = fc.record({ x: fc.option(fc.integer({ min: 0, max: 6 })), y: fc.integer({ min: 0, max: 4 }) })
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 12, maxLength: 50, size: 'max' }),
    fc.boolean(),
    async (rows, categorical) => {
      const model = await train(rows, {
        target: 'y',
        family,
        role: { x: categorical ? 'c' : 'n' },
        prune: 'none',
        maxDepth: 1,
        minNode: 1,
      })
      fc.pre(model.trees[0].length === 3)
      const costOf = (isLeft) =>
        total(
          [true, false]
            .map((side) => rows.filter(({ x }) => !!isLeft(x) === side).map(({ y }) => y))
            .map((ys) => (ys.length ? COSTS[family](ys) : Number.POSITIVE_INFINITY)),
        )
      const { predict } = loadModel(model)
      expect(costOf((x) => predict({ x }).node === 2)).toBeCloseTo(
        Math.min(...partitions(rows, categorical).map(costOf)),
        8,
      )
    },
  )
  await fc.assert(property, { seed: 3, numRuns: 80 })
})

test('the counting, bucketing and selecting paths all give the χ² of the sample quartiles', () => {
  const property = fc.property(
    fc.integer({ min: 40, max: 600 }),
    fc.constantFrom(3, 10, 20, 1e6),
    fc.nat(),
    (n, spread, seed) => {
      const rows = simulate(n, seed % 1000, (r) => ({
        x: r.uniform() < 0.1 ? Number.NaN : Math.round(r.exponential() * spread),
        label: r.pick([0, 1]),
      }))
      const sorted = rows
        .map(({ x }) => x)
        .filter((x) => x >= 0)
        .sort((a, b) => a - b)
      const groupOf = (x) =>
        Number.isNaN(x) ? -1 : [1, 2, 3].filter((k) => x > sorted[Math.floor(((sorted.length - 1) * k) / 4)]).length
      const groups = [...new Set(rows.map(({ x }) => groupOf(x)))]
      fc.pre(groups.length > 1 && new Set(rows.map(({ label }) => label)).size === 2)
      const count = (keep) => rows.filter(keep).length
      const statistic = total(
        groups.flatMap((g) =>
          [0, 1].map((j) => {
            const expected = (count(({ x }) => groupOf(x) === g) * count(({ label }) => label === j)) / n
            return (count(({ x, label }) => groupOf(x) === g && label === j) - expected) ** 2 / expected
          }),
        ),
      )
      const df = groups.length - 1
      const wanted =
        df === 1 ? statistic : Math.max(0, 7 / 9 + Math.sqrt(df) * (Math.cbrt(statistic / df) - 1 + 2 / (9 * df))) ** 3
      const variable = numericVariable(
        { name: 'x', kind: 'numeric', values: Float64Array.from(rows, ({ x }) => x) },
        true,
        false,
      )
      const workspace = workspaceOf([variable])
      const { kernels, buffers } = workspace
      workspace.take(indices(n), { labels: Int32Array.from(rows, ({ label }) => label), labelCount: 2 }, undefined)
      kernels.cutForSingles(BY_QUARTILES)
      buffers.candidates[0] = 0
      kernels.testVariables(buffers.candidates.byteOffset, 1, false)
      expect(buffers.scores[0]).toBeCloseTo(wanted, 4)
    },
  )
  fc.assert(property, { seed: 4, numRuns: 200 })
})

const steps = simulate(300, 1, (r, i) => ({ x: i, y: (i < 40 ? 10 : 0) + r.normal() }))

test('a split fraction of 0 cuts at the median, and a few split points at their quantiles', async () => {
  const cut = async (options) =>
    (await train(steps, { target: 'y', prune: 'none', maxDepth: 1, ...options })).splits.cut[0]
  expect([await cut({}), await cut({ splitFraction: 0 }), await cut({ splitPoints: 4 })]).toEqual([39.5, 149.5, 59.5])
})

test('no leaf is smaller than the minimum or deeper than the maximum', async () => {
  const leaves = leafNodes(await train(steps, { target: 'y', prune: 'none', minNode: 45, maxDepth: 2 }))
  expect(Math.min(...leaves.map(({ rows }) => rows))).toBe(45)
  expect(Math.max(...leaves.map(({ id }) => id))).toBeLessThan(8)
})

test('a whole weight acts like repeated rows, and rows of weight 0 or with no response stay out', async () => {
  const weighted = steps.map((row, i) => ({ ...row, w: i % 3 }))
  const options = { target: 'y', prune: 'none', maxDepth: 1 }
  const model = await train([...weighted, { x: 5, y: null, w: 1 }], { ...options, weight: 'w' })
  const repeated = await train(
    steps.flatMap((row, i) => Array(i % 3).fill(row)),
    options,
  )
  expect(model.training.rows).toBe(200)
  expect(model.splits).toEqual(repeated.splits)
  expect(model.leaves).toEqual(repeated.leaves.map((mean) => expect.closeTo(mean, 10)))
})
