import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { simulate } from '../support/simulate.js'

/** The answers of R's sandwich, clubSandwich, survey and survival, from fixtures/robust.R. */
const R = JSON.parse(readFileSync('test/fixtures/robust.json', 'utf8'))

const only = (names, rows = R.rows) => rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])))
const oneLeaf = (rows, options) =>
  train(rows, { nodeModel: 'multiple', maxDepth: 0, prune: 'none', threads: 1, ...options })
const errors = (model) => model.training.nodes[0].coefficients.map(({ se }) => se)
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits))
const trial = (target, more = [], options = {}, rows = R.rows) =>
  oneLeaf(only(['arm', 'a', target, ...more], rows), { target, treatment: 'arm', ...options })

function expectBetween(value, low, high) {
  expect(value).toBeGreaterThanOrEqual(low)
  expect(value).toBeLessThanOrEqual(high)
}

test('independent rows have HC2 errors', async () => {
  expect(errors(await trial('y'))).toEqual(near(R.hc2))
  expect(errors(await trial('y', ['w'], { weight: 'w' }))).toEqual(near(R.weighted))
  expect(errors(await trial('count', [], { family: 'poisson' }))).toEqual(near(R.counts))
  expect(errors(await oneLeaf(only(['a', 'y']), { target: 'y', noIntercept: true }))).toEqual(near([R.origin]))
})

test('a line fitted to the complete rows takes its errors from them', async () => {
  const rows = R.rows.map(({ a, y, w }) => ({ a: w === 5 ? null : a, y }))
  expect(errors(await oneLeaf(rows, { target: 'y', missingRegressors: 'constant' }))).toEqual(near(R.complete))
})

test.each([
  ['means', 'y', 'least-squares'],
  ['rates', 'count', 'poisson'],
  ['odds', 'yes', 'logistic'],
])('groups have CR2 errors: %s', async (name, target, family) => {
  const model = await trial(target, ['g'], { family, group: 'g' })
  errors(model).forEach((se, k) => {
    // clubSandwich takes another square root where the working weights differ within a group.
    expect(se / R[name].se[k]).toBeCloseTo(1, name === 'means' ? 6 : 1)
  })
  expect(model.training.nodes[0].effects[0].p).toBeCloseTo(R[name].p[1], 1)
})

test('so does a group with most of the rows', async () => {
  const rows = R.rows.map((row, i) => ({ ...row, g: i >= 60 ? 'large' : row.g }))
  expect(errors(await trial('y', ['g'], { group: 'g' }, rows))).toEqual(near(R.uneven))
})

test('effects on several responses have CR2 errors and their degrees of freedom', async () => {
  const options = { target: ['y', 'y2'], treatment: 'arm', group: 'g', maxDepth: 0, prune: 'none' }
  const { effects } = (await train(only(['arm', 'a', 'g', 'y', 'y2']), options)).training.nodes[0]
  for (const field of ['se', 'p'])
    expect(effects.map((own) => own[field])).toEqual(near(R.arms.map((own) => own[field][1])))
})

test('so has a difference of two means', async () => {
  const [effect] = (await trial('y', ['g'], { group: 'g', nodeModel: 'constant' })).training.nodes[0].effects
  expect([effect.se, effect.p]).toEqual(near([R.arms[0].se[1], R.arms[0].p[1]]))
})

test("the test of interaction with two levels is clubSandwich's", async () => {
  const options = { target: 'varied', treatment: 'arm', group: 'g', nodeModel: 'constant' }
  const { heterogeneity } = (await oneLeaf(only(['side', 'arm', 'g', 'varied']), options)).training
  expect(heterogeneity.p / R.interaction).toBeCloseTo(1, 1)
})

test("hazard ratios have coxph's robust errors, and a little more for leverage", async () => {
  const model = await trial('event', ['time', 'g', 'w'], { time: 'time', group: 'g', weight: 'w' })
  for (const [k, se] of errors(model).slice(1).entries()) expectBetween(se / R.cox[k], 1.01, 1.4)
})

test("a share's limits are near those of svyciprop", async () => {
  const options = { target: 'yes', family: 'classification', nodeModel: 'constant', group: 'g', weight: 'w' }
  const model = await oneLeaf(only(['a', 'g', 'w', 'yes']), options)
  const { lower, upper } = loadModel(model).predict({}, { level: 0.95 }).probabilityIntervals[1]
  expectBetween((upper - lower) / (R.share[1] - R.share[0]), 0.9, 1.1)
})

test.each(['constant', 'kaplan-meier'])("a curve's limits are near survfit's robust ones: %s", async (nodeModel) => {
  const model = await oneLeaf(only(['a', 'g', 'time', 'event']), {
    target: 'event',
    time: 'time',
    group: 'g',
    nodeModel,
  })
  const { survival } = loadModel(model).predict({}, { times: [0.3, 1], level: 0.95 })
  for (const [k, { lower, upper }] of survival.entries())
    expectBetween(Math.log(Math.log(lower) / Math.log(upper)) / (2 * 1.96) / R.curve[k], 1, 1.2)
})

test('repeated measures give about the test that their means give', async () => {
  const patients = simulate(120, 3, (r, i) => ({ x: r.normal(), arm: i % 2 ? 'drug' : 'control', y: r.normal() }))
  for (const patient of patients) patient.y += 0.6 * Number(patient.arm === 'drug' && patient.x > 0)
  const visits = patients.flatMap((own, g) => [-1, -0.5, 0.5, 1].map((by) => ({ ...own, g: `g${g}`, y: own.y + by })))
  const options = { target: 'y', treatment: 'arm', nodeModel: 'constant' }
  const [ofMeans, ofVisits] = [await oneLeaf(patients, options), await oneLeaf(visits, { ...options, group: 'g' })]
  expectBetween(ofVisits.training.heterogeneity.p / ofMeans.training.heterogeneity.p, 0.85, 1.15)
})

test('a trial too small for the bootstrap has no endless interval', async () => {
  const rows = [0.3, 1.2, -0.4, 2.1].map((y, i) => ({ x: i % 3, arm: i % 2 ? 'drug' : 'control', y }))
  const model = await oneLeaf([...rows, { x: 1, arm: 'drug', y: 0.7 }, { x: 2, arm: 'control', y: 0.1 }], {
    target: 'y',
    treatment: 'arm',
    nodeModel: 'constant',
    calibrate: 200,
  })
  const [{ interval, calibrated = interval }] = model.training.nodes[0].effects
  expect(calibrated[1] - calibrated[0]).toBeLessThan(1e9)
})

test('with equal priors, a class that falls wholly in the test sample leaves a model that loads', async () => {
  const rows = Array.from({ length: 30 }, (_, x) => ({ x, y: x === 7 ? 'rare' : x < 15 ? 'low' : 'high' }))
  for (let seed = 1; seed <= 10; seed++) {
    const model = await train(rows, { target: 'y', priors: 'equal', testFraction: 0.3, seed, threads: 1 })
    expect(loadModel(JSON.parse(JSON.stringify(model))).predict({ x: 25 }, { level: 0.9 }).prediction).toBe('high')
  }
})
