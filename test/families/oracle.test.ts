import { readFileSync } from 'node:fs'
import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { toTable } from '../../trainer/data/objects.js'
import { loadLearner } from '../../trainer/families/index.js'
import { stratifiedMeansP } from '../../trainer/fit/importance/dif.js'
import { prepare } from '../../trainer/fit/prepare/prepare.js'
import { lowess } from '../../trainer/stats/smoothers.js'
import { logChiSquareTail, logFTail } from '../../trainer/stats/tails.js'
import { scratch } from '../support/shell.js'

/** R's answers, from fixtures/oracle.R. */
const R = JSON.parse(readFileSync('test/fixtures/oracle.json', 'utf8'))
const { write } = scratch()

const only = (...names) => R.rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])))
const WHOLE = { nodeModel: 'multiple', maxDepth: 0, prune: 'none' }
const oneLeaf = (names, options) =>
  train(only(...names, 'w'), { ...WHOLE, weight: 'w', standardErrors: 'model', ...options })
const near = (values) => values.map((value) => expect.closeTo(value, 6))
const dummies = { role: { g: 'b' } }

function expectTable(model, wanted, skip = 0) {
  const table = model.training.nodes[0].coefficients.slice(skip)
  for (const field of ['estimate', 'se', 'p']) expect(table.map((row) => row[field])).toEqual(near(wanted[field]))
}

test('least squares agrees with lm, dropping a collinear column', async () => {
  const model = await oneLeaf(['a', 'b', 'twin', 'g', 'y'], { target: 'y', ...dummies })
  expectTable(model, R.lm)
  expect(
    loadModel(model)
      .predictMany(R.rows)
      .map(({ prediction }) => prediction),
  ).toEqual(near(R.lm.fitted))
})

test('so do a fit through the origin, a cubic, and treatment effects', async () => {
  expectTable(await oneLeaf(['a', 'b', 'y'], { target: 'y', noIntercept: true }), R.origin)
  expectTable(
    await oneLeaf(['a', 'b', 'y'], { target: 'y', nodeModel: 'polynomial', degree: 3, powerAlpha: 1 }),
    R.cubic,
  )
  const trial = await oneLeaf(['a', 'b', 'arm', 'y'], { target: 'y', treatment: 'arm' })
  expectTable(trial, R.arms)
  expect(trial.training.nodes[0].effects.map(({ interval }) => interval)).toEqual(R.arms.interval.map(near))
})

test('an insignificant top power is dropped', async () => {
  expect(R.cubic.p[3]).toBeGreaterThan(0.05)
  const model = await oneLeaf(['a', 'y'], { target: 'y', nodeModel: 'polynomial', degree: 3 })
  expect(model.training.nodes[0].coefficients.map(({ term }) => term)).toEqual(['(intercept)', 'a', 'a^2'])
})

test.each(['forward', 'forward-backward', 'all-subsets'])('%s selection keeps what step keeps', async (stepwise) => {
  const model = await train(only('a', 'b', 'o', 'y'), { target: 'y', nodeModel: 'stepwise', stepwise, maxDepth: 0 })
  expect(model.inputs.map(({ name }) => name)).toEqual(R.stepwise)
})

test('powers and products are computed by the predictor from raw inputs', async () => {
  write('p.dat', R.rows.map(({ a, b, y }) => `${a} ${b} ${y}`).join('\n'))
  const table = await readTable(write('p.dsc', 'p.dat\nNA\n1\n1 a n\n2 b n\n3 y d\n0 1 2 1 0 f\n0 1 1 2 1 f\n'))
  const model = await train(table, { nodeModel: 'multiple', maxDepth: 0 })
  expect(
    loadModel(model)
      .predictMany(only('a', 'b'), { strict: true })
      .map(({ prediction }) => prediction),
  ).toEqual(near(R.product))
})

test('Poisson regression agrees with glm', async () => {
  expectTable(await oneLeaf(['a', 'b', 'twin', 'g', 'o', 'count'], { target: 'count', offset: 'o', ...dummies }), R.glm)
})

test('logistic regression agrees with glm', async () => {
  const logistic = { target: 'yes', family: 'logistic' }
  expectTable(await oneLeaf(['a', 'b', 'twin', 'g', 'yes'], { ...logistic, role: { g: 'i' } }), R.logistic)
  const { effects } = (await oneLeaf(['arm', 'yes'], { ...logistic, treatment: 'arm', nodeModel: 'constant' })).training
    .nodes[0]
  expect(effects.map(({ ratio }) => ratio)).toEqual(near(R.oddsRatios))
  const rows = R.rows.map(({ a, o, yes }) => ({ a: o < 0.2 ? null : a, yes }))
  const predictions = loadModel(
    await train(rows, { ...WHOLE, ...logistic, missingRegressors: 'indicator' }),
  ).predictMany(rows)
  expect(predictions.map(({ probabilities }) => probabilities[1])).toEqual(near(R.indicator))
})

test('restricted means agree with survfit, by weights and from a curve', async () => {
  const [rows, options] = [only('time', 'event'), { target: 'event', time: 'time' }]
  const direct = loadModel(await train(rows, { ...options, horizon: 8, preset: 'guide' })).predict({}).prediction
  const { restrictedMean } = loadModel(await train(rows, { ...options, nodeModel: 'kaplan-meier' })).predict(
    {},
    { horizon: 8.5 },
  )
  expect([direct, restrictedMean]).toEqual(near([R.restricted.weighted, R.restricted.curve]))
})

