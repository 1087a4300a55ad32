// @module-tag slow
// How often drift raises a flag, on simulated rows. Each run trains its own model, so both samples vary.
import { train } from 'guide-trees'
import { expect, test } from 'vitest'
import { counterFor, watchedPredictor } from '../../shared/watch.js'
import { judgeDrift } from '../../trainer/fit/drift/drift.js'
import { driftIn, flaggedIn } from '../support/drift.js'
import { average, noise, simulate } from '../support/simulate.js'

/** Each input's generator and standard deviation. */
const SHAPES = {
  normal: [(r) => r.normal(), 1],
  uniform: [(r) => r.uniform(), Math.sqrt(1 / 12)],
  skewed: [(r) => Math.exp(r.normal()), Math.sqrt(Math.E * (Math.E - 1))],
  age: [(r) => Math.round(60 + 12 * r.normal()), 12],
  count: [(r) => r.poisson(4), 2],
}
const NAMES = Object.keys(SHAPES)

const draw = (count, seed) =>
  simulate(count, seed, (r) => {
    const row = Object.fromEntries(NAMES.map((name) => [name, SHAPES[name][0](r)]))
    const [flag, site] = [Number(r.uniform() < 0.3), `site ${Math.floor(30 * r.uniform() ** 3)}`]
    const y = row.normal + row.uniform + flag + 3 * (site === 'site 0') + r.normal()
    return { ...row, ...noise(r, 5), flag, site, gappy: r.uniform() < 0.2 ? null : r.normal(), y }
  })

/** A linear model reads every input. */
const fit = (rows, options) => train(rows, { target: 'y', nodeModel: 'multiple', prune: 'none', leaves: 2, ...options })

const RUNS = 100

test.each([300, 2000])(
  'after training on %i rows, 500 show a change in 95% of runs, and a false one in 5% at most',
  async (size) => {
    const changes = {
      ...Object.fromEntries(
        NAMES.flatMap((name) =>
          [0.5, -0.5].map((shift) => [
            `${name} ${shift}`,
            (row) => ({ ...row, [name]: row[name] + shift * SHAPES[name][1] }),
          ]),
        ),
      ),
      // A share of 0.3 has a standard deviation of 0.46, so this raises it by half of that, to 0.53.
      'flag 0.5': (row) => ({ ...row, flag: Number(row.flag || row.noise0 < 0.23 / 0.7) }),
      ...Object.fromEntries(
        ['normal', 'site', 'gappy'].map((name) => [
          `${name} half missing`,
          (row, i) => (i % 2 ? { ...row, [name]: null } : row),
        ]),
      ),
    }
    const found = Object.fromEntries(['nothing', ...Object.keys(changes)].map((name) => [name, 0]))
    for (let run = 1; run <= RUNS; run++) {
      const [model, later] = [await fit(draw(size, run)), draw(500, 1000 + run)]
      expect(model.inputs).toHaveLength(13)
      found.nothing += driftIn(model, later).flagged
      for (const [name, change] of Object.entries(changes))
        found[name] += flaggedIn(driftIn(model, later.map(change))).includes(name.split(' ')[0])
    }
    const { nothing, ...seen } = found
    console.log(found)
    expect(nothing).toBeLessThanOrEqual(0.05 * RUNS)
    expect(Object.entries(seen).filter(([, count]) => count < 0.95 * RUNS)).toEqual([])
  },
)

test('a million unchanged rows raise no flag, whatever the size of the training set', async () => {
  const settings = [[40], [150], [600], [20_000], [600, { ensemble: 'boosting', trees: 10, maxDepth: 3 }]]
  const models = []
  for (const [size, options] of settings)
    models.push(await (options ? train(draw(size, 7), { target: 'y', ...options }) : fit(draw(size, 7))))
  const counters = models.map((model) => [watchedPredictor(model), counterFor(model, model.profile)])
  for (let part = 0; part < 50; part++) {
    const rows = draw(20_000, 100 + part)
    for (const [{ predictor, watch }, counter] of counters) {
      const { result, seen } = watch(() => predictor.predictMany(rows))
      counter.add(seen, result)
    }
  }
  const flags = models.map((model, k) => {
    const tally = counters[k][1].take(1e6)
    return judgeDrift(model, model.profile, { tally, rows: 1e6, effectiveRows: () => 1e6 }).flagged
  })
  expect(flags).toEqual(settings.map(() => false))
})

test('a change that is certain but slight raises no flag', async () => {
  const model = await fit(draw(5000, 1))
  const { inputs, flagged } = driftIn(
    model,
    draw(50_000, 2).map((row) => ({ ...row, age: row.age + 2 })),
  )
  const { p, size } = inputs.find(({ name }) => name === 'age')
  expect([flagged, p < 1e-9, size]).toEqual([false, true, expect.closeTo(2 / 12, 1)])
})

test.each([
  ['a forest', { ensemble: 'forest', trees: 30 }],
  ['boosting', { ensemble: 'boosting', trees: 60, prune: 'none' }],
  ['an unpruned tree', { prune: 'none', minNode: 5 }],
])('%s, which fits its training rows closely, does not take new rows for drift', async (_, options) => {
  const flags = []
  for (let run = 1; run <= 20; run++)
    flags.push(driftIn(await train(draw(300, run), { target: 'y', ...options }), draw(2000, 1000 + run)).flagged)
  expect(average(flags)).toBeLessThanOrEqual(0.05)
})

test('a restricted mean, which leaves out the rows censored early, still profiles them all', async () => {
  const cohort = (seed) =>
    simulate(3000, seed, (r) => {
      const x = r.normal()
      const [death, end] = [r.exponential() / Math.exp(1.5 * x - 1), 1.4 * r.uniform()]
      return { x, time: Math.min(death, end), event: Number(death <= end) }
    })
  const model = await train(cohort(1), { target: 'event', time: 'time', family: 'restricted-mean', horizon: 1 })
  expect(model.training.rows).toBeLessThan(1500)
  expect(driftIn(model, cohort(2)).inputs).toMatchObject([{ flagged: false, size: expect.closeTo(0, 0.7) }])
})

test('few groups of many rows in training count as few', async () => {
  const clustered = (groups, size, seed) =>
    simulate(groups, seed, (r, g) => {
      const level = r.normal()
      return Array.from({ length: size }, () => ({ g, x: level + r.normal() / 3, y: level + r.normal() }))
    }).flat()
  const flags = { grouped: 0, ignored: 0 }
  for (let run = 1; run <= 40; run++) {
    const [rows, later] = [clustered(20, 30, run), clustered(1000, 1, 1000 + run)]
    flags.grouped += driftIn(await fit(rows, { group: 'g', leaves: 1 }), later).flagged
    flags.ignored += driftIn(await fit(rows, { exclude: ['g'], leaves: 1 }), later).flagged
  }
  expect(flags.grouped).toBeLessThanOrEqual(2)
  expect(flags.ignored).toBeGreaterThan(20)
})
