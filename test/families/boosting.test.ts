import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { unpacker } from '../../shared/ensembles/packing.js'
import { stripTraining } from '../../shared/model.js'
import { compileModule } from '../../trainer/compile/module.js'
import { KINDS, mixedRows } from '../support/kinds.js'
import { average, noise, simulate } from '../support/simulate.js'

const boosting = { ensemble: 'boosting', maxDepth: 3 }
const signal = ({ x, g }) => (x === null ? 1 : Math.sin(6 * x)) / 2 + (g === 'a' ? 0.5 : 0)
const draw = (count, seed, respond) =>
  simulate(count, seed, (r) => {
    const row = { x: r.uniform() < 0.1 ? null : r.uniform(), g: r.pick('abcd'), ...noise(r, 2) }
    return { ...row, ...respond(signal(row), r) }
  })
const censored = (s, r) => {
  const [death, end] = [r.exponential() / Math.exp(2 * s), 4 * r.uniform()]
  return { time: Math.min(death, end), y: Number(death < end) }
}
const counted = (s, r) => {
  const years = 1 + 3 * r.uniform()
  return { years, y: r.poisson(years * Math.exp(s)) }
}
const RESPONSES = {
  means: [(s, r) => ({ y: s + r.normal() / 2 }), {}, (p) => p.prediction, (s) => s],
  classes: [
    (s, r) => ({ y: r.uniform() < 1 / (1 + Math.exp(-3 * s)) ? 'yes' : 'no' }),
    {},
    (p) => p.probabilities.yes,
    (s) => 1 / (1 + Math.exp(-3 * s)),
  ],
  quantiles: [(s, r) => ({ y: s + r.normal() / 2 }), { quantiles: [0.9] }, (p) => p.prediction, (s) => s + 1.2816 / 2],
  counts: [counted, { exposure: 'years' }, (p) => p.rate, Math.exp],
  survival: [censored, { time: 'time' }, (p) => p.survival[0].probability, (s) => Math.exp(-Math.exp(2 * s))],
}

test.each([
  ...Object.keys(RESPONSES).map((name) => [name, boosting]),
  ['counts', { ensemble: 'forest', trees: 50, minNode: 20 }],
  ['survival', { ensemble: 'forest', trees: 50, minNode: 20 }],
])('%s by %o recover most of the true function', async (name, ensemble) => {
  const [respond, options, read, truthOf] = RESPONSES[name]
  const model = await train(draw(2000, 1, respond), { target: 'y', ...options, ...ensemble })
  const rows = draw(500, 2, respond)
  const truths = rows.map((row) => truthOf(signal(row)))
  const errors = loadModel(model)
    .predictMany(rows, { times: [1] })
    .map((own, i) => read(own) - truths[i])
  const spread = average(truths.map((truth) => (truth - average(truths)) ** 2))
  expect(average(errors.map((error) => error ** 2))).toBeLessThan(0.15 * spread)
})

test('a variable with many values is not favoured in the first split', async () => {
  const roots = []
  for (let seed = 1; seed <= 200; seed++) {
    const rows = simulate(300, seed, (r) => ({
      two: r.pick('ab'),
      many: r.pick('abcdefghijklmnopqrst'),
      number: r.normal(),
      y: r.normal(),
    }))
    roots.push(
      (await train(rows, { target: 'y', ...boosting, maxDepth: 1, trees: 1, prune: 'none', seed })).inputs[0]?.name,
    )
  }
  for (const name of ['two', 'many', 'number'])
    expect(Math.abs(average(roots.map((root) => root === name)) - 1 / 3)).toBeLessThan(0.1)
})

test('a thousand levels are learned', async () => {
  const rows = simulate(12_000, 1, (r) => {
    const level = Math.floor(1000 * r.uniform())
    return { g: `g${level}`, z: r.uniform(), y: (level % 2) + r.normal() / 4 }
  })
  const { predict } = loadModel(await train(rows, { target: 'y', ...boosting, trees: 80 }))
  expect(
    average(rows.slice(0, 200).map((row) => Math.abs(predict(row).prediction - (row.g.slice(1) % 2)))),
  ).toBeLessThan(0.12)
})

test('weights move the fit, and groups keep twins from flattering it', async () => {
  const weighted = simulate(400, 1, (r, i) => ({ x: r.uniform(), w: i % 2 ? 9.5 : 0.5, y: i % 2 }))
  expect(
    loadModel(await train(weighted, { target: 'y', weight: 'w', ...boosting })).predict({ x: 0.5 }).prediction,
  ).toBeCloseTo(0.95, 1)
  const twins = simulate(100, 1, (r, id) => ({ id, ...noise(r, 3), y: r.normal() })).flatMap((row) => [row, row, row])
  for (const ensemble of [
    boosting,
    { ensemble: 'forest', trees: 40 },
    { ensemble: 'bagging', trees: 10, prune: 'none' },
  ])
    expect((await train(twins, { target: 'y', group: 'id', ...ensemble })).training.rSquared).toBeLessThan(0.1)
})

test('the model is the same at any thread count, and from its recorded options', async () => {
  const options = { ...KINDS['boosted-survival'], maxDepth: undefined }
  const [one, two] = await Promise.all([1, 2].map((threads) => train(mixedRows(200, 1), { ...options, threads })))
  expect(two).toEqual(one)
  expect(stripTraining(await train(mixedRows(200, 1), one.training.options))).toEqual(stripTraining(one))
})

