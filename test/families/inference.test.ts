// @module-tag slow
// Seeded simulations: conclusions and intervals are held against the truth that made the data.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { average, noise, simulate, splitVariables } from '../support/simulate.js'

async function shareOf(runs, outcome) {
  const results = []
  for (let seed = 1; seed <= runs; seed++) results.push(await outcome(seed))
  return average(results)
}
const codes = (model) => model.training.findings.map(({ code }) => code)
const holds = ({ lower, upper }, value) => lower <= value && value <= upper

describe('subgroups', () => {
  const trial = (seed, prognosis, effect) =>
    simulate(500, seed, (r) => {
      const [x, z, treated] = [r.normal(), r.normal(), r.uniform() < 0.5]
      return { x, z, ...noise(r, 3), arm: treated ? 'b' : 'a', y: prognosis(x) + treated * effect(z) + r.normal() }
    })
  const fit = (rows) => train(rows, { target: 'y', treatment: 'arm', threads: 1 })
  const shapes = { step: (x) => 2 * (x > 0), smooth: (x) => 1.5 * x + 0.5 * x * x }

  test.each(Object.keys(shapes))('are seldom invented beside a %s prognostic effect', async (shape) => {
    const invented = async (seed) => splitVariables(await fit(trial(seed, shapes[shape], () => 0.5))).length > 0
    expect(await shareOf(100, invented)).toBeLessThanOrEqual(0.1)
  })

  test.each(Object.keys(shapes))('are found beside a %s prognostic effect', async (shape) => {
    const found = async (seed) => splitVariables(await fit(trial(seed, shapes[shape], (z) => 1.5 * (z > 0))))[0] === 'z'
    expect(await shareOf(40, found)).toBeGreaterThanOrEqual(0.85)
  })

  test('an arm without events has no estimate', async () => {
    const rows = simulate(200, 1, (r, i) => ({
      x: r.uniform(),
      arm: i % 2 ? 'b' : 'a',
      time: r.exponential(),
      died: Number(i % 4 === 0),
    }))
    const model = await train(rows, { target: 'died', time: 'time', treatment: 'arm' })
    expect(model.training.nodes[0].effects[0]).toMatchObject({ estimable: false })
    expect(model.training.nodes[0].effects[0].estimate).toBeLessThan(0)
    expect(codes(model)).toContain('arm_without_events')
  })
})

test.each([500, 4000])('the propensity interval covers the effect in %i confounded rows', async (count) => {
  const covers = async (seed) => {
    const rows = simulate(count, seed, (r) => {
      const [a, b, c] = [r.normal(), r.normal(), r.normal()]
      const treated = r.uniform() < 1 / (1 + Math.exp(-0.6 * (a + b + c)))
      return { a, b, c, ...noise(r, 2), arm: treated ? 'b' : 'a', y: treated + a + b + Math.sin(c) + r.normal() }
    })
    const { training } = await train(rows, { target: 'y', treatment: 'arm', family: 'propensity' })
    const [lower, upper] = training.averageEffects[0].interval ?? []
    return holds({ lower, upper }, 1)
  }
  expect(await shareOf(60, covers)).toBeGreaterThanOrEqual(0.88)
})

describe('intervals hold their level on new rows', () => {
  const draw = (count, seed, respond) =>
    simulate(count, seed, (r) => {
      const row = { x: r.uniform(), z: r.uniform(), ...noise(r, 2) }
      return { ...row, ...respond(row, r) }
    })
  const coverage = (respond, options, level, covered, runs = 25) =>
    shareOf(runs, async (seed) => {
      const rows = draw(400, 1000 + seed, respond)
      const predictions = loadModel(await train(draw(600, seed, respond), options)).predictMany(rows, {
        level,
        times: [1],
      })
      return average(predictions.map((prediction, i) => covered(prediction, rows[i])))
    })
  const uneven = ({ x, z }, r) => ({ y: 3 * x + Math.sin(5 * z) + (0.3 + x) * r.exponential() })

  test.each([
    ['means', {}, 0.9],
    ['linear leaves', { nodeModel: 'multiple' }, 0.9],
    ['a forest', { ensemble: 'forest', trees: 40 }, 0.9],
    ['quantiles', { quantiles: [0.1, 0.5, 0.9] }, 0.8],
  ])('%s', async (_, options, level) => {
    const share = await coverage(uneven, { target: 'y', ...options }, level, ({ interval }, { y }) =>
      holds(interval, y),
    )
    expect(Math.abs(share - level)).toBeLessThanOrEqual(0.03)
  })

  // Confidence limits take the tree as given, so the truth here is one that a tree can hold.
  const risk = ({ g }) => (g === 'a' ? 0.4 : 1.2)
  const stepped = (respond) => (_, r) => {
    const g = r.pick(['a', 'b'])
    return { g, ...respond(risk({ g }), r) }
  }
  test.each([
    [
      'probabilities',
      (rate, r) => ({ y: r.uniform() < rate / 2 ? 'yes' : 'no' }),
      {},
      (p, row) => holds(p.probabilityIntervals.yes, risk(row) / 2),
    ],
    ['rates', (rate, r) => ({ y: r.poisson(rate) }), { family: 'poisson' }, (p, row) => holds(p.interval, risk(row))],
    [
      'survival',
      (rate, r) => {
        const [death, end] = [r.exponential() / rate, 4 * r.uniform()]
        return { time: Math.min(death, end), y: Number(death < end) }
      },
      { time: 'time' },
      (p, row) => holds(p.survival[0], Math.exp(-risk(row))),
    ],
  ])('%s', async (_, respond, options, covered) => {
    expect(
      Math.abs((await coverage(stepped(respond), { target: 'y', ...options }, 0.95, covered, 100)) - 0.95),
    ).toBeLessThanOrEqual(0.03)
  })
})

test('crossing hazards are noticed, and the named cure finds them', async () => {
  const rows = simulate(1000, 1, (r) => {
    const g = r.pick(['early', 'late'])
    const death = r.exponential() ** (g === 'early' ? 2 : 1 / 3)
    return { g, ...noise(r, 2), time: Math.min(death, 3), died: Number(death < 3) }
  })
  const options = { target: 'died', time: 'time' }
  const { message } = (await train(rows, options)).training.findings.find(
    ({ code }) => code === 'hazards_not_proportional',
  )
  expect(message).toContain('--node-model kaplan-meier')
  const { predict } = loadModel(await train(rows, { ...options, nodeModel: 'kaplan-meier' }))
  const at = (g, time) => predict({ g }, { times: [time] }).survival[0].probability
  expect(at('early', 0.3)).toBeCloseTo(Math.exp(-Math.sqrt(0.3)), 1)
  expect(at('late', 0.3)).toBeCloseTo(Math.exp(-(0.3 ** 3)), 1)
  expect(at('early', 1.5)).toBeGreaterThan(at('late', 1.5))
})

test('far outside the training range, a line stays near what it saw and the row is warned of', async () => {
  const rows = simulate(200, 1, (r) => ({ age: 20 + 60 * r.uniform() })).map(({ age }) => ({ age, y: age / 10 }))
  const { prediction, warnings } = loadModel(await train(rows, { target: 'y', nodeModel: 'multiple' })).predict(
    { age: 600 },
    { strict: true },
  )
  expect(prediction).toBeLessThan(10)
  expect(warnings[0]).toMatch(/"age".*outside/)
})
