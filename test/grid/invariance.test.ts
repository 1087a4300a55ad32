// What must not change the answer, in any family or learner. The data are simulated.
import { describe, expect, test } from 'vitest'
import { noise, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

const tableOf = (column, count) =>
  simulate(count, 1, (r, i) => {
    const [x, kind] = [r.normal(), r.pick('abcde')]
    const effect = (x > 0.3 ? 1.5 : -1) + ('bd'.includes(kind) ? 0.8 : 0)
    return { x, kind, ...noise(r, 1), w: 0.2 + r.uniform(), n: i % 3, ...column.respond(r, effect) }
  })

/** A small fit is enough to show a difference. */
const briefly = ({ learner, family }) => ({
  ...(['forest', 'bagging', 'boosting'].includes(learner) && { trees: 5 }),
  ...(learner !== 'forest' && family !== 'propensity' && { folds: 3, maxDepth: 2 }),
})

async function effectsOf(column, rows, options = {}, asked = rows) {
  const exclude = ['w', 'n'].filter((name) => !Object.values(options).includes(name))
  const { model } = await fit(column, rows, { ...briefly(column), exclude, ...options })
  const effects = column.effects(model, asked)
  expect(new Set(effects).size).toBeGreaterThan(1)
  return effects
}

const near = (effects, digits = 6) => effects.map((effect) => expect.closeTo(effect, digits))

describe.each(COLUMNS)('$name', (column) => {
  // No column has more values than bins, even with the ignored rows below, which would move their edges a little.
  const rows = tableOf(column, 220)
  const changed = (change) => rows.map((row) => ({ ...row, ...change(row) }))

  test("a predictor's units change nothing", { tags: 'slow' }, async () => {
    const expected = near(await effectsOf(column, rows), 4)
    for (const recode of [(x) => 2 ** 30 + 2 ** 20 * x, (x) => 2 ** -30 * x])
      expect(
        await effectsOf(
          column,
          changed(({ x }) => ({ x: recode(x) })),
        ),
      ).toEqual(expected)
  })

  test('the scale of the weights changes nothing', async () => {
    const [small, large] = [2 ** -20, 2 ** 20].map((scale) => changed(({ w }) => ({ w: scale * w })))
    expect(await effectsOf(column, large, { weight: 'w' })).toEqual(
      near(await effectsOf(column, small, { weight: 'w' })),
    )
  })

  test('counts give the model of the expanded table', async () => {
    const expanded = rows.flatMap((row) => Array(row.n).fill(row))
    expect(await effectsOf(column, rows, { count: 'n' })).toEqual(await effectsOf(column, expanded, {}, rows))
  })

  test('rows of weight zero change nothing', { tags: 'slow' }, async () => {
    const ignored = tableOf(column, 250)
      .slice(220)
      .map((row) => ({ ...row, x: -row.x, w: 0 }))
    expect(await effectsOf(column, [...rows, ...ignored], { weight: 'w' }, rows)).toEqual(
      near(await effectsOf(column, rows, { weight: 'w' })),
    )
  })

  if (column.definition.roles.response === 'number')
    test("the response's units change nothing", async () => {
      const effects = await effectsOf(
        column,
        changed(({ y }) => ({ y: 1e6 * y + 1e8 })),
      )
      expect(effects.map((effect) => (effect - 1e8) / 1e6)).toEqual(near(await effectsOf(column, rows), 2))
    })
})
