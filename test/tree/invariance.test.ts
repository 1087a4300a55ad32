// What must not change the answer.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { FAMILIES, optionsOf, respond } from '../support/responses.js'
import { noise, simulate } from '../support/simulate.js'

/** Each row's leaf, numbered by first appearance, so that left and right do not matter. */
async function partition(rows, options) {
  const model = await train(rows, { ...options, prune: 'none', maxDepth: 1 })
  const nodes = loadModel(model)
    .predictMany(rows)
    .map(({ node }) => node)
  expect(new Set(nodes).size).toBe(2)
  return nodes.map((node) => Number(node === nodes[0])).join('')
}

const SIGNALS = {
  number: [(r) => r.normal(), (x) => x > 0.3, [(x) => -x, (x) => 1e9 + 1e6 * x, (x) => 1e-9 * x]],
  'zero-heavy number': [(r) => (r.uniform() < 0.8 ? 0 : r.exponential()), (x) => x > 0, [(x) => -x]],
  flag: [(r) => Number(r.uniform() < 0.15), (x) => x === 1, [(x) => 1 - x, (x) => (x ? 'no' : 'yes')]],
  factor: [(r) => r.pick('abcde'), (x) => 'bd'.includes(x), [(x) => ({ a: 'z', b: '10', c: '9', d: 'A', e: 'b' })[x]]],
}

describe.each(FAMILIES)('%s', (family) => {
  const options = optionsOf(family)
  const table = (seed, [draw, isHigh]) =>
    simulate(500, seed, (r) => {
      const x = draw(r)
      return { ...noise(r, 3), x, ...respond(family, r, isHigh(x)) }
    })

  test.each(Object.keys(SIGNALS))('recoding a %s, or reordering the columns, keeps the partition', async (name) => {
    const rows = table(name.length, SIGNALS[name])
    const expected = await partition(rows, options)
    for (const recode of SIGNALS[name][2])
      expect(
        await partition(
          rows.map((row) => ({ ...row, x: recode(row.x) })),
          options,
        ),
      ).toBe(expected)
    const reversed = rows.map((row) => Object.fromEntries(Object.entries(row).reverse()))
    expect(await partition(reversed, options)).toBe(expected)
  })
})