describe('contributions', () => {
  /** The definition: the score's mean when only the variables in `known` follow the row. */
  function worth(model, values, output, known) {
    const { start, steps, rows } = model.boosting
    let leaf = 0
    return model.trees.reduce((total, tree, t) => {
      const codes = [...unpacker()(tree)]
      const walk = () => {
        const split = codes.shift()
        if (split < 0) return { size: rows[leaf], mean: steps[leaf++] }
        const [left, right] = [walk(), walk()]
        const [v, cut] = [model.splits.variable[split], model.splits.cut[split]]
        const size = left.size + right.size
        if (!(known & (1 << v))) return { size, mean: (left.size * left.mean + right.size * right.mean) / size }
        const value = values[v]
        const goesLeft =
          value === null
            ? model.splits.missingLeft[split]
            : Array.isArray(cut)
              ? cut.includes(value)
              : cut === null || value <= cut
        return { size, mean: (goesLeft ? left : right).mean }
      }
      const { mean } = walk()
      return total + (t % start.length === output ? mean : 0)
    }, start[output])
  }
  const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1))

  test.each(['boosted-means', 'boosted-classes', 'boosted-survival'])(
    "are Shapley's, by brute force: %s",
    async (name) => {
      const options = KINDS[name]
      const model = await train(mixedRows(400, 1), {
        ...options,
        maxDepth: 6,
        prune: 'none',
        exclude: [...options.exclude, 'day'],
      })
      const count = model.inputs.length
      for (const row of mixedRows(12, 2)) {
        const { prediction, contributions } = loadModel(model).predict(row, { explain: true })
        const values = model.inputs.map(({ name: own, levels }) =>
          levels && row[own] !== null ? levels.indexOf(row[own]) : row[own],
        )
        const of = (known) => worth(model, values, model.classes?.indexOf(prediction) ?? 0, known)
        expect(contributions.baseline).toBeCloseTo(of(0), 10)
        model.inputs.forEach((input, v) => {
          let share = 0
          for (let known = 0; known < 1 << count; known++) {
            const size = known.toString(2).replaceAll('0', '').length
            if (!(known & (1 << v)))
              share +=
                ((of(known | (1 << v)) - of(known)) * factorial(size) * factorial(count - size - 1)) / factorial(count)
          }
          expect(contributions.variables[input.name]).toBeCloseTo(share, 10)
        })
        if (!model.classes)
          expect(of((1 << count) - 1)).toBeCloseTo(model.baseline ? Math.log(prediction) : prediction, 10)
      }
    },
  )
})

describe('size', () => {
  const rows = draw(1500, 1, (s, r) => ({ y: s + r.normal() / 20 }))

  test.each([
    { ensemble: 'forest', trees: 60 },
    { ...boosting, maxDepth: 6 },
  ])('%o is made to fit, and says what that cost', { tags: 'slow' }, async (options) => {
    const model = await train(rows, { target: 'y', ...options, maxSize: 0.025 })
    const module = compileModule(
      stripTraining(model),
      readFileSync('dist/assets/runtime-least-squares.js', 'utf8'),
      true,
    )
    expect(gzipSync(module).length).toBeLessThanOrEqual(25_000)
    expect(model.training.rSquared).toBeGreaterThan(0.9)
    expect(model.training.findings).toContainEqual({
      code: 'size_limited',
      message: expect.stringContaining('without the limit'),
    })
  })

  test('a forest that will be too large is announced after its first trees', async () => {
    let grown = 0
    const onWarning = (message) => {
      throw new Error(`${grown}: ${message}`)
    }
    const options = { target: 'y', ensemble: 'forest', trees: 50_000, threads: 1, onProgress: () => grown++, onWarning }
    await expect(train(rows, options)).rejects.toThrow(/^\d: .*MB.*--max-size/)
  })

  test('packing changes no prediction', async () => {
    const options = KINDS['packed-forest']
    const [packed, plain] = await Promise.all(
      [1, undefined].map((maxSize) => train(mixedRows(300, 1), { ...options, maxSize })),
    )
    expect([packed.formatVersion, plain.formatVersion]).toEqual([2, 1])
    expect(loadModel(packed).predictMany(mixedRows(50, 2))).toEqual(loadModel(plain).predictMany(mixedRows(50, 2)))
  })

  test.each([
    ['a cut tree', (model) => ({ trees: model.trees.map((tree) => tree.slice(0, -1)) })],
    ['a code out of range', (model) => ({ trees: ['+/////DBB', ...model.trees.slice(1)] })],
    ['a lost step', ({ boosting: own }) => ({ boosting: { ...own, steps: own.steps.slice(1) } })],
    ['an extra score', ({ boosting: own }) => ({ boosting: { ...own, start: [0, 0] } })],
  ])('%s is refused', async (_, damage) => {
    const model = await train(mixedRows(150, 1), KINDS['boosted-means'])
    expect(() => loadModel({ ...model, ...damage(model) })).toThrow(/not a usable model/)
  })
})

test('an ensemble says when it has learned nothing, or is too sure', async () => {
  const codesOf = async (respond, options) =>
    (await train(draw(600, 1, respond), { target: 'y', ...options })).training.findings.map(({ code }) => code)
  expect(await codesOf((_, r) => ({ y: r.normal() }), boosting)).toEqual(['no_signal'])
  expect(await codesOf(RESPONSES.means[0], boosting)).toEqual([])
  const rows = simulate(600, 1, (r) => ({ x: r.uniform(), u: r.uniform() })).map(({ x, u }) => ({
    x,
    y: u < x ? 'yes' : 'no',
  }))
  expect(
    (await train(rows, { target: 'y', ensemble: 'forest', trees: 100, minNode: 1 })).training.findings,
  ).toMatchObject([{ code: 'overconfident' }])
})
