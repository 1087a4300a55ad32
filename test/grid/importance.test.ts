/** Importance scores of every family, under weights, groups and unequal variances. All data is simulated. */
import { importance } from 'guide-trees'
import { expect, test } from 'vitest'
import { simulate } from '../support/simulate.js'
import { TREES } from './columns.js'
import { EFFECTS, NULLS } from './importance-designs.js'
import { expectRareThroughout, MOST_REJECTED, runsOr } from './rates.js'

const suits = ({ definition }, { options }) => !options.weight || definition.roles.weights

async function scoresOf(column, design, run) {
  const rows = design.table(column, 1000 * TREES.indexOf(column) + run)
  const options = { ...column.options, ...design.options, permutations: 59, alpha: 0.05, seed: run }
  return (await importance(rows, options)).scores
}

test.each(['permutation', 'satterthwaite'])('%s: groups that all differ in size are permuted', async (threshold) => {
  const rows = simulate(20, 1, (r, g) =>
    Array.from({ length: g + 1 }, () => {
      const x = r.normal()
      return { g, x, z: r.normal(), y: 10 * x + r.normal() }
    }),
  ).flat()
  const { scores } = await importance(rows, { target: 'y', group: 'g', threshold, permutations: 100 })
  expect(scores.filter(({ important }) => important)).toMatchObject([{ variable: 'x' }])
  expect(scores[0].score).toBeGreaterThan(10)
})

test('where nothing matters, a variable is seldom called important', { tags: 'slow', timeout: 0 }, async () => {
  const cells = []
  for (const column of TREES)
    for (const [design, own] of Object.entries(NULLS).filter(([, own]) => suits(column, own))) {
      const outcomes = []
      for (let run = 1; run <= runsOr(5); run++)
        outcomes.push((await scoresOf(column, own, run)).some(({ important }) => important))
      cells.push({ column: column.family, design, outcomes })
    }
  expectRareThroughout(cells, MOST_REJECTED, 'a variable is called important')
})

test.each(TREES)('$family: the variable that matters comes first', { tags: 'slow' }, async (column) => {
  for (const [design, own] of Object.entries(EFFECTS).filter(([, own]) => suits(column, own)))
    expect.soft((await scoresOf(column, own, 1))[0], design).toMatchObject({ variable: own.variable, important: true })
})
