import fc from 'fast-check'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { trainingSchema } from '../../shared/training.js'
import { KINDS, mixedRows } from '../support/kinds.js'
import { average, leafNodes, noise, simulate } from '../support/simulate.js'

const root = { maxDepth: 0, prune: 'none' }

describe('quantiles', () => {
  const draw = (r) => ({ x: r.uniform(), g: r.pick('ab'), e: r.normal() })
  const sample = (count, seed) =>
    simulate(count, seed, draw).map(({ x, g, e }) => ({ x, g, y: 2 * x + (g === 'a' ? 3 : 1) * e }))

  test.each(['constant', 'polynomial', 'multiple'])(
    'held-out coverage of %s leaves is within sampling error',
    { tags: 'slow' },
    async (nodeModel) => {
      const quantiles = [0.1, 0.5, 0.9]
      const held = sample(20_000, 2)
      const predictions = loadModel(await train(sample(4000, 1), { target: 'y', quantiles, nodeModel })).predictMany(
        held,
      )
      for (const tau of quantiles) {
        const coverage = average(held.map(({ y }, i) => y <= predictions[i].quantiles[tau]))
        expect(Math.abs(coverage - tau)).toBeLessThan(3 * Math.sqrt(tau * (1 - tau) * (1 / 4000 + 1 / 20_000)))
      }
    },
  )

  test('lines that cross are returned in order', async () => {
    const fan = simulate(300, 1, (r, i) => ({ x: i + 1, y: (i + 1) * r.normal() }))
    const { predict } = loadModel(
      await train(fan, { target: 'y', quantiles: [0.9, 0.1, 0.5], nodeModel: 'multiple', ...root }),
    )
    const { prediction, quantiles } = predict({ x: -1000 })
    expect(prediction).toBe(quantiles[0.9])
    expect(quantiles[0.1]).toBeLessThan(quantiles[0.5])
    expect(quantiles[0.5]).toBeLessThan(quantiles[0.9])
  })

  test('the solver finds the best of all lines through two rows, however many ties', async () => {
    const row = fc.record({ x: fc.integer({ min: 0, max: 4 }), y: fc.integer({ min: 0, max: 3 }) })
    const property = fc.asyncProperty(
      fc.array(row, { minLength: 4, maxLength: 30, size: 'max' }),
      fc.constantFrom(0.08, 0.25, 0.5, 0.9),
      async (rows, tau) => {
        const loss = (line) => rows.reduce((total, { x, y }) => total + (y - line(x)) * (tau - (y < line(x))), 0)
        const lines = rows.flatMap((p) =>
          rows.map((q) => (x) => p.y + (p.x === q.x ? 0 : ((q.y - p.y) * (x - p.x)) / (q.x - p.x))),
        )
        const { predict } = loadModel(
          await train(rows, { target: 'y', quantiles: [tau], nodeModel: 'multiple', extrapolate: true, ...root }),
        )
        expect(loss((x) => predict({ x }).prediction)).toBeCloseTo(Math.min(...lines.map(loss)), 7)
      },
    )
    await fc.assert(property, { seed: 5, numRuns: 200 })
  })
})

