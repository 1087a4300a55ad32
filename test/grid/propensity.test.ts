/** The average effect in observational studies, where it is known. All data is simulated. */
import { train } from 'guide-trees'
import { expect, test } from 'vitest'
import { average } from '../support/simulate.js'
import { STUDIES } from './propensity-designs.js'
import { expectRare, expectRareThroughout, MOST_MISSED, runsOr } from './rates.js'

/** The intervals of a study's runs, less those runs that give none. */
async function intervalsOf({ table, options }, runs: number) {
  const intervals = []
  for (let seed = 1; seed <= runs; seed++) {
    const model = await train(table(seed), { family: 'propensity', target: 'y', treatment: 'arm', ...options })
    intervals.push(model.training.averageEffects?.at(-1).interval)
  }
  return intervals.filter(Boolean)
}

const misses = (intervals, truth) => intervals.map(([lower, upper]) => truth < lower || truth > upper)

test.each(['confounding by a product', 'forty treated groups'])('%s: the interval covers', async (name) => {
  const intervals = await intervalsOf(STUDIES[name], 8)
  expectRare(misses(intervals, 1), MOST_MISSED, name)
  expect(average(intervals.map(([lower, upper]) => upper - lower))).toBeLessThan(1.3)
})

test('95% intervals cover the average effect', { tags: 'slow', timeout: 0 }, async () => {
  const cells = []
  for (const [design, study] of Object.entries(STUDIES)) {
    const intervals = await intervalsOf(study, runsOr(25))
    expect(intervals.length, design).toBeGreaterThan(runsOr(25) / 2)
    cells.push({ column: 'propensity', design, outcomes: misses(intervals, study.truth) })
  }
  expectRareThroughout(cells, MOST_MISSED, 'the interval misses')
})
