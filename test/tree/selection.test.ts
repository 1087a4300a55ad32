// @module-tag slow
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { average, noise, simulate, splitVariables } from '../support/simulate.js'

test('with no signal, each of six unlike variables is chosen a sixth of the time', async () => {
  const runs = 4000
  const shares = { two: 0, three: 0, six: 0, skewed: 0, normal: 0, uniform: 0 }
  for (let run = 0; run < runs; run++) {
    const rows = simulate(500, run, (r) => ({
      two: r.pick('ab'),
      three: r.pick('abbccc'),
      six: r.pick('abcdef'),
      skewed: r.normal() ** 2,
      normal: r.normal(),
      uniform: r.uniform(),
      y: r.pick('pq'),
    }))
    const [{ variable, partner = variable }] = (await train(rows, { target: 'y', prune: 'none', maxDepth: 1 })).training
      .nodes
    shares[variable] += 0.5 / runs
    shares[partner] += 0.5 / runs
  }
  console.info('root selection shares', shares)
  for (const share of Object.values(shares)) expect(Math.abs(share - 1 / 6)).toBeLessThan(0.02)
})

test('a 4×4 chessboard is usually found among eight noise variables', async () => {
  const square = (r) => {
    const [u, v] = [r.uniform(), r.uniform()]
    return { ...noise(r, 8), u, v, y: (Math.floor(4 * u) + Math.floor(4 * v)) % 2 ? 'black' : 'white' }
  }
  const errors = []
  for (let seed = 1; seed <= 20; seed++) {
    const { predict } = loadModel(await train(simulate(1000, seed, square), { target: 'y' }))
    errors.push(average(simulate(2000, seed + 100, square).map((row) => predict(row).prediction !== row.y)))
  }
  console.info('chessboard test errors', errors.sort().join(' '))
  expect(errors.filter((error) => error < 0.08).length).toBeGreaterThanOrEqual(16)
})

test('an interaction of two many-level factors is found', async () => {
  const rows = simulate(2000, 1, (r) => {
    const [a, b] = [r.pick('0123456789'), r.pick('0123456789')]
    return { ...noise(r, 3), a: `a${a}`, b: `b${b}`, y: (a % 2) + (b % 2) === 1 ? 'odd' : 'even' }
  })
  expect(
    splitVariables(await train(rows, { target: 'y' }))
      .sort()
      .join(''),
  ).toMatch(/^(abb|aab)$/)
})

test('linear-first cuts along a diagonal, which the other priorities do not', async () => {
  const rows = simulate(600, 1, (r) => ({ u: r.uniform(), v: r.uniform() })).map((row) => ({
    ...row,
    y: row.u > row.v ? 'below' : 'above',
  }))
  const oblique = await train(rows, { target: 'y', splits: 'linear-first', leaves: 2 })
  expect(oblique.derived[0].terms[1].weight).toBeCloseTo(-1, 0)
  expect(oblique.training.pruning.at(-2).loss).toBeLessThan(0.05)
  for (const splits of ['no-linear', 'univariate-only'])
    expect((await train(rows, { target: 'y', splits })).derived).toEqual([])
})

test('missingness alone can make a split', async () => {
  const rows = simulate(200, 1, (r, i) => ({ x: i % 2 ? null : r.normal(), y: i % 2 ? 'gap' : 'value' }))
  expect(loadModel(await train(rows, { target: 'y' })).predict({ x: 1e300 }, { explain: true })).toMatchObject({
    prediction: 'value',
    path: ['x is not missing'],
  })
})
