/** Every family that takes a treatment, in trials whose effect is known. All data is simulated. */
import { expect, test } from 'vitest'
import { average } from '../support/simulate.js'
import { fit } from './columns.js'
import { expectRare, expectRareThroughout, MOST_MISSED, MOST_REJECTED, runsOr } from './rates.js'
import { DESIGNS, TREATED, trial } from './trials.js'

const columnOf = (name: string) => TREATED.find(({ family }) => family === name)

/** What the root says in each run. Each family has seeds of its own, so that their runs can be pooled. */
async function roots(column, design, runs: number, effect?: (x: number) => number, more = {}) {
  const trainings = []
  for (let run = 1; run <= runs; run++) {
    const { rows, options } = trial(column, design, 1000 * TREATED.indexOf(column) + run, effect)
    trainings.push((await fit(column, rows, { ...options, maxDepth: 0, prune: 'none', ...more })).model.training)
  }
  return {
    varies: trainings.map(({ heterogeneity }) => heterogeneity.p < 0.05),
    notProportional: trainings.flatMap(({ proportionality }) => (proportionality ? [proportionality.p < 0.05] : [])),
    excludesZero: trainings.flatMap(({ nodes: [{ effects }] }) =>
      effects[0]?.interval ? [effects[0].interval[0] > 0 || effects[0].interval[1] < 0] : [],
    ),
  }
}

test.each([
  ['least-squares', '1:4 allocation and unequal variances'],
  ['least-squares', 'repeated measures'],
])('%s with %s: an effect that is the same for all is seldom said to vary', async (family, design) => {
  const { varies } = await roots(columnOf(family), DESIGNS[design], 20, () => 0.5)
  expectRare(varies, MOST_REJECTED, design)
})

test('with no effect, tests hold their level and intervals cover', { tags: 'slow', timeout: 0 }, async () => {
  const cells = []
  for (const column of TREATED)
    for (const [design, own] of Object.entries(DESIGNS))
      cells.push({ column: column.family, design, own, ...(await roots(column, own, runsOr(12))) })
  const of = (field: string, among = cells) => among.map((cell) => ({ ...cell, outcomes: cell[field] }))
  expectRareThroughout(of('varies'), MOST_REJECTED, 'the effect is said to vary')
  expectRareThroughout(of('excludesZero'), MOST_MISSED, "the effect's interval misses")
  // An effect that differs between centres makes the arms' hazards converge.
  const proportional = cells.filter(({ own }) => !own.slopes)
  expectRareThroughout(of('notProportional', proportional), MOST_REJECTED, 'hazards are said not to be proportional')
})

test.each(TREATED)('$family: a large step in the effect is found', { tags: 'slow' }, async (column) => {
  for (const design of ['equal arms', 'weights and groups']) {
    const { varies } = await roots(column, DESIGNS[design], 8, (x) => (x > 0 ? 2.5 : -2.5))
    expect(average(varies), design).toBeGreaterThan(0.5)
  }
})
