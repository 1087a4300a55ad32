/** With `order`, no figure comes from a model that has seen later rows. All data is simulated. */
import { compare, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { skillOf } from '../../trainer/fit/validation/skill.js'
import { assignFolds, splitFold, testSample } from '../../trainer/problem/design/folds.js'
import { simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

const ROWS = Int32Array.from({ length: 240 }, (_, i) => i)
const DAYS = Float64Array.from(simulate(240, 1, (r) => Math.floor(60 * r.uniform())))
const splitsOf = (design) => {
  const folds = assignFolds(ROWS, design, 4, Math.random)
  return Array.from({ length: folds.count }, (_, fold) => splitFold(ROWS, folds, fold))
}
const daysOf = (rows) => Array.from(rows, (row) => DAYS[row])

describe('folds', () => {
  test('hold out each of the later two thirds of the rows once, after all the rows that are trained on', () => {
    const splits = splitsOf({ order: DAYS })
    for (const { kept, held } of splits) expect(Math.max(...daysOf(kept))).toBeLessThan(Math.min(...daysOf(held)))
    const held = splits.flatMap((split) => [...split.held])
    expect([splits.length, new Set(held).size]).toEqual([4, held.length])
    expect(Math.abs(held.length - 160)).toBeLessThan(8)
  })

  test.each([
    ['a panel', (row) => row % 12],
    ['subjects who come and go', (row) => Math.floor(DAYS[row] / 3) + 20 * (row % 2)],
  ])('hold out new groups in %s', (_, groupOf) => {
    const groups = ROWS.map(groupOf)
    const splits = splitsOf({ order: DAYS, groups })
    expect(splits).toHaveLength(4)
    for (const { kept, held } of splits) {
      expect(Math.max(...daysOf(kept))).toBeLessThan(Math.min(...daysOf(held)))
      expect([...held].filter((row) => kept.some((other) => groups[other] === groups[row]))).toEqual([])
    }
  })

  test('with two dates, hold out the second', () => {
    const order = Float64Array.from(ROWS, (row) => Number(row >= 200))
    expect(splitsOf({ order })).toEqual([{ kept: ROWS.slice(0, 200), held: ROWS.slice(200) }])
    expect(testSample(ROWS, { order }, 0.05, Math.random)).toEqual(ROWS.slice(200))
  })
})

/** The effect changes sign at the start of every fold, so the latest rows that a model knows always mislead it. */
const seesaw = (column, count) =>
  simulate(count, 2, (r, day) => ({
    day,
    x: r.uniform(),
    ...column.respond(r, Math.floor((6 * day) / count) % 2 ? 1.5 : -1.5),
  }))

const PREDICTING = COLUMNS.filter(({ family }) => family !== 'propensity')
const lossOf = ({ pruning }) => Math.min(...pruning.map(({ loss }) => loss))

test.each(PREDICTING)('$name: a pattern that does not last earns nothing', { tags: 'slow' }, async (column) => {
  const rows = seesaw(column, 600)
  const [mixed, later] = await Promise.all([{}, { order: 'day' }].map((options) => fit(column, rows, options)))
  const [one, other] = [mixed, later].map(({ model }) => skillOf(model.training.heldOut))
  if (!one) return expect(lossOf(later.model.training)).toBeGreaterThan(1.5 * lossOf(mixed.model.training))
  expect(one.value - one.chance).toBeGreaterThan(0.1)
  expect(other.value - other.chance).toBeLessThan(0.06)
})

test.each(PREDICTING)('$name: a pattern that lasts is kept', { tags: 'slow' }, async (column) => {
  const rows = simulate(600, 3, (r, day) => ({ day, x: day % 2, ...column.respond(r, day % 2 ? 1 : -1) }))
  const { model } = await fit(column, rows, { order: 'day' })
  const effects = [0, 1].map((x) =>
    column.pool(
      column.effects(
        model,
        rows.map(({ day }) => ({ day, x })),
      ),
    ),
  )
  expect(Math.abs(effects[1] - effects[0] - 2)).toBeLessThan(0.8)
  expect(model.training.findings.map(({ code }) => code)).not.toContain('no_signal')
})

const AMOUNTS = COLUMNS.filter(({ family, learner }) => family === 'least-squares' && learner !== 'linear')

test.each(AMOUNTS)('$name: the error and the intervals are those of later rows', async (column) => {
  // Each year has a level of its own, with an SD of 3, so no model can have an RMSE under √10 in a new year.
  const levels = [0, 3, -3, 4, -2, -4, 3, 1, -3, 4, -4, 2]
  const rows = simulate(360, 4, (r, i) => ({ year: Math.floor(i / 30), y: levels[Math.floor(i / 30)] + r.normal() }))
  const { model } = await fit(column, rows, { order: 'year', ...(column.options.trees && { trees: 10 }) })
  expect(model.training.heldOut.rmse).toBeGreaterThan(3)
  const { lower, upper } = loadModel(model).predict({ year: 12 }, { level: 0.9 }).interval
  expect(upper - lower).toBeGreaterThan(7)
})

test('compare holds out later rows too', { tags: 'slow' }, async () => {
  const rows = seesaw(AMOUNTS[0], 300)
  const best = async (options) => {
    const { models, ordered } = await compare(rows, { target: 'y', threads: 1, ...options })
    return [ordered, Math.min(...models.map(({ measures }) => measures.rmse))]
  }
  expect(await best({})).toEqual([undefined, expect.closeTo(1.1, 0)])
  const [ordered, rmse] = await best({ order: 'day' })
  expect([ordered, rmse > 1.7]).toEqual([true, true])
})

describe('awkward tables', () => {
  const learners = [{}, { ensemble: 'forest', trees: 10 }, { ensemble: 'boosting' }]

  test.each(learners)('a class that appears late is predicted (%o)', async (options) => {
    const rows = simulate(150, 5, (r, day) => {
      const x = day < 90 ? day % 2 : day % 3
      return { day, x, u: r.uniform(), y: 'abc'[x] }
    })
    const model = await train(rows, { target: 'y', order: 'day', role: { day: 'x' }, ...options })
    expect(loadModel(model).predict({ x: 2, u: 0.5 }).prediction).toBe('c')
    expect(model.training.heldOut.errorRate).toBeGreaterThan(0)
  })

  test('an arm that appears late has its effect', async () => {
    const rows = simulate(300, 6, (r, day) => {
      const arm = 'abc'[day < 160 ? day % 2 : day % 3]
      return { day, arm, u: r.uniform(), y: 5 * (arm === 'c') + r.normal() }
    })
    const predictor = loadModel(await train(rows, { target: 'y', treatment: 'arm', order: 'day' }))
    const [a, c] = ['a', 'c'].map((arm) => predictor.predict({ day: 299, u: 0.5, arm }).prediction)
    expect(c - a).toBeCloseTo(5, 0)
  })

  test('a missing date, a single date and the response as the order are each named', async () => {
    const rows = simulate(60, 7, (r, i) => ({ day: i < 3 ? null : i, same: 1, y: r.normal() }))
    const heard = []
    await train(rows, { target: 'y', order: 'day', onWarning: (message) => heard.push(message) })
    expect(heard).toContainEqual(expect.stringContaining('"day" is missing in 3 rows'))
    await expect(train(rows, { target: 'y', order: 'same' })).rejects.toThrow('"same" does not vary')
    await expect(train(rows, { target: 'y', order: 'y' })).rejects.toThrow('is part of the response')
  })
})