describe('survival', () => {
  const riskOf = ({ age, chf }) => (age > 0.6 ? 3 : 1) * (chf === 'y' ? 2 : 1)
  const sample = (count, seed) =>
    simulate(count, seed, (r) => {
      const row = { age: r.uniform(), chf: r.pick('yn'), ...noise(r, 2) }
      const [death, end] = [Math.sqrt(r.exponential() / riskOf(row)), 1.5 * r.uniform()]
      return { ...row, time: Math.min(death, end), event: death <= end }
    })
  const censored = { target: 'event', time: 'time' }

  test('probabilities and quantiles match the true Weibull curves', async () => {
    const predictor = loadModel(await train(sample(6000, 1), censored))
    for (const row of ['y', 'n'].flatMap((chf) => [0.3, 0.8].map((age) => ({ age, chf })))) {
      const { survival, medianSurvival, survivalQuantiles } = predictor.predict(row, {
        times: [0.25, 0.5, 0.75],
        quantiles: [0.25],
      })
      // About 1,200 rows in a leaf give a standard error of 0.015.
      for (const { time, probability } of survival)
        expect(Math.abs(probability - Math.exp(-riskOf(row) * time ** 2))).toBeLessThan(0.04)
      expect(medianSurvival / Math.sqrt(Math.LN2 / riskOf(row))).toBeCloseTo(1, 1)
      expect(survivalQuantiles[0.25] / Math.sqrt(-Math.log(0.75) / riskOf(row))).toBeCloseTo(1, 1)
    }
  })

  test('a time past follow-up is flagged, and a median not reached is null', async () => {
    const rows = simulate(50, 1, (_, i) => ({ time: i + 1, event: Number(i < 5) }))
    const { survival, medianSurvival } = loadModel(await train(rows, censored)).predict({}, { times: [0, 50, 51] })
    expect(survival.map(({ extrapolated }) => extrapolated)).toEqual([undefined, undefined, true])
    expect([survival[0].probability, medianSurvival]).toEqual([1, null])
  })

  test('a leaf with no event is neither certain to survive nor infinitely costly', async () => {
    const rows = simulate(200, 1, (r, i) => ({
      g: i % 2 ? 'safe' : 'frail',
      time: 1 + r.uniform(),
      event: 1 - (i % 2),
    }))
    const model = await train(rows, censored)
    const { probability } = loadModel(model).predict({ g: 'safe' }, { times: [1.9] }).survival[0]
    expect(probability).toBeGreaterThan(0.95)
    expect(probability).toBeLessThan(1)
    expect(Math.max(...model.training.pruning.map(({ loss }) => loss))).toBeLessThan(10)
  })

  test('a regressor that orders the times perfectly is given up', async () => {
    const rows = simulate(40, 1, (_, i) => ({ x: i, time: i + 1, event: 1 }))
    expect((await train(rows, { ...censored, nodeModel: 'multiple', ...root })).leaves).toEqual([expect.closeTo(0, 9)])
  })

  test('a negative time is refused by row', async () => {
    await expect(
      train(
        [
          { time: 1, event: 1 },
          { time: -2, event: 0 },
        ],
        censored,
      ),
    ).rejects.toThrow(/row 2, column "time": -2 .*cannot be negative/)
  })
})

describe('Poisson', () => {
  test('a separating regressor gives its rows a low rate, with a finding', async () => {
    const rows = simulate(200, 1, (r, i) => ({ none: i % 2, x: r.normal() })).map((row) => ({
      ...row,
      y: row.none ? 0 : Math.round(3 * Math.exp(row.x / 2)),
    }))
    const model = await train(rows, { target: 'y', family: 'poisson', nodeModel: 'multiple', ...root })
    const { predict } = loadModel(model)
    expect(predict({ none: 1, x: 0 }).rate).toBeLessThan(0.05)
    expect(predict({ none: 0, x: 0 }).rate).toBeCloseTo(3, 0)
    expect(model.training.findings).toContainEqual(expect.objectContaining({ code: 'separation' }))
  })

  test('the count is the rate times the exposure, and null without an offset', async () => {
    const rows = [10, 30].map((exposure) => ({ y: exposure / 5, o: Math.log(exposure) }))
    const { predict } = loadModel(await train(rows, { target: 'y', offset: 'o' }))
    expect(predict({ o: Math.log(100) })).toEqual({
      prediction: expect.closeTo(20, 9),
      rate: expect.closeTo(0.2, 9),
      node: 1,
    })
    expect(predict({})).toEqual({ prediction: null, rate: expect.closeTo(0.2, 9), node: 1 })
  })

  test('a negative count is refused by row', async () => {
    await expect(train([{ y: 1 }, { y: -1 }], { target: 'y', family: 'poisson' })).rejects.toThrow(
      /row 2, column "y": -1 .*cannot be negative/,
    )
  })
})

