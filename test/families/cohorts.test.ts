// Ties, competing risks, hazards that change with time, and delayed entry. The data are simulated.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { spells, yearly } from '../support/cohorts.js'
import { average, simulate } from '../support/simulate.js'

const only = (rows, ...names) => rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])))
const codesOf = ({ training }) => training.findings.map(({ code }) => code)
const survivalOf = (model, row, time, more) =>
  loadModel(model).predict(row, { times: [time], ...more }).survival[0].probability
const LEARNERS = [{}, { ensemble: 'forest', trees: 60 }, { ensemble: 'boosting', maxDepth: 2, learningRate: 0.2 }]
const COX = { target: 'e', time: 't', nodeModel: 'multiple', maxDepth: 0 }

describe('tied times', () => {
  // coxph(Surv(t, e) ~ x + z), with the same ties, entry, weights or cluster: the coefficients, then their errors.
  test.each([
    [{}, [], [0.647147558, 0.883614634], [0.0751583474, 0.153601657]],
    [{ ties: 'breslow' }, [], [0.504807991, 0.728442342], [0.0726734988, 0.153267448]],
    [{ entry: 'entry' }, ['entry'], [0.558393284, 0.847855498], [0.075930234, 0.153255964]],
    [{ weight: 'w' }, ['w'], [0.668642619, 0.91422111], [0.0757811795, 0.164566238]],
    [{ group: 'centre' }, ['centre'], [0.647147558, 0.883614634], [0.0686093951, 0.130699185]],
  ])('one leaf with %o agrees with coxph', async (options, more, estimates, errors) => {
    const { training } = await train(only(yearly, 'x', 'z', 't', 'e', ...more), { ...COX, ...options })
    const robust = 'weight' in options || 'group' in options
    for (const [k, name] of ['x', 'z'].entries()) {
      const { estimate, se } = training.nodes[0].coefficients.find(({ term }) => term === name)
      expect(estimate).toBeCloseTo(estimates[k], 6)
      if (!robust) expect(se).toBeCloseTo(errors[k], 6)
      // Ours corrects for small samples, and is never much below that of independent rows.
      else expect([se > 0.9999 * errors[k], se < 1.2 * errors[k]]).toEqual([true, true])
    }
  })

  test('a curve and its limits agree with survfit of the Cox model', async () => {
    const model = await train(only(yearly, 'x', 'z', 't', 'e'), COX)
    const [{ probability, lower, upper }] = loadModel(model).predict(
      { x: 1, z: 1 },
      { times: [1], level: 0.95 },
    ).survival
    expect(probability).toBeCloseTo(0.411005757, 6)
    expect(lower).toBeCloseTo(0.333885559, 4)
    expect(upper).toBeCloseTo(0.48640838, 4)
  })

  test.each(LEARNERS)('%o gives the shares that survive a year, when most fail within it', async (options) => {
    const rows = simulate(1200, 1, (r, i) => {
      const t = Math.ceil(r.exponential() / (i % 2 ? 1.5 : 0.15))
      return { high: i % 2, t: Math.min(t, 3), e: Number(t <= 3) }
    })
    const model = await train(rows, { target: 'e', time: 't', ...options })
    for (const high of [0, 1]) {
      const seen = average(rows.filter((row) => row.high === high).map(({ t }) => t > 1))
      expect(Math.abs(survivalOf(model, { high }, 1) - seen)).toBeLessThan(0.03)
    }
  })
})

describe('hazards that change with time', () => {
  // Weibull shapes of 0.5 and 4, so that S(3) is 0.58 and 0.98, and S(12) is 0.33 and 0.01.
  const rows = simulate(800, 2, (r, i) => {
    const t = i % 2 ? 8 * r.exponential() ** 0.25 : 10 * r.exponential() ** 2
    return { late: i % 2, t: Math.min(t, 14), e: Number(t < 14) }
  })
  const roles = { target: 'e', time: 't' }

  test.each(LEARNERS.slice(1))('%o follows curves that cross', async (options) => {
    const model = await train(rows, { ...roles, ...options })
    expect(model.features).toContain('periods')
    expect(codesOf(model)).not.toContain('hazards_not_proportional')
    for (const time of [3, 12]) {
      expect(Math.abs(survivalOf(model, { late: 0 }, time) - Math.exp(-Math.sqrt(time / 10)))).toBeLessThan(0.07)
      expect(Math.abs(survivalOf(model, { late: 1 }, time) - Math.exp(-((time / 8) ** 4)))).toBeLessThan(0.07)
    }
  })

  test.each(LEARNERS.slice(1))('%o says so when it is held to one period', async (options) => {
    const model = await train(rows, { ...roles, ...options, hazardPeriods: 1 })
    expect(model.periods).toBeUndefined()
    expect(codesOf(model)).toContain('hazards_not_proportional')
  })

  test.each(LEARNERS.slice(1))('%o keeps one period where hazards are proportional', async (options) => {
    const model = await train(only(yearly, 'x', 'z', 't', 'e'), { ...roles, ...options })
    expect(model.periods).toBeUndefined()
  })
})

