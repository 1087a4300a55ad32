// What a model keeps of its training rows.
import { compile, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { profileOf } from '../../shared/profile.js'
import { counterFor, watchedPredictor } from '../../shared/watch.js'
import { driftIn, flaggedIn } from '../support/drift.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { average, simulate } from '../support/simulate.js'

const line = { target: 'y', nodeModel: 'multiple', prune: 'none', leaves: 1 }

test('shares are those of the training rows, by weight, and the mean is that of their predictions', async () => {
  const rows = simulate(400, 1, (r, i) => {
    const x = i % 8 === 0 ? null : r.normal()
    return { x, w: x > 0 ? 3 : 1, y: 2 * x + r.normal() }
  })
  const model = await train(rows, { ...line, weight: 'w' })
  const total = (value) => rows.reduce((sum, row) => sum + row.w * value(row), 0)
  const share = (value) => expect.closeTo(total(value) / total(() => 1), 3)
  const [{ cuts, shares, rows: effective }] = model.profile.inputs
  const edges = [-Infinity, ...cuts, Infinity]
  const between = edges.slice(1).map((high, k) => share(({ x }) => x !== null && x > edges[k] && x < high))
  expect(shares).toEqual([0, ...between, 0, share(({ x }) => x === null)])
  expect(effective).toBe(Math.round(total(() => 1) ** 2 / total(({ w }) => w)))
  const { predict } = loadModel(model)
  expect(model.profile.outputs[0].mean).toEqual(share((row) => predict(row).prediction))
})

test('no bin singles out a row, and no edge is a row’s value', async () => {
  const rows = simulate(45, 2, (r, i) => {
    const [x, g] = [Math.exp(2 * r.normal()), i < 2 ? `rare${i}` : 'ab'[i % 2]]
    return { x, g, y: x + 9 * (g === 'a') }
  })
  const model = await train(rows, { ...line, role: { g: 'b' } })
  const [number, category] = ['x', 'g'].map((name) => model.inputs.findIndex((input) => input.name === name))
  const { cuts, shares } = model.profile.inputs[number]
  expect(cuts).toHaveLength(3)
  expect(rows.filter(({ x }) => cuts.includes(x))).toEqual([])
  for (const bins of [shares.slice(1, -2), model.profile.outputs[0].shares.slice(0, -1)])
    expect(Math.round(45 * Math.min(...bins))).toBeGreaterThanOrEqual(10)
  expect(model.profile.inputs[category].levels.map((level) => model.inputs[category].levels[level])).toEqual(['a', 'b'])
  expect((await train(rows.slice(0, 29), line)).profile).toBeUndefined()
})

test('it is small, however many rows and levels there are', async () => {
  const rows = simulate(8000, 3, (r) => {
    const [x, g] = [r.normal(), Math.floor(300 * r.uniform() ** 3)]
    return { x, g: `level ${g}`, y: x + (g % 2) }
  })
  const { inputs, profile } = await train(rows, { target: 'y', leaves: 8, prune: 'none', categorical: ['g'] })
  expect(inputs).toHaveLength(2)
  expect(JSON.stringify(profile).length).toBeLessThan(700)
})

test('it is compiled into JSON, and into nothing that only predicts', async () => {
  const model = await train(mixedRows(100, 1), sized(KINDS.means))
  expect(JSON.parse(await compile(model, { to: 'json' })).profile).toEqual(model.profile)
  for (const to of ['js', 'ts', 'r', 'html'])
    expect(await compile(model, { to })).toBe(await compile({ ...model, profile: undefined }, { to }))
})

test('a damaged profile costs the tallies, and not the predictions', async () => {
  const rows = mixedRows(100, 1)
  const model = await train(rows, sized(KINDS.means))
  for (const profile of [
    7,
    null,
    {},
    { inputs: model.inputs.map(() => null), outputs: [] },
    { ...model.profile, outputs: [{}] },
  ]) {
    expect(profileOf({ ...model, profile })).toBeUndefined()
    expect(loadModel({ ...model, profile }).predictMany(rows)).toEqual(loadModel(model).predictMany(rows))
  }
})

describe.each(Object.keys(KINDS))('%s', { tags: 'slow' }, (name) => {
  test('counts its training rows as its profile has them, under any options, and sees a lost input', async () => {
    const rows = mixedRows(300, 1)
    const model = await train(rows, sized(KINDS[name]))
    const profile = profileOf(model)
    expect(profile.outputs.length).toBeGreaterThan(0)

    const { predictor, watch } = watchedPredictor(model)
    const tallyOf = (options) => {
      const counter = counterFor(model, profile)
      const { result, seen } = watch(() => predictor.predictMany(rows, options))
      expect(result).toEqual(loadModel(model).predictMany(rows, options))
      counter.add(
        seen,
        result,
        rows.map((row) => row[KINDS[name].weight] ?? 1),
      )
      return counter.take(1)
    }
    const tally = tallyOf({})
    expect(tallyOf({ explain: true, times: [30], quantiles: [0.3], horizon: 50, after: 5 })).toEqual(tally)
    const gaps = [...profile.inputs, ...profile.outputs].flatMap(({ shares }, k) =>
      shares.map((share, bin) => Math.abs(share - [...tally.inputs, ...tally.outputs][k][bin] / tally.rows)),
    )
    // Training leaves out some censored rows: those before the first event, or before a restricted mean's horizon.
    expect(average(gaps)).toBeLessThan(KINDS[name].horizon ? 0.01 : 0.002)

    const [lost] = ['x', 'z', 'g', 'hour'].filter((own) => model.inputs.some((input) => input.name === own))
    const later = mixedRows(500, 2)
    // Unweighted rows are not from the population that the weights stood for.
    if (!KINDS[name].weight) expect(driftIn(model, later).flagged).toBe(false)
    expect(
      flaggedIn(
        driftIn(
          model,
          later.map((row) => ({ ...row, [lost]: null })),
        ),
      ),
    ).toContain(lost)
  })
})
