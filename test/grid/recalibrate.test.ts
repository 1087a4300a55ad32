/** A recalibrated model is right for the new population, in every family and learner. All data is simulated. */
import { readFileSync } from 'node:fs'
import { evaluate, recalibrate, report, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { FROZEN } from '../support/frozen.js'
import { KINDS, mixedRows } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { average, simulate, toCsv } from '../support/simulate.js'
import { COLUMNS, fit, TREES } from './columns.js'

const fixture = (name) => JSON.parse(readFileSync(`test/fixtures/${name}.json`, 'utf8'))
const near = (values, digits = 6) => values.map((own) => (own.map ? near(own, digits) : expect.closeTo(own, digits)))

describe('it agrees with R', () => {
  const [R, { rows: columns }] = [fixture('recalibrated'), fixture('sampled')]
  const ROWS = columns.g.map((_, i) => Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][i]])))
  const NEW = [-1, 0.5, 2].map((score) => ({ score, exposure: 1 }))

  /** A model whose score is the column of that name. */
  const modelOf = (outcome) => ({
    formatVersion: 2,
    inputs: ['score', ...(outcome.exposure ? ['exposure'] : [])].map((name) => ({ name, kind: 'numeric' })),
    ...{
      derived: [],
      ignored: [],
      missingCodes: [],
      splits: { variable: [], cut: [], missingLeft: [] },
      trees: [[-1]],
    },
    leaves: [{ intercept: 0, terms: [{ variable: 0, coefficient: 1, center: 0, power: 1 }] }],
    ...outcome,
  })
  const after = async (outcome, options = { weight: 'w' }, rows = ROWS) =>
    loadModel(await recalibrate(modelOf(outcome), rows, options)).predictMany(NEW, { times: [2, 5, 10] })
  const counts = { family: 'poisson', target: 'visits', offset: 1, exposure: true }

  test.each([
    ['means', { family: 'least-squares', target: 'y' }],
    ['odds', { family: 'logistic', target: 'yes', classes: ['0', '1'] }],
    ['counts', counts],
    ['amounts', { ...counts, variancePower: 1.5 }],
  ])('%s', async (name, outcome) => {
    const predictions = await after(outcome)
    expect(predictions.map((own) => own.probabilities?.[1] ?? own.prediction)).toEqual(near(R[name], 5))
  })

  test('a baseline hazard, with ties, weights and delayed entry', async () => {
    const baseline = { times: [1], cumulativeHazard: [1], lastFollowUp: 1 }
    const outcome = { family: 'survival', target: 'event', observed: { time: 'time' }, baseline, times: [] }
    const curves = async (...more) =>
      (await after(outcome, ...more)).map((own) => own.survival.map((at) => at.probability))
    expect(await curves({})).toEqual(near(R.survival))
    expect(await curves({ weight: 'w', entry: 'entry' })).toEqual(near(R.entered))
    const counted = ROWS.map((row, i) => ({ ...row, n: 1 + (i % 3) }))
    const copied = counted.flatMap((row) => Array(row.n).fill(row))
    expect(await curves({ count: 'n' }, counted)).toEqual(near(await curves({}, copied)))
  })

  test.each([undefined, 'forest'])('three classes, with the ensemble %s', async (ensemble) => {
    const scores = [-1, 0.2, 0.5, 0.9, 1.5, 2]
    const sharesAt = (s) => [0, 1, 2].flatMap((k) => [k, Math.exp(k * s) / (1 + Math.exp(s) + Math.exp(2 * s))])
    const cuts = scores.slice(0, -1)
    const outcome = {
      ...{ family: 'classification', target: 'three', classes: ['a', 'b', 'c'], ensemble },
      splits: { variable: cuts.map(() => 0), cut: cuts, missingLeft: cuts.map(() => 0) },
      trees: [[...cuts.flatMap((_, k) => [k, -k - 1]), -6]],
      leaves: scores.map(sharesAt),
    }
    const rows = ROWS.map((row) => ({ ...row, three: 'abc'[(row.y >= 0) + (row.y >= 1)] }))
    const predictions = await after(outcome, { weight: 'w' }, rows)
    expect(predictions.map(({ probabilities }) => Object.values(probabilities))).toEqual(near(R.three))
  })
})

const tableOf = (column, count, seed, effectOf) =>
  simulate(count, seed, (r, i) => ({ x: i % 2, ...column.respond(r, effectOf(i % 2)) }))

test.each(COLUMNS)('$name: the level and slope are those of the new population', { tags: 'slow' }, async (column) => {
  const { model } = await fit(
    column,
    tableOf(column, 1200, 1, (x) => 2 * x - 1),
    column.options.trees && { trees: 10 },
  )
  const local = await recalibrate(
    model,
    tableOf(column, 6000, 2, (x) => x - 1.5),
  )
  const [low, high] = column.effects(local, [{ x: 0 }, { x: 1 }])
  expect([Math.abs(low + 1.5), Math.abs(high + 0.5)].map((error) => error < 0.17)).toEqual([true, true])
  expect([local.trees, local.splits]).toEqual([model.trees, model.splits])
})

