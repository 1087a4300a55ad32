/** Observed over expected, and the measures at thresholds. All data is simulated. */
import { readFileSync } from 'node:fs'
import { evaluate } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { DEFINITIONS } from '../../trainer/families/index.js'
import { calibrationOf } from '../../trainer/fit/validation/calibration.js'
import { atThresholds } from '../../trainer/fit/validation/thresholds.js'
import { average, simulate } from '../support/simulate.js'

/** R's answers, from fixtures/review.R. */
const R = JSON.parse(readFileSync('test/fixtures/review.json', 'utf8'))
const ROWS = R.rows.g.map((_, i) => Object.fromEntries(Object.keys(R.rows).map((name) => [name, R.rows[name][i]])))
const [SCORES, times, thresholds] = [
  [-1, 0, 0.5, 1.5],
  [4, 9],
  [0.3, 0.55],
]

/** R writes what cannot be worked out as text. */
const near = (value, digits = 6) =>
  typeof value === 'number'
    ? expect.closeTo(value, digits)
    : typeof value === 'string'
      ? null
      : Array.isArray(value)
        ? value.map((own) => near(own, digits))
        : Object.fromEntries(Object.entries(value).map(([key, own]) => [key, near(own, digits)]))

/** A tree with a leaf for each score, which predicts what the R script assumes. */
const treeOf = (family, target, more) => ({
  formatVersion: 2,
  family,
  target,
  inputs: [{ name: 'score', kind: 'numeric' }],
  derived: [],
  ignored: Object.keys(R.rows),
  missingCodes: [],
  splits: { variable: [0, 0, 0], cut: [-0.5, 0.25, 1], missingLeft: [1, 1, 1] },
  trees: [[0, -1, 1, -2, 2, -3, -4]],
  leaves: SCORES,
  ...more,
})

const days = Array.from({ length: 25 }, (_, k) => k + 1)
const baseline = (rate) => ({ times: days, cumulativeHazard: days.map((day) => day * rate), lastFollowUp: 25 })
const curves = { baseline: baseline(0.1), times, observed: { time: 'time', event: '1' } }
const survival = treeOf('survival', 'event', curves)
const competing = treeOf('survival', 'cause', {
  ...curves,
  ...{ formatVersion: 3, features: ['causes'], ensemble: 'forest', causes: ['1', '2'], competing: [baseline(0.05)] },
  trees: [survival.trees[0], [-2]],
})
const classes = treeOf('logistic', 'yes', { classes: ['0', '1'] })
const means = treeOf('least-squares', 'y', { leaves: SCORES.map((score) => 8 + score) })
const rates = treeOf('poisson', 'visits', {
  inputs: ['score', 'exposure'].map((name) => ({ name, kind: 'numeric' })),
  offset: 1,
  exposure: true,
})

const MODELS = {
  classes: [classes, { thresholds }],
  means: [means, {}],
  rates: [rates, {}],
  survival: [survival, { thresholds }],
  competing: [competing, { thresholds }],
  'survival, late': [survival, { thresholds, entry: 'entry' }],
  'competing, late': [competing, { thresholds, entry: 'entry' }],
}

describe.each(Object.entries(MODELS))('agreement with R: %s', (name, [model, options]) => {
  test('independent rows', async () => {
    const result = await evaluate(model, ROWS, options)
    expect(result).toMatchObject(near(R.plain[name]))
    if (R.packages[name]) expect(result.thresholds).toMatchObject(near(R.packages[name]))
  })

  test('with weights and groups, and by site', { tags: ['slow'] }, async () => {
    const { south, ...all } = R.sampled[name]
    const result = await evaluate(model, ROWS, { ...options, weight: 'w', group: 'g', by: 'site' })
    expect(result).toMatchObject(near(all))
    expect(result.by.levels).toMatchObject([{ level: 'north' }, { level: 'south', ...near(south) }])
  })
})

test("a share's limits are Wilson's, and the decision curve passes through the thresholds' figures", async () => {
  const result = await evaluate(classes, ROWS, { thresholds })
  expect(result.thresholds[1].intervals.sensitivity).toEqual(near(R.wilson, 3))
  const [{ points }] = (await evaluate(classes, ROWS, { thresholds: [0.25] })).decisionCurves
  const { netBenefit, netBenefitOfAll } = R.plain.classes.thresholds[0]
  expect(points.find(({ threshold }) => threshold === 0.3)).toMatchObject(near({ netBenefit, netBenefitOfAll }))
})

