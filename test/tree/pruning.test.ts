import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { assignFolds } from '../../trainer/problem/design/folds.js'
import { chooseSize } from '../../trainer/tree/validate.js'
import { KINDS, mixedRows } from '../support/kinds.js'
import { average, generator, leafNodes, noise, simulate } from '../support/simulate.js'

const rows = mixedRows(300, 1)

test('each subtree of the sequence is the best one for its penalty', async () => {
  const options = { ...KINDS.means, minNode: 8, preset: 'guide' }
  const nodes = new Map(
    (await train(rows, { ...options, prune: 'none' })).training.nodes.map((node) => [node.id, node]),
  )
  const best = (id, alpha) => {
    const { loss, rows: count, variable } = nodes.get(id)
    const alone = { cost: (loss * count) / rows.length + alpha, leaves: 1 }
    if (!variable) return alone
    const [left, right] = [best(2 * id, alpha), best(2 * id + 1, alpha)]
    return left.cost + right.cost < alone.cost
      ? { cost: left.cost + right.cost, leaves: left.leaves + right.leaves }
      : alone
  }
  const { pruning } = (await train(rows, options)).training
  expect(pruning.length).toBeGreaterThan(10)
  pruning.forEach(({ alpha, leaves }, k) => {
    expect(best(1, alpha * 1.0001).leaves).toBe(leaves)
    if (k > 0) expect(best(1, alpha * 0.9999).leaves).toBe(pruning[k - 1].leaves)
  })
})

test("a test sample's losses are those of predicting it with each subtree", async () => {
  const held = mixedRows(200, 2)
  const options = { ...KINDS.means, minNode: 20, test: held }
  for (const { leaves, loss, se } of (await train(rows, options)).training.pruning) {
    const errors = loadModel(await train(rows, { ...options, leaves }))
      .predictMany(held)
      .map(({ prediction }, i) => (held[i].y - prediction) ** 2)
    expect(loss).toBeCloseTo(average(errors), 10)
    expect(se).toBeCloseTo(Math.sqrt(average(errors.map((error) => (error - loss) ** 2)) / held.length), 10)
  }
  expect((await train(rows, { ...KINDS.means, testFraction: 0.25 })).training.rows).toBe(225)
})

test('leave-one-out loss of the root has its closed form', async () => {
  const few = rows.slice(0, 40)
  const mean = average(few.map(({ y }) => y))
  const { pruning } = (await train(few, { ...KINDS.means, folds: 40 })).training
  expect(pruning.at(-1).loss).toBeCloseTo(average(few.map(({ y }) => ((40 / 39) * (y - mean)) ** 2)), 10)
})

test('folds do not leak: pure noise is never predicted well', async () => {
  const model = await train(
    simulate(600, 1, (r) => ({ ...noise(r, 10), y: r.normal() })),
    { target: 'y' },
  )
  expect(leafNodes(model)).toHaveLength(1)
  expect(model.training.pruning[0].loss).toBeGreaterThan(1.4)
})

test('each rule picks the smallest tree within its own standard errors', () => {
  const table = [
    [9, 1.0, 1.2],
    [5, 1.04, 1.0],
    [3, 1.1, 1.3],
    [1, 2, 2],
  ].map(([leaves, loss, medianLoss]) => ({ leaves, loss, medianLoss, se: 0.1, bootstrapSe: 0.25, medianSe: 0.01 }))
  const size = (se, statistic, seMethod) => chooseSize(table, { se, statistic, seMethod }).leaves
  expect([
    size(0, 'mean', 'naive'),
    size(0.5, 'mean', 'naive'),
    size(0.5, 'mean', 'bootstrap'),
    size(0.5, 'median', 'bootstrap'),
  ]).toEqual([9, 5, 3, 5])
})

test('folds share out each stratum evenly', () => {
  const strata = Int32Array.from({ length: 100 }, (_, row) => Number(row < 10))
  const { foldOf } = assignFolds(
    Int32Array.from({ length: 100 }, (_, i) => i),
    { strata },
    5,
    generator(1).uniform,
  )
  for (let fold = 0; fold < 5; fold++)
    expect(
      [0, 1].map((stratum) => strata.filter((own, row) => own === stratum && foldOf[row] === fold).length),
    ).toEqual([18, 2])
})

test('priors and costs move the class and its probability as Bayes says', async () => {
  const skewed = simulate(100, 1, (_, i) => ({ x: 1, y: i < 20 ? 'ill' : 'well' }))
  const answer = async (options) => loadModel(await train(skewed, { target: 'y', ...options })).predict({ x: 1 })
  expect(await answer({})).toMatchObject({ prediction: 'well', probabilities: { ill: 0.2 } })
  expect(await answer({ priors: [0.7, 0.3] })).toMatchObject({
    prediction: 'ill',
    probabilities: { ill: expect.closeTo(0.7, 12) },
  })
  expect(
    (
      await answer({
        costs: [
          [0, 1],
          [4.1, 0],
        ],
      })
    ).prediction,
  ).toBe('ill')
  expect(
    (
      await answer({
        costs: [
          [0, 1],
          [3.9, 0],
        ],
      })
    ).prediction,
  ).toBe('well')
})

test.each([
  KINDS.classification,
  KINDS.survival,
  KINDS.multiple,
  { ...KINDS.forest, trees: 600 },
  { ...KINDS.bagging, trees: 150 },
  { ...KINDS.means, importance: true },
])('the model has the same bytes at any thread count (%#)', { tags: 'slow' }, async (options) => {
  const many = mixedRows(options.ensemble || options.importance ? 400 : 6000, 1)
  expect(JSON.stringify(await train(many, { ...options, threads: 3 }))).toBe(
    JSON.stringify(await train(many, { ...options, threads: 1 })),
  )
})

test('the grower and the pruner know no family', () => {
  for (const file of ['grow', 'splitter', 'selection/select', 'search', 'lookahead', 'prune', 'validate']) {
    expect(readFileSync(`trainer/tree/${file}.ts`, 'utf8')).not.toMatch(
      /families\/|problem\/|family (===|!==)|instanceof/,
    )
  }
})