describe('linear leaves', () => {
  const twoLines = simulate(200, 1, (_, i) => ({
    g: i % 2 ? 'high' : 'low',
    x: (i >> 1) / 9.9,
    y: (i % 2) * 100 + (i >> 1) / 9.9,
  }))

  test.each([
    ['none', 1000],
    ['node', 10],
    ['node-widened', 11],
    ['global', 110],
    ['winsorize', 10],
  ])('truncation %s holds a far prediction at %d', async (truncate, wanted) => {
    const model = await train(twoLines, { target: 'y', nodeModel: 'multiple', truncate, leaves: 2 })
    expect(loadModel(model).predict({ g: 'low', x: 1000 }).prediction).toBeCloseTo(wanted, 6)
  })

  test('a missing regressor takes the mean, its own equation, or a constant', async () => {
    const rows = simulate(100, 1, (r, i) => ({ x: i < 60 ? r.uniform() : null, z: i % 10 })).map((row) => ({
      ...row,
      y: row.x === null ? 50 - row.z : 3 * row.x + row.z,
    }))
    const answers = async (missingRegressors) =>
      loadModel(await train(rows, { target: 'y', nodeModel: 'multiple', missingRegressors, ...root }))
        .predictMany([
          { x: null, z: 2 },
          { x: 0.5, z: 2 },
          { x: average(rows.slice(0, 60).map(({ x }) => x)), z: 2 },
        ])
        .map(({ prediction }) => prediction)
    expect((await answers('separate')).slice(0, 2)).toEqual([expect.closeTo(48, 8), expect.closeTo(3.5, 8)])
    expect((await answers('constant')).slice(0, 2)).toEqual([expect.closeTo(45.5, 8), expect.closeTo(3.5, 8)])
    const [missing, , atMean] = await answers('mean')
    expect(missing).toBeCloseTo(atMean, 8)
  })

  test('role f only fits and role s only splits', async () => {
    const rows = simulate(400, 1, (r) => ({ f: r.uniform(), s: r.uniform() })).map((row) => ({
      ...row,
      y: row.s > 0.5 ? 5 * row.f : -row.f,
    }))
    const model = await train(rows, { target: 'y', nodeModel: 'multiple', role: { f: 'f', s: 's' } })
    expect(model.training.nodes[0].variable).toBe('s')
    expect(
      leafNodes(model).map(({ coefficients }) =>
        coefficients.slice(1).map(({ term, estimate }) => [term, Math.round(estimate)]),
      ),
    ).toEqual([[['f', -1]], [['f', 5]]])
  })

  test('the bootstrap correction gives regressors their share of the splits', { tags: 'slow' }, async () => {
    const roots = []
    for (let seed = 0; seed < 300; seed++) {
      const rows = simulate(200, seed, (r) => ({
        n1: r.pick([0, 1, 2]),
        n2: r.pick([0, 1, 2]),
        c1: r.pick('abc'),
        c2: r.pick('abc'),
        y: r.normal(),
      }))
      roots.push(
        (
          await train(rows, {
            target: 'y',
            nodeModel: 'multiple',
            splits: 'univariate-only',
            maxDepth: 1,
            prune: 'none',
            seed,
          })
        ).training.nodes[0].variable,
      )
    }
    expect(Math.abs(average(roots.map((name) => name.startsWith('n'))) - 0.5)).toBeLessThan(0.08)
  })

  test.each(['polynomial', 'multiple'])(
    'least median of squares ignores outliers in three rows of ten: %s',
    async (nodeModel) => {
      const rows = simulate(300, 1, (r, i) => ({ x: i / 30, y: i > 210 ? -50 : 1 + (2 * i) / 30 + r.normal() / 20 }))
      const { coefficients } = (await train(rows, { target: 'y', family: 'lms', nodeModel, ...root })).training.nodes[0]
      expect(coefficients.map(({ estimate }) => estimate)).toEqual([expect.closeTo(1, 0), expect.closeTo(2, 1)])
    },
  )

  test('its constant is the midpoint of the shortest half', async () => {
    expect(
      (
        await train(
          [1, 10, 11, 14, 50].map((y) => ({ y })),
          { target: 'y', family: 'lms' },
        )
      ).leaves,
    ).toEqual([12])
  })
})

test.each(Object.keys(KINDS))(
  'tiny and degenerate tables give a finite model or a clear refusal: %s',
  { tags: 'slow' },
  async (name) => {
    const spoil = [
      (row) => row,
      (row) => ({ ...row, z: row.x }),
      (row) => ({ ...row, y: 1, y2: 1, count: 0, label: 'low' }),
      (row, i) => ({ ...row, event: Number(i === 0), time: 5, x: null }),
      (row) => ({ ...row, z: row.y * 1e90, count: row.x > 0 ? 1e6 : 0, y: row.y * 1e80 }),
    ]
    let fitted = 0
    for (const count of [1, 2, 5, 25, 60]) {
      for (const change of spoil) {
        const rows = mixedRows(count, count).map(change)
        const model = await train(rows, KINDS[name]).catch((error) => {
          expect(error.name, error.stack).toBe('InputError')
        })
        if (!model) continue
        fitted++
        const copy = JSON.parse(JSON.stringify(model))
        trainingSchema.parse(copy.training)
        expect(
          JSON.stringify(loadModel(copy).predictMany(rows), (_, value) =>
            typeof value === 'number' && !Number.isFinite(value) ? 'bad' : value,
          ),
        ).not.toContain('bad')
      }
    }
    expect(fitted).toBeGreaterThan(5)
  },
)
