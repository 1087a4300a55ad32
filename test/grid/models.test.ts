// Every family, in every learner, in every situation with a known answer.
import { describe, expect, test } from 'vitest'
import { average, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'
import { SITUATIONS, tablesOf } from './situations.js'

/** The parts whose effect the model misses. */
function misses(situation, column, model, { truths, fresh }) {
  const effects = column.effects(model, fresh)
  return [...new Set(truths.map(({ part }) => part))].flatMap((part) => {
    const [found, truth] = [effects, truths.map(({ effect }) => effect)].map((all) =>
      column.pool(all.filter((_, i) => truths[i].part === part)),
    )
    const { tolerance } = situation
    const allowed = typeof tolerance === 'number' ? tolerance : tolerance(column, truth)
    return Math.abs(found - truth) <= allowed ? [] : [`${part}: ${found.toFixed(2)} for ${truth.toFixed(2)}`]
  })
}

async function check(situation, column) {
  const tables = tablesOf(situation, column, Number(process.env.GRID_SEED ?? 1))
  // These refit a line or a curve at every cut, and only need a few levels here.
  const shallow = (column.learner === 'linear' || column.family === 'longitudinal') && { maxDepth: 3, folds: 5 }
  const { model, warnings } = await fit(column, tables.rows, { ...situation.options, ...shallow })
  if (situation.options?.weight && !column.definition.roles.weights)
    expect(warnings).toContainEqual(expect.stringContaining('all other rows count equally'))
  else expect(misses(situation, column, model, tables).join('; ')).toBe('')
}

/** Of the cells, every twentieth is quick. The rows are staggered, so that each column has its turn. */
const STRIDE = 20

describe.each(Object.entries(SITUATIONS).map((entry, row) => [...entry, row]))('%s', (_, situation, row) => {
  for (const [k, column] of COLUMNS.entries()) {
    const quick = (k + 3 * row) % STRIDE === 0 && situation.rows <= 2000
    if (situation.applies?.(column) ?? true)
      test(column.name, { tags: quick ? [] : ['slow'] }, () => check(situation, column))
  }
})

test.each(COLUMNS.filter(({ family, learner }) => family === 'least-squares' && learner !== 'linear'))(
  '$name: one wild response leaves other means apart',
  async (column) => {
    const rows = simulate(600, 1, (r, i) => ({ x: i % 3, y: i === 2 ? 999_999_999 : 1010 + 4 * (i % 3) + r.normal() }))
    const unpruned = { forest: {}, boosting: { prune: 'none', trees: 600 } }[column.learner] ?? { prune: 'none' }
    const { model } = await fit(column, rows, unpruned)
    expect(column.effects(model, [{ x: 0 }, { x: 1 }])).toEqual([expect.closeTo(1010, 0), expect.closeTo(1014, 0)])
  },
)

test('a survival forest keeps most of a hazard ratio of 7.4 in 7% of rows', { tags: 'slow' }, async () => {
  const column = COLUMNS.find(({ name }) => name === 'survival, forest')
  const ratios = []
  for (let seed = 1; seed <= 4; seed++) {
    const { rows, truths, fresh } = tablesOf(SITUATIONS['a flag that is 1 in 7% of rows'], column, seed)
    const effects = column.effects((await fit(column, rows)).model, fresh)
    const [high, low] = [true, false].map((part) => average(effects.filter((_, i) => truths[i].part === part)))
    ratios.push(Math.exp(high - low))
  }
  expect(average(ratios)).toBeGreaterThan(5)
})
