// How boosting grows and chooses its trees. The data are simulated.
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { unpacker } from '../../shared/ensembles/packing.js'
import { average, noise, simulate } from '../support/simulate.js'

const boost = (rows, options) => train(rows, { target: 'y', ensemble: 'boosting', threads: 1, ...options })

test('the depth is the one that held-out rows favour', async () => {
  const depthFor = async (respond) => {
    const rows = simulate(400, 1, (r) => {
      const [a, b, c, d] = [0, 0, 0, 0].map(() => r.uniform())
      return { a, b, c, d, y: respond(a, b, c, d) + r.normal() }
    })
    return (await boost(rows, { trees: 80, learningRate: 0.2, folds: 3 })).training.learning.depth
  }
  expect(await depthFor((a, b) => 2 * (a > 0.5) + 2 * (b > 0.5))).toBe(1)
  expect(await depthFor((a, b) => 4 * (a > 0.5 && b > 0.5))).toBe(2)
  expect(await depthFor((...all) => 12 * all.every((value) => value > 0.3))).toBeGreaterThan(2)
})

test.each([{}, { weight: 'w' }])('no leaf has fewer rows than minNode, with %o', async (options) => {
  const rows = simulate(800, 1, (r) => {
    const x = r.uniform()
    return { x, kind: r.pick('abcdefgh'), w: r.exponential(), y: r.uniform() < x ** 6 ? 'yes' : 'no' }
  })
  const { boosting } = await boost(rows, { ...options, minNode: 50, trees: 30, maxDepth: 5, prune: 'none' })
  expect(Math.min(...boosting.rows)).toBe(50)
})

test('the larger child of a split is tested on its own rows', async () => {
  // z matters more than w in the larger child, but w matters far more in the smaller one.
  const rows = simulate(1000, 1, (r) => {
    const [x, z, w] = [+(r.uniform() < 0.3), r.uniform(), r.uniform()]
    return { x, z, w, y: (x ? 2 + 6 * (w > 0.5) : (z > 0.5) + (w > 0.5) / 2) + r.normal() / 10 }
  })
  const model = await boost(rows, { trees: 200, maxDepth: 2, learningRate: 0.001, prune: 'none' })
  const nameOf = (code) => model.inputs[model.splits.variable[code]]?.name
  const splits = model.trees.map((tree) => [...unpacker()(tree)].map(nameOf)).filter(([root]) => root === 'x')
  // z is drawn in two nodes of three.
  expect(average(splits.map(([, left]) => left === 'z'))).toBeGreaterThan(0.55)
})

test('missing values can join the low side of a cut', async () => {
  const rows = simulate(600, 1, (r) => {
    const x = r.uniform() < 0.2 ? null : r.uniform()
    return { x, y: (x === null || x < 0.2 ? 5 : 0) + r.normal() / 10 }
  })
  const { splits } = await boost(rows, { trees: 1, maxDepth: 1, prune: 'none' })
  expect(splits).toMatchObject({ cut: [expect.closeTo(0.2, 1)], missingLeft: [1] })
})

test('a threshold lies midway between the values on either side', async () => {
  const rows = simulate(100, 1, (r, i) => ({ x: i % 2 ? 10.5 : 20.5, y: (i % 2) + r.normal() / 10 }))
  expect((await boost(rows, { trees: 1, maxDepth: 1, prune: 'none' })).splits.cut).toEqual([15.5])
})

test('a large table is cross-validated if its events are few', async () => {
  const foldsAt = async (risk) => {
    const rows = simulate(12_000, 1, (r) => ({ x: r.uniform(), y: r.uniform() < risk ? 'yes' : 'no' }))
    return (await boost(rows, { trees: 2, maxDepth: 1 })).training.options.folds
  }
  expect([await foldsAt(0.004), await foldsAt(0.4)]).toEqual([5, undefined])
})

test('the largest amounts of a long tail stay apart', async () => {
  const rows = simulate(5000, 1, (r) => {
    const amount = Math.exp(1.5 * r.normal())
    return { amount, y: (amount > 80 ? 100 : 0) + r.normal() }
  })
  const { predict } = loadModel(await boost(rows, { maxDepth: 2, learningRate: 0.2 }))
  expect(predict({ amount: 150 }).prediction).toBeGreaterThan(85)
  expect(predict({ amount: 55 }).prediction).toBeLessThan(10)
})

test('a line is followed to the last row of a long tail', async () => {
  const amounts = [...Array.from({ length: 400 }, (_, i) => i), 700, 1200, 2000, 3000, 4400]
  const rows = simulate(amounts.length, 1, (r) => ({ noise: r.normal() })).map(({ noise }, i) => ({
    amount: amounts[i],
    y: amounts[i] / 50 + noise,
  }))
  const { predict } = loadModel(await boost(rows, { maxDepth: 2, learningRate: 0.2, trees: 200, prune: 'none' }))
  expect(Math.abs(predict({ amount: 4400 }).prediction - 4400 / 50)).toBeLessThan(5)
})

test.each([{}, { quantiles: [0.5, 0.1] }])('no prediction is below the least response, with %o', async (options) => {
  const draw = (r) => {
    const [a, b] = [r.uniform(), r.uniform()]
    return { a, b, ...noise(r, 2), y: a > 0.5 && b > 0.5 ? 100 * r.exponential() : 0 }
  }
  const model = await boost(simulate(400, 1, draw), { ...options, maxDepth: 1, trees: 100, learningRate: 0.3 })
  const predictions = loadModel(model).predictMany(simulate(300, 2, draw), { explain: true })
  expect(Math.min(...predictions.map(({ prediction }) => prediction))).toBe(0)
  for (const { prediction, contributions } of options.quantiles ? [] : predictions)
    expect(Object.values(contributions.variables).reduce((a, b) => a + b, contributions.baseline)).toBeCloseTo(
      prediction,
    )
})
