/** The opening figure is not flattered by tuning, and its interval holds the truth. All data is simulated. */
import { evaluate } from 'guide-trees'
import { expect, test } from 'vitest'
import { skillOf } from '../../trainer/fit/validation/skill.js'
import { average, noise, simulate } from '../support/simulate.js'
import { COLUMNS, fit } from './columns.js'

const MEASURED = COLUMNS.filter(
  ({ definition, family, learner }) => !definition.lossOnly && family !== 'propensity' && learner !== 'bagging',
)

async function runs(count, run) {
  const results = []
  for (let seed = 1; seed <= count; seed++) results.push(await run(seed))
  return results
}

test.each(MEASURED)('$name: 80 rows of noise score no better than chance', { tags: 'slow' }, async (column) => {
  const results = await runs(16, async (seed) => {
    const rows = simulate(80, seed, (r) => ({ ...noise(r, 4), ...column.respond(r, 0) }))
    const { training } = (await fit(column, rows, column.learner === 'forest' ? { trees: 30 } : {})).model
    const { value, chance } = skillOf(training.heldOut)
    return { gain: value - chance, told: training.findings.some(({ code }) => /no_signal|root_only/.test(code)) }
  })
  // One run's concordance has an SD of 0.07, so this is 2.5 standard errors of the mean.
  expect(average(results.map(({ gain }) => gain))).toBeLessThan(0.045)
  expect(average(results.map(({ told }) => told))).toBeGreaterThan(0.8)
})

const named = (...names) => MEASURED.filter(({ name }) => names.includes(name))

test.each(named('least-squares, constant', 'classification, boosting', 'survival, forest', 'poisson, boosting'))(
  "$name: the interval holds the model's figure on new rows",
  { tags: 'slow' },
  async (column) => {
    const table = (count, seed) =>
      simulate(count, seed, (r) => {
        const x = r.uniform()
        return { x, ...noise(r, 2), ...column.respond(r, x > 0.5 ? 0.7 : -0.7) }
      })
    const fresh = table(3000, 99)
    const results = await runs(25, async (seed) => {
      const { model } = await fit(column, table(250, seed))
      const { key, low, high } = skillOf(model.training.heldOut)
      const truth = (await evaluate(model, fresh))[key]
      return { covers: low <= truth && truth <= high, width: high - low }
    })
    expect(average(results.map(({ covers }) => covers))).toBeGreaterThanOrEqual(0.8)
    expect(average(results.map(({ width }) => width))).toBeLessThan(0.35)
  },
)

test("with plenty of rows, the error rate's interval is Wilson's", async () => {
  const rows = simulate(2000, 1, (r, i) => ({ x: i % 2, y: (i % 2 === 0) === r.uniform() < 0.8 ? 'a' : 'b' }))
  const { errorRate, intervals } = (await fit(named('classification, constant')[0], rows)).model.training.heldOut
  const wilson = 2 * 1.96 * Math.sqrt((errorRate * (1 - errorRate)) / 2000)
  expect(Math.abs((intervals.errorRate[1] - intervals.errorRate[0]) / wilson - 1)).toBeLessThan(0.3)
})

test('one wild response does not hide a plain signal', async () => {
  const rows = simulate(200, 3, (r, i) => ({ x: i % 2, y: i === 7 ? 30 : 4 * (i % 2) + r.normal() / 2 }))
  const { findings } = (await fit(named('least-squares, boosting')[0], rows)).model.training
  expect(findings.map(({ code }) => code)).not.toContain('no_signal')
})

test('a weak signal is no finding in many rows, and the same signal is one in few', async () => {
  const [column] = named('least-squares, boosting')
  const codes = async (count) => {
    const rows = simulate(count, 2, (r, i) => ({ x: i % 2, y: 0.19 * (i % 2) + r.normal() }))
    return (await fit(column, rows)).model.training.findings.map(({ code }) => code)
  }
  expect([await codes(100), await codes(9000)]).toEqual([['no_signal'], []])
})
