// Before a column can judge a situation, it must give back a plain step in the effect.
import { expect, test } from 'vitest'
import { average, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

test.each(COLUMNS)('$name recovers a step from -1 to 1', async (column) => {
  const rows = simulate(600, 1, (r, i) => ({ x: i % 2, ...column.respond(r, i % 2 ? 1 : -1) }))
  const { model } = await fit(column, rows)
  const effects = column.effects(model, rows)
  for (const x of [0, 1])
    expect(Math.abs(average(effects.filter((_, i) => rows[i].x === x)) - (2 * x - 1))).toBeLessThan(0.45)
})