describe('competing risks', () => {
  const roles = { target: 'status', time: 't', event: '1', competing: '2' }

  test('leaves hold the Aalen-Johansen curves of survfit, with weights and delayed entry', async () => {
    const rows = only(yearly, 'z', 't', 'status', 'entry', 'w')
    const model = await train(rows, { ...roles, entry: 'entry', weight: 'w', leaves: 2 })
    // survfit(Surv(entry, t, factor(status)) ~ 1, weights = w) for each z, at times 1, 3 and 5.
    const states = [
      [
        0.42384106, 0.278145695, 0.298013245, 0.087701169, 0.416886069, 0.495412762, 0.036926808, 0.416886069,
        0.546187123,
      ],
      [
        0.3130699088, 0.544072948, 0.142857143, 0.0737350386, 0.746761394, 0.179503568, 0.0277199393, 0.773926934,
        0.198353126,
      ],
    ]
    for (const z of [0, 1]) {
      const { survival, incidence } = loadModel(model).predict({ z }, { times: [1, 3, 5] })
      const own = [0, 1, 2].flatMap((k) => [survival, incidence[1], incidence[2]].map((curve) => curve[k].probability))
      for (const [k, probability] of own.entries()) expect(probability).toBeCloseTo(states[z][k], 7)
    }
  })

  // Only the competing cause depends on `frail`, yet that changes the incidence of both.
  const rateOf = (frail) => (frail ? 1 : 0.1)
  const cohort = simulate(1500, 5, (r, i) => {
    const times = [2 + 3 * r.uniform(), r.exponential() / 0.3, r.exponential() / rateOf(i % 2)]
    const t = Math.min(...times)
    return { frail: i % 2, t, status: times.indexOf(t), w: 1 + (i % 3), centre: `c${i % 101}` }
  })

  test.each(LEARNERS)('%o gives the true incidences, which sum to 1 with survival', async (options) => {
    const model = await train(cohort, { ...roles, weight: 'w', group: 'centre', ...options })
    for (const frail of [0, 1]) {
      const { survival, incidence } = loadModel(model).predict({ frail }, { times: [2] })
      const [free, first, second] = [survival, incidence[1], incidence[2]].map(([{ probability }]) => probability)
      const total = 0.3 + rateOf(frail)
      expect(Math.abs(first - (0.3 / total) * (1 - Math.exp(-2 * total)))).toBeLessThan(0.045)
      expect(Math.abs(free - Math.exp(-2 * total))).toBeLessThan(0.045)
      expect(free + first + second).toBeCloseTo(1, 9)
    }
  })

  test('a further code is refused or draws a finding, and both name the option', async () => {
    const rows = only(cohort, 'frail', 't', 'status').slice(0, 200)
    await expect(train(rows, { target: 'status', time: 't' })).rejects.toThrow('--event 1 --competing 2')
    for (const family of ['survival', 'restricted-mean']) {
      const { training } = await train(rows, { target: 'status', time: 't', event: '1', family })
      expect(training.findings.find(({ code }) => code === 'competing_events_censored').message).toContain(
        '--competing',
      )
    }
    expect(codesOf(await train(rows, roles))).not.toContain('competing_events_censored')
  })

  test.each([
    [{ competing: '7' }, /--competing "7" never occurs/],
    [{ competing: '1' }, /named twice/],
    [{ event: undefined }, /needs --event/],
    [{ nodeModel: 'multiple' }, /needs constant or kaplan-meier leaves/],
    [{ treatment: 'frail' }, /no treatment/],
    [{ ensemble: 'boosting', monotone: { frail: 'up' } }, /--monotone to be left out/],
    [{ ensemble: 'forest', trees: 1 }, /--trees must be at least 2/],
  ])('%o is refused', async (options, message) => {
    await expect(train(cohort.slice(0, 200), { ...roles, exclude: 'centre', ...options })).rejects.toThrow(message)
  })
})

describe('delayed entry', () => {
  test('rows of (start, stop] agree with coxph clustered by subject', async () => {
    const { training } = await train(spells, { ...COX, time: 'stop', entry: 'start', group: 'id' })
    const { estimate, se } = training.nodes[0].coefficients.find(({ term }) => term === 'treated')
    // coxph(Surv(start, stop, e) ~ treated, cluster = id)
    expect(estimate).toBeCloseTo(1.09508979, 6)
    expect(se / 0.127821226).toBeCloseTo(1, 1)
  })

  test.each(LEARNERS)('%o predicts from such rows as if the inputs stayed as given', async (options) => {
    const model = await train(spells, { target: 'e', time: 'stop', entry: 'start', group: 'id', ...options })
    expect(Math.abs(survivalOf(model, { treated: 0 }, 2, { after: 1 }) - Math.exp(-0.2))).toBeLessThan(0.06)
    expect(Math.abs(survivalOf(model, { treated: 1 }, 2, { after: 1 }) - Math.exp(-0.6))).toBeLessThan(0.06)
  })

  const late = simulate(400, 6, (r) => {
    const entry = 60 + r.uniform()
    return { x: r.uniform(), entry, t: entry + 5 * r.exponential(), e: 1 }
  })
  const roles = { target: 'e', time: 't', entry: 'entry' }

  test.each([...LEARNERS, { nodeModel: 'kaplan-meier' }])('%o warns of an event with one at risk', async (options) => {
    const model = await train([{ x: 0.5, entry: 30, t: 31, e: 1 }, ...late], { ...roles, ...options })
    expect(model.training.findings.find(({ code }) => code === 'few_at_risk').message).toContain('--after')
    expect(loadModel(model).predict({ x: 0.5 }).warnings.join()).toContain('after')
    expect(Math.abs(survivalOf(model, { x: 0.5 }, 66, { after: 61 }) - Math.exp(-1))).toBeLessThan(0.1)
  })
})
