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

  test('the scale of the weights changes nothing', async () => {
    const weighted = (scale) => table(1, SIGNALS.number).map((row) => ({ ...row, w: scale * (0.2 + row.noise0) }))
    const fit = (scale) => train(weighted(scale), { ...options, weight: 'w', folds: 3 })
    const [small, large] = [await fit(2 ** -20), await fit(2 ** 20)]
    expect(small.trees[0].length).toBeGreaterThan(1)
    expect(large.splits).toEqual(small.splits)
    expect(large.training.nodes).toEqual(small.training.nodes)
  })

  test('--count gives the model of the expanded table', async () => {
    const counted = table(2, SIGNALS.factor)
      .slice(0, 150)
      .map((row, i) => ({ ...row, n: i % 4 }))
    const expanded = counted.flatMap((row) => Array(row.n).fill(row))
    const short = await train(counted, { ...options, count: 'n', folds: 3 })
    const long = await train(expanded, { ...options, exclude: 'n', folds: 3 })
    expect({ ...short, training: short.training.pruning }).toEqual({ ...long, training: long.training.pruning })
  })
})
