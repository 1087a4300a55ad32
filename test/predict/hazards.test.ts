import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { predictorFor } from '../../shared/predictor.js'
import { breakingChanges, signatureOf } from '../../shared/signature.js'
import { competingBoosting, competingTree, forestWithPeriods, proportional, thin } from '../support/hazards.js'

const { exp, log, sqrt } = Math
const [left, right] = [{ x: -1 }, { x: 1 }]
const near = (values) => values.map((value) => expect.closeTo(value, 12))
const shares = (points) => points.map(({ probability }) => probability)
const predict = (model, row, options) => loadModel(model).predict(row, options)

describe('after', () => {
  test('leaves out the hazard up to and including that time', () => {
    const result = predict(proportional, right, { after: 2, horizon: 4.5, quantiles: [0.4] })
    expect(shares(result.survival)).toEqual(near([1, 1, exp(-0.6), exp(-1.4)]))
    expect(result).toMatchObject({ relativeRisk: 2, medianSurvival: 4, survivalQuantiles: { 0.4: 3 } })
    expect(result.restrictedMean).toBeCloseTo(3 + exp(-0.6) + 0.5 * exp(-1.4), 12)
    expect(result.warnings).toBeUndefined()
  })

  test('an interpolated quantile starts from that time, and not from the event before it', () => {
    const { survivalQuantiles } = predict({ ...proportional, stepped: undefined }, left, {
      after: 2.5,
      quantiles: [0.1],
    })
    expect(survivalQuantiles[0.1]).toBeCloseTo(2.5 + (0.5 * -log(0.9)) / 0.3, 12)
  })

  test('works where the chance of getting that far underflows', () => {
    const baseline = { times: [1, 2], cumulativeHazard: [1000, 1000.5], lastFollowUp: 5 }
    const { survival } = predict({ ...proportional, baseline }, left, { after: 1, times: [2] })
    expect(shares(survival)).toEqual(near([exp(-0.5)]))
  })

  test('warns at the end of follow-up', () => {
    expect(predict(proportional, left, { after: 5, times: [6], strict: true })).toMatchObject({
      medianSurvival: null,
      survival: [{ time: 6, probability: 1, extrapolated: true }],
      warnings: [expect.stringMatching(/follow-up ended at 5/)],
    })
  })

  test('gives no probability once a curve has reached 0', () => {
    const result = predict(competingTree(), right, { after: 2, times: [1, 3], horizon: 3 })
    expect([result.survival, result.incidence[1]].map(shares)).toEqual([
      [1, Number.NaN],
      [0, Number.NaN],
    ])
    expect(result).toMatchObject({ medianSurvival: null, restrictedMean: null })
    expect(result.warnings).toEqual([expect.stringMatching(/has reached 0/)])
  })

  test("has Greenwood's limits among the survivors, where a leaf has its own curve", () => {
    const [before, later] = predict(competingTree(), left, { after: 1, times: [1, 3], level: 0.95 }).survival
    const factor = exp((1.959963984540054 * sqrt(1 / 56 + 2 / 24)) / -log(7 / 12))
    expect([before.lower, before.upper]).toEqual([1, 1])
    expect([later.lower, later.upper]).toEqual(near([(7 / 12) ** factor, (7 / 12) ** (1 / factor)]))
  })

  test('has no limits with a shared baseline, unless no event time has passed', () => {
    expect(() => predict(proportional, left, { after: 1, level: 0.9 })).toThrow(/with after.*own curves/)
    expect(predict(proportional, left, { after: 0.5, level: 0.9 })).toEqual(predict(proportional, left, { level: 0.9 }))
  })

  test.each([-1, Number.NaN, '2'])('refuses %s', (after) => {
    expect(() => predict(proportional, left, { after })).toThrow(/after must be a time/)
  })
})

test('a curve that starts with few at risk warns until after passes that, and is no error when strict', () => {
  const caution = expect.stringMatching(/few were at risk.*set after to 2/)
  expect(predict(thin, left, { strict: true }).warnings).toEqual([caution])
  expect(predict(thin, {}, { after: 1 }).warnings).toEqual([expect.stringMatching(/absent/), caution])
  expect(predict(thin, left, { after: 2 }).warnings).toBeUndefined()
})

test("a leaf gives each cause's incidence, from the start or among survivors", () => {
  const { incidence } = predict(competingTree(), left, { times: [0.5, 2, 3] })
  expect([incidence[2], incidence[1]].map(shares)).toEqual([near([0, 0.2, 19 / 60]), near([0, 0.1, 13 / 60])])
  const later = predict(competingTree(), left, { times: [1, 2, 3], after: 1 })
  expect([later.survival, later.incidence[2], later.incidence[1]].map(shares)).toEqual([
    near([1, 7 / 8, 7 / 12]),
    near([0, 0, 7 / 48]),
    near([0, 1 / 8, 13 / 48]),
  ])
})