test('a restricted mean is set against the area under the Kaplan-Meier curve', async () => {
  const model = treeOf('restricted-mean', 'event', { horizon: 9, observed: curves.observed, leaves: [8, 6, 5, 3] })
  expect((await evaluate(model, ROWS, { weight: 'w' })).calibration[0].observed).toBeCloseTo(R.restricted, 6)
})

test('a count stands for that many rows', async () => {
  const figures = ({ calibration, thresholds }) => [calibration[0].intervals, thresholds.map((own) => own.intervals)]
  const copies = ROWS.flatMap((row) => Array(row.exposure).fill(row))
  expect(figures(await evaluate(classes, ROWS, { thresholds, count: 'exposure' }))).toEqual(
    near(figures(await evaluate(classes, copies, { thresholds }))),
  )
})

describe('findings', () => {
  const evaluateWith = async (chanceOf, model = classes) => {
    const rows = simulate(2000, 1, (r) => {
      const score = r.pick(SCORES)
      return { score, yes: +(r.uniform() < chanceOf(score)) }
    })
    return evaluate(model, rows)
  }
  const logistic = (score) => 1 / (1 + Math.exp(-score))

  test('a model that predicts seven times the risk is told so, with the cure', async () => {
    const { observedOverExpected, findings } = await evaluateWith((score) => logistic(score) / 7)
    expect(observedOverExpected).toBeCloseTo(1 / 7, 1)
    expect(findings[0].message).toMatch(/too high.*guide-train recalibrate MODEL DATA --out FILE/)
  })

  test('a right model has none, and a flat risk faults the slope alone', async () => {
    expect((await evaluateWith(logistic)).findings).toEqual([])
    expect((await evaluateWith(() => average(SCORES.map(logistic)))).findings).toMatchObject([{ code: 'slope_off' }])
  })

  test('a rare first class that is three times as common as predicted is noticed', async () => {
    const { findings } = await evaluateWith(() => 0.955, {
      ...classes,
      leaves: SCORES.map(() => Math.log(0.985 / 0.015)),
    })
    expect(findings).toMatchObject([{ code: 'level_off' }])
  })
})

test.each([
  ['censoring', 0],
  ['delayed entry', 6],
])("the intervals cover the whole cohort's figures under %s", { tags: ['slow'] }, (_, latest) => {
  const riskOf = (score) => 1 - Math.exp(-Math.exp(score) / 2)
  const risks = SCORES.map(riskOf)
  const hits = risks.filter((risk) => risk >= 0.5)
  const truth = {
    observed: average(risks),
    observedOverExpected: 1,
    sensitivity: (average(hits) * hits.length) / 4 / average(risks),
    netBenefit: ((2 * average(hits) - 1) * hits.length) / 4,
  }
  const covered = Array.from({ length: 400 }, (_, seed) => {
    const cases = simulate(500, seed + 1, (r) => {
      const [score, entry] = [r.pick(SCORES), Math.max(0, latest * (1.5 * r.uniform() - 0.5))]
      const [life, end] = [(10 * r.exponential()) / Math.exp(score), entry + 10 * r.uniform()]
      const predicted = { survival: [{ time: 5, probability: 1 - riskOf(score) }] }
      return { predicted, observed: [+(life < end)], times: [Math.min(life, end)], entry }
    }).filter(({ times, entry }) => times[0] > entry)
    const [risk] = DEFINITIONS.survival.quantities({}, cases)
    const limits = { ...calibrationOf(risk, cases).intervals, ...atThresholds(risk, cases, [0.5])[0].intervals }
    return Object.entries(truth).map(([key, value]) => limits[key][0] <= value && value <= limits[key][1])
  })
  const rates = Object.keys(truth).map((_, k) => average(covered.map((own) => own[k])))
  expect(Math.min(...rates)).toBeGreaterThan(0.92)
  expect(Math.max(...rates)).toBeLessThan(0.995)
})
