// Periodic variables, flags for missing values, and the families that came with them.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { average, noise, simulate, splitVariables } from '../support/simulate.js'

const pathOf = (model, row) => loadModel(model).predict(row, { explain: true }).path

test('one split finds the night, on any turn of the clock', async () => {
  const rows = simulate(480, 1, (r, i) => ({
    hour: i % 48,
    ...noise(r, 2),
    y: 3 * (i % 24 >= 22 || i % 24 < 5) + r.normal(),
  }))
  const model = await train(rows, { target: 'y', period: { hour: 24 } })
  expect(splitVariables(model)).toEqual(['hour'])
  const { predict } = loadModel(model)
  expect([23, -1, 72, 4, 5, 21, 36].map((hour) => Math.round(predict({ hour }).prediction))).toEqual([
    3, 3, 3, 3, 0, 0, 0,
  ])
  expect(pathOf(model, { hour: 23 })).toEqual([expect.stringMatching(/^hour is outside 4.5 to 21.5/)])
})

test.each([
  ['a number', (r) => r.uniform(), (x) => x < 0.4],
  ['a category', (r) => r.pick('uvw'), (x) => x === 'u'],
])('one split joins a cut of %s with the right flag', async (_, draw, isHigh) => {
  const rows = simulate(600, 1, (r) => {
    const [x, why] = r.uniform() < 0.4 ? [null, r.pick(['refused', 'unknown', 'lost'])] : [draw(r), null]
    return { x, why, high: x === null ? why === 'refused' : isHigh(x), e: r.normal() }
  }).map(({ high, e, ...row }) => ({ ...row, y: 4 * high + e }))
  const model = await train(rows, { target: 'y', role: { why: 'm' } })
  expect(splitVariables(model)).toEqual(['x'])
  const { predict } = loadModel(model)
  expect(['refused', 'unknown', 'lost'].map((why) => Math.round(predict({ x: null, why }).prediction))).toEqual([
    4, 0, 0,
  ])
  expect(pathOf(model, { x: null, why: 'refused' })[0]).toMatch(/or x is missing and why is/)
})

test('a periodic or a flagged variable takes a fair share of the roots', { tags: 'slow' }, async () => {
  const roots = []
  for (let seed = 1; seed <= 800; seed++) {
    const rows = simulate(300, seed, (r) => ({
      angle: 360 * r.uniform(),
      x: r.uniform() < 0.4 ? null : r.normal(),
      why: r.pick('abcde'),
      plain: r.normal(),
      two: r.pick('ab'),
      y: r.normal(),
    }))
    roots.push(
      splitVariables(
        await train(rows, { target: 'y', period: { angle: 360 }, role: { why: 'm' }, maxDepth: 1, prune: 'none' }),
      )[0],
    )
  }
  for (const name of ['angle', 'x', 'plain', 'two'])
    expect(Math.abs(average(roots.map((root) => root === name)) - 0.25)).toBeLessThan(0.05)
})

test('a flag with nothing before it is refused', async () => {
  await expect(train([{ why: 'a', y: 1 }], { target: 'y', role: { why: 'm' } })).rejects.toThrow(
    /right after the predictor/,
  )
})

test('the root can take the runner-up', async () => {
  const rows = simulate(300, 1, (r) => ({ a: r.uniform(), b: r.uniform() })).map((row) => ({
    ...row,
    y: 2 * row.a + row.b,
  }))
  expect(splitVariables(await train(rows, { target: 'y', rootRank: 2 }))[0]).toBe('b')
})

test('separated classes get finite odds, and a finding', async () => {
  const rows = simulate(60, 1, (_, x) => ({ x, y: x < 30 ? 'no' : 'yes' }))
  const model = await train(rows, { target: 'y', family: 'logistic', nodeModel: 'multiple', maxDepth: 0 })
  const chance = (x) => loadModel(model).predict({ x }).probabilities.yes
  expect([chance(29.5), chance(59) > 0.99, chance(59) < 1]).toEqual([expect.closeTo(0.5, 3), true, true])
  expect(model.training.findings).toContainEqual(expect.objectContaining({ code: 'separation' }))
})

const trial = (seed, gain) =>
  simulate(400, seed, (r) => {
    const [x, z, arm, own] = [r.normal(), r.normal(), r.pick('ab'), r.normal()]
    const effect = arm === 'b' ? 0.3 + gain * (z > 0) : 0
    const [y1, y2] = [x + own + r.normal() / 2, x + own + effect + r.normal() / 2]
    return { x, z, arm, t1: r.uniform(), t2: 2 + r.uniform(), y1, y2, cured: y2 > 0.5 ? 'yes' : 'no' }
  })

test.each([
  ['a yes/no response', { target: 'cured', exclude: ['y1', 'y2'] }],
  ['several responses', { target: ['y1', 'y2'], exclude: ['cured'] }],
  ['curves', { target: ['y1', 'y2'], time: ['t1', 't2'], exclude: ['cured'] }],
])('subgroups of %s are found where they are, and seldom where they are not', { tags: 'slow' }, async (_, options) => {
  const rootsOf = async (gain, runs) => {
    const roots = []
    for (let seed = 1; seed <= runs; seed++)
      roots.push(splitVariables(await train(trial(seed, gain), { ...options, treatment: 'arm', threads: 1 }))[0])
    return roots
  }
  expect(average((await rootsOf(3, 10)).map((root) => root === 'z'))).toBeGreaterThanOrEqual(0.8)
  expect(average((await rootsOf(0, 40)).map(Boolean))).toBeLessThanOrEqual(0.1)
})