test("each period has its own trees' relative risk, and includes its end", () => {
  const result = predict(forestWithPeriods, right, { horizon: 5, quantiles: [0.62, 0.7, 0.9] })
  const curve = [0.3, 0.9, 1.05, 1.25].map((hazard) => exp(-hazard))
  expect(shares(result.survival)).toEqual(near(curve))
  expect([result.relativeRisk, result.restrictedMean]).toEqual(near([sqrt(1.5), curve.reduce((a, b) => a + b, 1)]))
  expect(result).toMatchObject({ medianSurvival: 2, survivalQuantiles: { 0.62: 3, 0.7: 4, 0.9: null } })
  for (const [after, hazard] of [
    [1, 0.95],
    [3, 0.2],
  ])
    expect(shares(predict(forestWithPeriods, right, { after, times: [4] }).survival)).toEqual(near([exp(-hazard)]))
})

test('a leaf that lists the scores stands for all the trees', () => {
  const listed = predictorFor({
    ...forestWithPeriods,
    leafWeights: undefined,
    trees: [[-1]],
    leaves: [[log(3), log(0.5)]],
  })
  expect(shares(listed.predict(right, { times: [4] }).survival)).toEqual(near([exp(-1.25)]))
})

describe('an ensemble with competing risks', () => {
  const predictor = loadModel(competingBoosting())

  test('shares out each fall in survival by the hazards of the causes', () => {
    // The hazards are 0.3 and 0 at time 1, 0.6 and 0.4 at 2, 0 and 0.0008 at 2.5, and 0.15 and 0 at 3.
    const { survival, incidence, medianSurvival } = predictor.predict(right, { times: [3] })
    const alive = [0.3, 1.3, 1.3008, 1.4508].map((hazard) => exp(-hazard))
    const falls = alive.map((share, k) => (alive[k - 1] ?? 1) - share)
    expect([survival, incidence[2], incidence[1]].flatMap(shares)).toEqual(
      near([alive[3], falls[0] + 0.6 * falls[1] + falls[3], 0.4 * falls[1] + falls[2]]),
    )
    expect(medianSurvival).toBe(2)
  })

  test('starts afresh at after', () => {
    const { survival, incidence } = predictor.predict(right, { times: [2, 3], after: 2 })
    expect([survival, incidence[2], incidence[1]].map(shares)).toEqual([
      near([1, exp(-0.1508)]),
      near([0, exp(-0.0008) - exp(-0.1508)]),
      near([0, 1 - exp(-0.0008)]),
    ])
  })

  test('has contributions that add up to the log of its relative risk', () => {
    const { contributions, relativeRisk } = predictor.predict(right, { explain: true })
    expect([relativeRisk, contributions.baseline, contributions.variables.x]).toEqual(
      near([sqrt(1.5), log(1.5) / 4, log(1.5) / 4]),
    )
  })
})

test.each([
  ['an unlisted feature', { ...competingTree(), features: [] }],
  ['a tree with causes and no curves', { ...competingTree(), curves: undefined }],
  ['a cause without its incidence', competingTree(['a', 'b', 'c'])],
  ['a repeated cause', competingTree(['a', 'a'])],
  ['periods in a single tree', { ...proportional, formatVersion: 3, features: ['periods'], periods: [2] }],
  ['periods out of order', { ...forestWithPeriods, periods: [3, 2] }],
  ['a score without a tree', { ...forestWithPeriods, trees: [[-1]] }],
  ['a cause without its baseline', { ...competingBoosting(), competing: undefined }],
  ['too few scores', { ...competingBoosting(), periods: [1, 2] }],
  ['a list as the leaf of a tree', { ...proportional, trees: [[-1]], leaves: [[0]] }],
])('a model is refused with %s', (_, model) => {
  expect(() => loadModel(model)).toThrow(/not a usable model/)
})

test("other causes, or another event of interest, break a model's clients", () => {
  const of = (causes) => signatureOf(competingTree(causes), predict(competingTree(causes), left))
  expect(breakingChanges(of(['a', 'b']), of(['a', 'b']))).toEqual([])
  expect(breakingChanges(of(['a', 'b']), of(['a', 'c']))).toEqual([expect.stringMatching(/the causes change/)])
  expect(breakingChanges(of(['a', 'b']), of(['b', 'a']))).toEqual([expect.stringMatching(/event of interest/)])
})
