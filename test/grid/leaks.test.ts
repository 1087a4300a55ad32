/** What makes held-out rows too easy is named, in every family and learner, and nothing else is. All data is simulated. */
import { compare, train } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { noise, simulate } from '../support/simulate.js'
import { COLUMNS, fit, TREES } from './columns.js'

const CODES = ['shared_subject', 'changes_with_date', 'gives_response_away']
const leaksOf = ({ training }) => training.findings.filter(({ code }) => CODES.includes(code))
const found = async (column, rows, options) => leaksOf((await fit(column, rows, options)).model)
const naming = (code, cure) => [{ code, message: expect.stringContaining(cure) }]
const dateOf = (day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10)

const PREDICTING = COLUMNS.filter(({ family }) => family !== 'propensity')
const [MEANS, CLASSES, TIMES] = ['least-squares', 'classification', 'survival'].map((name) =>
  TREES.find(({ family }) => family === name),
)

/** A subject's height tells nothing, but it tells the subject apart. */
const visits = (column, name, subjects = 20, each = 30) =>
  simulate(subjects, 1, (r, k) => {
    const [height, effect] = [r.uniform(), k % 2 ? 2 : -2]
    return Array.from({ length: each }, () => ({ [name]: `s${k}`, height, ...column.respond(r, effect) }))
  }).flat()

const rising = (column, name, written = dateOf) =>
  simulate(450, 2, (r, day) => ({ [name]: written(day), x: r.uniform(), ...column.respond(r, day / 150 - 1.5) }))

describe.each(PREDICTING)('$name', { tags: 'slow' }, (column) => {
  test('rows that share an excluded subject', async () => {
    const { model } = await fit(column, visits(column, 'who', 12, 70), { exclude: 'who' })
    // A tree that has not learned the subjects is not flattered by them.
    expect(leaksOf(model)).toEqual(model.inputs.length > 0 ? naming('shared_subject', '--group who') : [])
  })

  test('a response that moves with a date', async () =>
    expect(await found(column, rising(column, 'seen'))).toEqual(naming('changes_with_date', '--order seen')))

  test('dates and sites that do not matter', async () => {
    const rows = simulate(300, 3, (r, i) => {
      const x = r.uniform()
      return { seen: dateOf(i), patient: `p${i >> 2}`, x, ...noise(r, 1), ...column.respond(r, 3 * x - 1.5) }
    })
    const { model } = await fit(column, rows, { exclude: 'patient' })
    expect([leaksOf(model), model.training.checks]).toEqual([[], CODES])
  })
})

test.each(TREES.filter(({ family }) => family !== 'propensity'))(
  '$family: a predictor made from the response',
  async (column) => {
    const rows = simulate(200, 4, (r) => {
      const own = column.respond(r, r.normal())
      const secret = own.time2 ? own.y + own.y2 : column.family === 'restricted-mean' ? own.time : own.y
      return { ...noise(r, 2), 'paid out': typeof secret === 'string' ? `was ${secret}` : Math.exp(secret), ...own }
    })
    expect(await found(column, rows, { maxDepth: 2 })).toEqual(naming('gives_response_away', '--exclude "paid out"'))
  },
)

test('a cause of death that only the dead have, and a time that is copied, give survival away', async () => {
  const cohort = (more) =>
    simulate(200, 5, (r) => {
      const own = TIMES.respond(r, 0.5)
      return { ...noise(r, 2), ...own, later: more(own, r) }
    })
  for (const more of [({ y }, r) => (y ? r.pick(['heart', 'cancer']) : null), ({ time }) => 365 * time])
    expect(await found(TIMES, cohort(more))).toEqual(naming('gives_response_away', '--exclude later'))
})

test('two related columns that nearly give away one of two classes are both named', async () => {
  const rows = simulate(600, 7, (r, i) => {
    const spent = i % 3 && r.uniform() < 0.98 ? r.exponential() : 0
    return { ...noise(r, 2), spent, share: spent * r.uniform(), y: i % 3 ? 'yes' : 'no' }
  })
  expect(await found(CLASSES, rows)).toEqual([
    expect.objectContaining({ message: expect.stringMatching(/--exclude s\w+,s/) }),
  ])
})

test('a subject that is a predictor is known by its name, or by a measurement that never changes within it', async () => {
  for (const name of ['Patient No', 'chick'])
    expect(await found(MEANS, visits(MEANS, name))).toEqual(naming('shared_subject', name))
})

test('an excluded rounding of the response is no subject, and a year of birth is no date', async () => {
  const rows = simulate(400, 6, (r) => {
    const birth_year = 1940 + Math.floor(60 * r.uniform())
    const y = birth_year / 10 + r.normal()
    return { birth_year, u: r.uniform(), band: Math.round(3 * y), y }
  })
  expect(await found(MEANS, rows, { exclude: 'band' })).toEqual([])
})

test('a year is a date, even when it is excluded', async () => {
  const rows = rising(CLASSES, 'year', (day) => 2010 + Math.floor(day / 50))
  expect(await found(CLASSES, rows, { exclude: 'year' })).toEqual(naming('changes_with_date', '--order year'))
})

test('the cure ends the check', async () => {
  const checksOf = async (rows, options) => (await train(rows, { target: 'y', ...options })).training.checks
  expect(await checksOf(visits(MEANS, 'who'), { group: 'who' })).not.toContain('shared_subject')
  expect(await checksOf(rising(MEANS, 'seen'), { order: 'seen' })).not.toContain('changes_with_date')
})

test('compare warns too', { tags: 'slow' }, async () => {
  const heard = []
  await compare(visits(MEANS, 'who'), { target: 'y', exclude: 'who', onWarning: (message) => heard.push(message) })
  expect(heard).toEqual([expect.stringContaining('--group who')])
})

test('a large table is judged on a sample of whole subjects', { tags: 'slow' }, async () => {
  const rows = visits(MEANS, 'id', 1500, 10)
  expect(await found(MEANS, rows, { exclude: 'id', ensemble: 'forest', trees: 20 })).toEqual(
    naming('shared_subject', 'in a sample of 10000 rows'),
  )
})
