// What the page for training makes of messages and answers, without a browser.
import { describe, expect, test } from 'vitest'
import { curesIn } from '../../app/choices/cures.js'
import { GOALS, toGoal, toLearner } from '../../app/choices/goals.js'
import { asText, changed, SPECS, within } from '../../app/choices/settings.js'
import { flagOf } from '../../trainer/options/spec.js'

const columns = ['age', 'days', 'patient id', 'seen.on', 'a, b']
const cures = (message, settings = {}) =>
  curesIn(message, {
    specs: SPECS,
    settings,
    columns,
    valuesFor: (name) => (name === 'event' || name === 'competing' ? ['0', '1', '2'] : undefined),
  })

describe('a flag in a message', () => {
  test.each([
    ['if it is meant for new ones, add --group "patient id"', [{ group: 'patient id' }]],
    ['add --order seen.on.', [{ order: 'seen.on' }]],
    ['leave it out with --exclude age,days', [{ exclude: ['age', 'days'] }]],
    ['leave them out with --exclude "patient id",age,"a, b"', [{ exclude: ['patient id', 'age', 'a, b'] }]],
    ['give --event 1 --competing 2, or --leaves 3', [{ event: '1', competing: ['2'] }, { leaves: 3 }]],
    [
      '--node-model kaplan-meier does, with no arms and no --treatment',
      [{ nodeModel: 'kaplan-meier', treatment: undefined }],
    ],
    ['"age" holds text; name it in --exclude', [{ exclude: ['age'] }]],
  ])('becomes a change: %s', (message, changes) => {
    expect(cures(message).ready.map(({ change }) => change)).toStrictEqual(changes)
  })

  test('adds to a list that is already set', () => {
    expect(cures('use --exclude age', { exclude: ['days'] }).ready[0].change).toEqual({ exclude: ['days', 'age'] })
  })

  test('is left open if what follows is no value of it', () => {
    expect(cures('try a larger --min-node, or --group for repeats')).toMatchObject({
      ready: [],
      open: ['minNode', 'group'],
    })
  })

  test('is left open if its value is only an example', () => {
    expect(cures('list the codes, as in --event 1 --competing 2')).toMatchObject({
      ready: [],
      open: ['event', 'competing'],
    })
  })

  test("is ignored within the user's text", () => {
    expect(cures('the column "x --leaves 2" is odd')).toMatchObject({ ready: [], open: [] })
  })

  test('gets a control, whichever option it is', () => {
    const without = Object.keys(SPECS).filter((name) => {
      const { ready, open } = cures(`see ${flagOf(name)}.`)
      return !open.includes(name) && !ready[0]?.change[name]
    })
    expect(without).toEqual([])
  })
})

test('a list is read back from the text of its control', () => {
  expect(SPECS.exclude.fromText(asText(columns))).toEqual(columns)
})

test('the time followed does not become a predictor when the goal changes', () => {
  const before = { family: 'survival', target: 'age', time: 'days', competing: ['2'] }
  expect(changed(before, toGoal(GOALS[0], before))).toEqual({
    family: 'classification',
    target: 'age',
    exclude: ['days'],
  })
})

test("a tree's options do not follow the user to boosting", () => {
  expect(changed({ target: 'age', leaves: 8, group: 'days' }, toLearner('boosting'))).toEqual({
    target: 'age',
    group: 'days',
    ensemble: 'boosting',
  })
})

test('choices that name columns of another file do not apply', () => {
  const settings = { target: 'age', order: 'gone', exclude: ['days', 'gone'], leaves: 3 }
  expect(within(settings, new Set(columns))).toEqual({ target: 'age', exclude: ['days'], leaves: 3 })
})