test.each(R.rq)('the $tau quantile agrees with rq and quantile', async ({ tau, objective, constant }) => {
  const model = await oneLeaf(['a', 'b', 'twin', 'g', 'y'], { target: 'y', quantiles: [tau], ...dummies })
  const residuals = loadModel(model)
    .predictMany(R.rows)
    .map(({ prediction }, i) => R.rows[i].y - prediction)
  expect(residuals.reduce((total, r, i) => total + R.rows[i].w * r * (tau - (r < 0)), 0)).toBeCloseTo(objective, 6)
  expect((await train(only('y'), { target: 'y', quantiles: [tau] })).leaves).toEqual([[expect.closeTo(constant, 12)]])
})

const curves = (model) =>
  loadModel(model)
    .predictMany(R.rows.slice(0, 4), { times: [1, 4, 9] })
    .map(({ survival }) => survival.map(({ probability }) => probability))
const censored = { target: 'event', time: 'time', ties: 'breslow' }

test('proportional hazards agrees with coxph and survfit under Breslow ties', async () => {
  const model = await oneLeaf(['a', 'b', 'twin', 'g', 'time', 'event'], { ...censored, ...dummies })
  expectTable(model, R.cox, 1)
  expect(curves(model)).toEqual(R.cox.survival.map(near))
  expect(model.training.nodes[0].kaplanMeier[0].survival.slice(1)).toEqual(
    R.kaplanMeier.survival.map((p) => expect.closeTo(p, 4)),
  )
  expectTable(
    await oneLeaf(['arm', 'time', 'event'], { ...censored, treatment: 'arm', nodeModel: 'constant' }),
    R.coxArms,
    1,
  )
})

const limitsOf = (model) => {
  const { survival } = loadModel(model).predict(R.rows[0], { times: [1, 4, 9], level: 0.9 })
  return (field) => survival.map((point) => point[field])
}

test('delayed entry agrees with coxph, and its limits with survfit', async () => {
  const model = await train(only('a', 'b', 'entry', 'time', 'event'), { ...WHOLE, ...censored, entry: 'entry' })
  expectTable(model, R.late, 1)
  for (const [field, wanted] of Object.entries(R.late.limits))
    expect(limitsOf(model)(field)).toEqual(wanted.map((p) => expect.closeTo(p, 4)))
})

test("a leaf's own curve and limits are those of survfit", async () => {
  const model = await train(only('a', 'entry', 'time', 'event'), {
    ...WHOLE,
    ...censored,
    entry: 'entry',
    nodeModel: 'kaplan-meier',
  })
  for (const [field, wanted] of Object.entries(R.lateCurve))
    expect(limitsOf(model)(field)).toEqual(wanted.map((p) => expect.closeTo(p, 4)))
})

test("a probability's limits are those of prop.test", async () => {
  const model = await train(only('a', 'yes'), { target: 'yes', family: 'classification', maxDepth: 0 })
  const { lower, upper } = loadModel(model).predict({}, { level: 0.9 }).probabilityIntervals[1]
  expect([lower, upper]).toEqual(near(R.wilson))
})

test('a survival tree is the Cox model of its leaves', async () => {
  const rows = only('time', 'event', 'w').map((row, i) => ({ ...row, g: R.rows[i].g === 'q' ? 'q' : 'other' }))
  const model = await train(rows, { ...censored, weight: 'w', prune: 'none' })
  expect(
    loadModel(model)
      .predictMany(rows.slice(0, 4), { times: [1, 4, 9] })
      .map(({ survival }) => survival.map(({ probability }) => probability)),
  ).toEqual(R.coxTree.map(near))
})

test.each([
  ['means', ['y'], { target: 'y' }],
  ['adjusted', ['y', 'a'], { target: 'y', nodeModel: 'multiple' }],
  ['counts', ['count', 'o'], { target: 'count', offset: 'o' }],
])("Gi's p-value agrees with anova: %s", async (name, columns, options) => {
  const { problem } = prepare(await toTable(only('g', 'arm', 'w', ...columns), {}), {
    treatment: 'arm',
    weight: 'w',
    testWeights: 'ignore',
    variableTest: 'sign',
    standardErrors: 'model',
    nodeModel: 'constant',
    ...options,
  })
  const family = (await loadLearner(problem))(problem)(problem.rows)
  const score = family.contrast(problem.rows, family.fit(problem.rows)).test(problem.variables[0].codes, 3)
  expect(Math.exp(logChiSquareTail(score, 1))).toBeCloseTo(R.gi[name], 6)
})

test('the DIF test agrees with mantelhaen.test', () => {
  const codes = (read) => Int32Array.from(R.rows, read)
  expect(
    stratifiedMeansP(
      Float64Array.from(R.rows, ({ yes }) => yes),
      codes(({ g }) => 'pqr'.indexOf(g)),
      3,
      codes(({ b }) => b),
    ),
  ).toBeCloseTo(R.cmh, 9)
})

test('lowess agrees with R', () => {
  const { x, y, smooth } = R.lowess
  expect(lowess(Float64Array.from(x), Float64Array.from(y), x)).toEqual(smooth.map((value) => expect.closeTo(value, 4)))
})

test('tails agree with R far beyond underflow', () => {
  for (const [x, df, logP] of R.chiSquare) expect(logChiSquareTail(x, df) / logP).toBeCloseTo(1, 9)
  for (const [x, df1, df2, logP] of R.f) expect(logFTail(x, df1, df2) / logP).toBeCloseTo(1, 8)
})