// These rows' arms were drawn at random, so a propensity tree has nothing to rank.
test.each(FROZEN.filter(({ name }) => name in KINDS && name !== 'propensity'))(
  '$name: a frozen model is recalibrated, and a second time changes nothing',
  { tags: 'slow' },
  async ({ name, text }) => {
    const rows = mixedRows(500, 77)
    const { target, time } = KINDS[name]
    const options = { target, time }
    const once = await recalibrate(text, rows, options)
    const { recalibration } = (await recalibrate(once, rows, options)).training ?? {}
    const numbers = (model) => JSON.stringify(loadModel(model).predictMany(rows.slice(0, 40), { times: time && [30] }))
    const valuesOf = (model) =>
      numbers(model)
        .match(/-?\d+\.\d+(e-?\d+)?/g)
        .map(Number)
    const [first, second] = [valuesOf(once), valuesOf(await recalibrate(once, rows, options))]
    expect(average(first.map((value, k) => Math.abs(value - second[k]) / (1 + Math.abs(value))))).toBeLessThan(0.01)
    expect(numbers(once)).not.toBe(numbers(text))
    expect(recalibration?.rows ?? 500).toBeGreaterThan(400)
    for (const format of ['text', 'html']) expect(await report(once, { format })).not.toMatch(/undefined|NaN/)
  },
)

describe('what the rows cannot bear', () => {
  const [MEANS, CLASSES] = ['least-squares', 'classification'].map((name) =>
    TREES.find(({ family }) => family === name),
  )
  const trained = (column) =>
    train(
      tableOf(column, 400, 3, (x) => 4 * x - 2),
      column.options,
    )
  async function heard(model, rows) {
    const notes = []
    return { local: await recalibrate(model, rows, { onWarning: (note) => notes.push(note) }), notes: notes.join('\n') }
  }

  test('a few events fix only the level, and none fix nothing', async () => {
    const model = await trained(CLASSES)
    const rows = simulate(200, 4, (_, i) => ({ x: i % 2, y: i < 10 ? 'yes' : 'no' }))
    const { local, notes } = await heard(model, rows)
    expect([local.training.recalibration.slope, notes]).toEqual([1, expect.stringMatching(/only the level.*are 10/)])
    expect((await evaluate(local, rows)).observedOverExpected).toBeCloseTo(1, 6)
    await expect(recalibrate(model, rows.slice(10))).rejects.toThrow('fewer than two')
  })

  test('a model that ranks the rows backwards is refused', async () => {
    const rows = tableOf(MEANS, 200, 5, (x) => -x)
    await expect(recalibrate(await trained(MEANS), rows)).rejects.toThrow('do not rise with the predictions')
  })

  test("a treatment's effects stay", async () => {
    const trial = (seed, scale) =>
      simulate(300, seed, (r, i) => ({ x: r.uniform(), arm: 'ab'[i % 2], y: scale * (3 * (i % 2) + r.normal()) }))
    const model = await train(trial(6, 1), { target: 'y', treatment: 'arm' })
    const { local, notes } = await heard(model, trial(7, 5))
    const [before, now] = [model, local].map((own) => loadModel(own).predict({ x: 0.5, arm: 'a' }).effects.b)
    expect([now, notes]).toEqual([expect.closeTo(before, 8), expect.stringContaining("treatment's effects")])
  })

  test("prediction intervals take the new spread, and a class's limits are refused", async () => {
    const wide = (seed) => simulate(2000, seed, (r, i) => ({ x: i % 2, y: 4 * (i % 2) + 3 * r.normal() }))
    const predictor = loadModel(await recalibrate(await trained(MEANS), wide(8)))
    const covered = wide(9).map((row) => {
      const { lower, upper } = predictor.predict(row, { level: 0.9 }).interval
      return lower <= row.y && row.y <= upper
    })
    expect(Math.abs(average(covered) - 0.9)).toBeLessThan(0.025)
    const { local, notes } = await heard(
      await trained(CLASSES),
      tableOf(CLASSES, 400, 10, (x) => x),
    )
    expect(notes).toContain('has none')
    expect(() => loadModel(local).predict({ x: 1 }, { level: 0.9 })).toThrow('recalibrated')
  })
})

test('the command writes a model whose drift is judged by the new rows', () => {
  const { write, ok, run } = scratch()
  const table = (seed, from) =>
    toCsv(simulate(600, seed, (r) => r.normal() + from).map((x) => ({ x, y: 2 * Math.sign(x) + 7 * from })))
  ok(write('old.csv', table(1, 0)), '--target', 'y', '--out', 'old.json')
  write('new.csv', table(2, 1))
  expect(run(['recalibrate', 'old.json', 'new.csv']).stderr).toContain('--out')
  expect(ok('recalibrate', 'old.json', 'new.csv', '--out', 'new.json')).toMatch(
    /new prediction = 1\S* × old \+ (7|6\.9)/,
  )
  expect(ok('show', 'new.json')).toMatch(/predicts (5|4\.9).*\n.*predicts (9|8\.9)/)
  write('later.csv', table(3, 1))
  expect(['old.json', 'new.json'].map((model) => run(['drift', model, 'later.csv']).status > 0)).toEqual([true, false])
})
