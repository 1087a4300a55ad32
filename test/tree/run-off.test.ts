// When several variables are significant, their splits decide among them.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { average, noise, simulate, splitVariables } from '../support/simulate.js'

const stump = { target: 'y', prune: 'none', maxDepth: 1 }

/** One row in 200 is 50 higher. That explains 12 units of variance, and the slope on x only 2. */
const withRareRows = (count, write) =>
  simulate(count, 1, (r, i) => {
    const [x, rare] = [r.uniform(), i % 200 === 0]
    return { x, mark: write(rare, r), ...noise(r, 3), y: 5 * x + 50 * rare + r.normal() }
  })

test.each([
  ['a flag', (rare) => Number(rare), {}],
  ['a level among others', (rare, r) => (rare ? 'z' : r.pick('abcd')), {}],
  ['being missing', (rare, r) => (rare ? null : r.uniform()), {}],
  ['a flag, in the general search', (rare) => Number(rare), { splitPoints: 20 }],
])('a rare and huge effect of %s is split off first, unless --run-off is 1', async (_, write, options) => {
  const rows = withRareRows(2000, write)
  expect(splitVariables(await train(rows, { ...stump, ...options }))).toEqual(['mark'])
  expect(splitVariables(await train(rows, { ...stump, ...options, runOff: 1 }))).toEqual(['x'])
})

test('the default leaf is small enough to hold a rare effect, and only then', async () => {
  const rows = withRareRows(4000, (rare) => Number(rare)).filter((row, i) => !row.mark || i < 2000)
  const model = await train(rows, { target: 'y' })
  expect(loadModel(model).predict({ ...rows[0], x: 0.5 }).prediction).toBeCloseTo(52.5, -0.5)
  const oneWild = rows.filter((row, i) => !row.mark || i === 0)
  expect((await train(oneWild, stump)).training.options.minNode).toBe(Math.floor(oneWild.length / 200))
})

test('equally strong variables win about as often with the run-off as without', { tags: 'slow' }, async () => {
  const roots = [[], []]
  for (let seed = 1; seed <= 300; seed++) {
    const rows = simulate(400, seed, (r) => {
      const row = { two: r.pick([0, 1]), levels: r.pick('abcdefgh'), number: r.uniform() }
      return { ...row, y: 0.7 * (row.two + (row.levels < 'e') + (row.number > 0.5)) + r.normal() }
    })
    for (const [k, runOff] of [1, 5].entries())
      roots[k].push(splitVariables(await train(rows, { ...stump, runOff }))[0])
  }
  for (const name of ['two', 'levels', 'number']) {
    const [without, within] = roots.map((own) => average(own.map((root) => root === name)))
    console.info(name, without, within)
    expect(Math.abs(within - without)).toBeLessThan(0.05)
  }
})
