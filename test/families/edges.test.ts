// Edge cases of the families whose split cost is a sum of parts. The data are simulated.
import { train } from 'guide-trees'
import { expect, test } from 'vitest'
import { parseJob } from '../../trainer/guide/job.js'
import { simulate, splitVariables } from '../support/simulate.js'

const STUMP = { prune: 'none', maxDepth: 1, threads: 1 }

test('longitudinal data may have one segment', async () => {
  const rows = simulate(60, 1, (r, i) => ({ x: i, a: 4 * +(i < 30) + r.normal(), b: r.normal(), s: 1, t: 2 }))
  const model = await train(rows, { target: ['a', 'b'], time: ['s', 't'], segments: 1, ...STUMP })
  expect(splitVariables(model)).toEqual(['x'])
})

test('kaplan-meier leaves may have all their events at one time', async () => {
  const rows = simulate(80, 1, (_, i) => ({
    x: i,
    died: +(i < 40 || i % 4 === 0),
    days: i < 40 || i % 4 === 0 ? 5 : 9,
  }))
  const model = await train(rows, { target: 'died', time: 'days', nodeModel: 'kaplan-meier', ...STUMP })
  expect(splitVariables(model)).toEqual(['x'])
})

test('a missing response takes the sign that a batch file asks for', async () => {
  // A third of the rows each are low, high and missing. The sign of the missing rows decides which flag tells all.
  const rows = simulate(90, 1, (r, i) => ({
    low: +(i % 3 === 0),
    high: +(i % 3 === 1),
    a: [-1, 1, null][i % 3],
    b: r.normal(),
  }))
  const rootFor = async (answer) => {
    const batch = `GUIDE
      1 (1=model fitting, 2=importance or DIF scoring, 3=data conversion)
      "job.out" (name of output file)
      "job.dsc" (name of data description file)
      1 (1=multivariate, 2=univariate or item response)
      ${answer} (missing value treatment: 1=below average, 2=above average)`
    const { flags, notices } = parseJob(batch, 'job.in')
    expect(notices).toEqual([])
    const { text: _, ...options } = flags
    return splitVariables(await train(rows, { target: ['a', 'b'], ...options, ...STUMP }))
  }
  expect([await rootFor(1), await rootFor(2)]).toEqual([['high'], ['low']])
})
