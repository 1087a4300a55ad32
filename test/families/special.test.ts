import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { hasReference, REFERENCE } from '../support/shell.js'
import { average, leafNodes, noise, simulate, splitVariables } from '../support/simulate.js'

describe('subgroups', () => {
  const effectOf = ({ predictive }) => (predictive > 0.5 ? 1 : 0)
  const trial = (count, seed, effect = effectOf) =>
    simulate(count, seed, (r) => {
      const row = { prognostic: r.uniform(), predictive: r.uniform(), ...noise(r, 3), arm: r.pick(['control', 'drug']) }
      return { ...row, y: 2 * (row.prognostic > 0.5) + (row.arm === 'drug') * effect(row) + r.normal() / 2 }
    })
  const options = { target: 'y', treatment: 'arm' }

  test('Gi splits first on the predictive variable, and Gs on the prognostic one', { tags: 'slow' }, async () => {
    const roots = { gi: [], gs: [] }
    for (let seed = 0; seed < 100; seed++) {
      for (const subgroup of ['gi', 'gs'])
        roots[subgroup].push(
          (await train(trial(400, seed), { ...options, subgroup, maxDepth: 1, prune: 'none' })).training.nodes[0]
            .variable,
        )
    }
    const share = average(roots.gi.map((name) => name === 'predictive'))
    console.info('Gi picks the predictive variable first', share)
    expect(share).toBeGreaterThan(0.8)
    expect(average(roots.gs.map((name) => name === 'prognostic'))).toBeGreaterThan(0.8)
  })

  test('calibrated intervals cover about 95% of the time', { tags: 'slow' }, async () => {
    const population = trial(4000, 999)
    const covered = { interval: [], calibrated: [] }
    for (let seed = 0; seed < 200; seed++) {
      const model = await train(trial(200, seed), {
        ...options,
        prune: 'none',
        maxDepth: 2,
        calibrate: 50,
        seed,
        threads: 1,
      })
      const nodes = loadModel(model)
        .predictMany(population)
        .map(({ node }) => node)
      for (const kind of ['interval', 'calibrated']) {
        const hits = leafNodes(model).map(({ id, effects: [effect] }) => {
          const truth = average(population.filter((_, i) => nodes[i] === id).map(effectOf))
          return effect[kind][0] <= truth && truth <= effect[kind][1]
        })
        covered[kind].push(average(hits))
      }
    }
    console.info('coverage', { naive: average(covered.interval), calibrated: average(covered.calibrated) })
    expect(average(covered.calibrated)).toBeGreaterThan(Math.max(0.92, average(covered.interval)))
    expect(average(covered.calibrated)).toBeLessThan(0.98)
  })

  test('a prediction gives every arm, and the effects against the reference', async () => {
    const rows = simulate(300, 1, (r, i) => ({ x: r.uniform(), arm: 'abc'[i % 3] })).map((row) => ({
      ...row,
      y: { a: 1, b: row.x > 0.5 ? 5 : 2, c: 3 }[row.arm],
    }))
    const model = await train(rows, { ...options, reference: 'c' })
    const { predict } = loadModel(model)
    const near = (value) => expect.closeTo(value, 9)
    expect(predict({ x: 0.9, arm: 'b' })).toEqual({
      prediction: near(5),
      arms: { a: { prediction: near(1) }, b: { prediction: near(5) }, c: { prediction: near(3) } },
      effects: { a: near(-2), b: near(2) },
      node: 3,
    })
    expect(predict({ x: 0.1 })).toMatchObject({ prediction: null, effects: { b: near(-1) } })
  })

  test('every leaf has enough rows of every arm', async () => {
    const model = await train(trial(300, 1), { ...options, prune: 'none', minNode: 2, minArm: 4 })
    expect(Math.min(...leafNodes(model).flatMap(({ armCounts }) => armCounts))).toBe(4)
  })

  test('survival and Poisson effects are log ratios, and can be calibrated', { tags: 'slow' }, async () => {
    const rows = simulate(1500, 1, (r) => {
      const [x, arm] = [r.uniform(), r.pick(['control', 'drug'])]
      const rate = x > 0.5 && arm === 'drug' ? 0.25 : 1
      return { x, arm, time: r.exponential() / rate, event: 1, count: r.poisson(4 * rate) }
    })
    for (const more of [
      { target: 'event', time: 'time', exclude: 'count' },
      { target: 'count', family: 'poisson', exclude: ['time', 'event'] },
    ]) {
      const [none, helped] = leafNodes(await train(rows, { treatment: 'arm', calibrate: 20, ...more })).map(
        ({ effects }) => effects[0].calibrated,
      )
      expect([
        none[0] < 0,
        none[1] > 0,
        helped[0] < Math.log(0.25),
        helped[1] > Math.log(0.25),
        helped[1] < -1,
      ]).toEqual([true, true, true, true, true])
    }
  })
})

describe('propensity', () => {
  test('grouping removes confounding, and the score is the share of the arm', async () => {
    const rows = simulate(4000, 1, (r) => {
      const x = r.uniform()
      const treated = r.uniform() < (x > 0.5 ? 0.6 : 0.1)
      return { x, arm: treated ? 'yes' : 'no', y: 10 * (x > 0.5) + treated + r.normal() }
    })
    const model = await train(rows, { family: 'propensity', target: 'y', treatment: 'arm' })
    expect(Math.abs(model.training.averageEffects[0].estimate - 1)).toBeLessThan(0.2)
    const predictions = loadModel(model).predictMany(rows)
    const share = average(
      rows.filter((_, i) => predictions[i].node === predictions[0].node).map(({ arm }) => arm === 'yes'),
    )
    expect(predictions[0].probabilities.yes).toBeCloseTo(share, 12)
  })

  test.skipIf(!hasReference)(
    "on the breast cancer data the effect is within a quarter of a standard error of GUIDE's",
    async () => {
      const model = await train(await readTable(`${REFERENCE}/cancer-uncensored.dsc`), {
        family: 'propensity',
        leaves: 2,
      })
      const [{ estimate, se }] = model.training.averageEffects
      console.info('propensity effect', estimate, se)
      expect(Math.abs(estimate - 201.13)).toBeLessThan(se / 4)
    },
  )
})

describe('several responses', () => {
  const rows = simulate(400, 1, (r) => ({ u: r.uniform(), v: r.uniform(), e: r.normal(), f: r.normal() })).map(
    ({ u, v, e, f }) => ({ u, v, a: 3 * (u > 0.5) + e, b: 1000 * (1.5 * (v > 0.5) + f) }),
  )
  const options = { target: ['a', 'b'] }

  test.each([{}, { selection: 'multivariate' }, { pca: true }])('both signals are found: %o', async (more) => {
    const { prediction } = loadModel(await train(rows, { ...options, ...more })).predict({ u: 0.9, v: 0.1 })
    expect([prediction.a, prediction.b / 1000]).toEqual([expect.closeTo(3, 0), expect.closeTo(0, 0)])
  })

  test('standardising and weights set what the loss counts', async () => {
    const rootLoss = async (more) => (await train(rows, { ...options, maxDepth: 0, ...more })).training.nodes[0].loss
    const variance = (name) => average(rows.map((row) => row[name] ** 2)) - average(rows.map((row) => row[name])) ** 2
    expect(await rootLoss({})).toBeCloseTo(399 / 400, 9)
    expect(await rootLoss({ noStandardize: true, responseWeights: [3, 1] })).toBeCloseTo(
      0.75 * variance('a') + 0.25 * variance('b'),
      4,
    )
    expect(splitVariables(await train(rows, { ...options, responseWeights: [1, 50] }))[0]).toBe('v')
  })

  test('incomplete rows are used unless asked otherwise', async () => {
    const gappy = rows.map((row, i) => (i % 4 ? row : { ...row, b: null }))
    expect([
      (await train(gappy, options)).training.rows,
      (await train(gappy, { ...options, completeRows: true })).training.rows,
    ]).toEqual([400, 300])
  })
})

describe('curves over time', () => {
  const truth = (group, time) => (group === 'rising' ? time : 10 - time)
  const subjects = simulate(150, 1, (r, id) => {
    const group = r.pick(['rising', 'falling'])
    return {
      id,
      group,
      x: r.uniform(),
      visits: Array.from({ length: r.pick([2, 3, 4]) }, () => 10 * r.uniform()).map((time) => [
        time,
        truth(group, time) + r.normal() / 2,
      ]),
    }
  })
  const long = subjects.flatMap(({ visits, ...own }) => visits.map(([time, y]) => ({ ...own, time, y })))
  const wide = subjects.map(({ visits, group, x }) => ({
    group,
    x,
    ...Object.fromEntries(
      [0, 1, 2, 3].flatMap((k) => [
        [`t${k}`, visits[k]?.[0]],
        [`y${k}`, visits[k]?.[1]],
      ]),
    ),
  }))
  const options = { subject: 'id', time: 'time', target: 'y' }

  test.each([{}, { smoother: 'spline' }, { segmentBreaks: [2, 5] }, { segments: 2, gridPoints: 11 }])(
    'crossing curves are separated: %o',
    async (more) => {
      const model = await train(long, { ...options, ...more })
      expect(splitVariables(model)).toEqual(['group'])
      const { prediction } = loadModel(model).predict({ group: 'rising' }, { times: [2.5, 7.25, 99] })
      expect(prediction).toEqual([
        { time: 2.5, value: expect.closeTo(2.5, 0) },
        { time: 7.25, value: expect.closeTo(7.25, 0) },
        { time: 99, value: expect.closeTo(10, 0), extrapolated: true },
      ])
    },
  )

  test('the wide and long layouts give the same curves', async () => {
    expect((await train(wide, { time: ['t0', 't1', 't2', 't3'], target: ['y0', 'y1', 'y2', 'y3'] })).leaves).toEqual(
      (await train(long, options)).leaves,
    )
  })

  test('a spline follows a wave', async () => {
    const wave = simulate(1500, 1, (r, i) => ({ id: i >> 2, time: 10 * r.uniform(), e: r.normal() / 4 })).map(
      ({ e, ...row }) => ({ ...row, y: Math.sin(row.time) + e }),
    )
    const { prediction } = loadModel(await train(wave, { ...options, smoother: 'spline' })).predict({})
    expect(Math.max(...prediction.map(({ time, value }) => Math.abs(value - Math.sin(time))))).toBeLessThan(0.15)
  })

  test('a predictor that changes within a subject is refused', async () => {
    await expect(
      train(
        long.map((row, i) => ({ ...row, x: i })),
        options,
      ),
    ).rejects.toThrow(/row 2, column "x": it changes within subject 0|changes within subject "0"/)
  })
})

describe.each(['kernel', 'neighbor'])('%s leaves', (nodeModel) => {
  const shapes = (seed) =>
    simulate(300, seed, (r, i) => {
      const [angle, along] = [2 * Math.PI * r.uniform(), 2 * r.uniform() - 1]
      const [u, v] = [
        [Math.cos(angle), Math.sin(angle)],
        [along, along],
        [along, -along],
      ][i % 3]
      return {
        u,
        v,
        ...noise(r, 3),
        c1: r.pick('abcdefghijklmnopqrstu'),
        c2: r.pick('abcdefghijklmnopqrstu'),
        y: ['circle', 'rising', 'falling'][i % 3],
      }
    })

  test.each([1, 2, 3, 4, 5])(
    "solve Loh's circle and diagonals with at most two leaves (seed %i)",
    { tags: 'slow' },
    async (seed) => {
      const rows = shapes(seed)
      // Cross-validation alone often prefers a few more leaves, which do lower the held-out error.
      for (const more of [{ leaves: 2 }, { leaves: 2, bivariate: true }, {}]) {
        const model = await train(rows, { target: 'y', nodeModel, ...more })
        expect(
          average(
            loadModel(model)
              .predictMany(rows)
              .map(({ prediction }, i) => prediction !== rows[i].y),
          ),
        ).toBeLessThan(0.05)
      }
    },
  )

  test('give the probabilities of the textbook formula, and the node class when the variable is missing', async () => {
    const xs = { a: [0, 1, 2, 3, 4, 5, 6], b: [4.4, 6.5, 7, 8, 9] }
    const rows = Object.entries(xs).flatMap(([y, values]) => values.map((x) => ({ x, y })))
    const { predict } = loadModel(
      await train(rows, { target: 'y', nodeModel, minNode: 2, shrinkage: 0, maxDepth: 0, prune: 'none' }),
    )
    // Bandwidths by hand: a has SD 2.1602 and IQR 3; b has SD 1.73 and IQR 1.5.
    const mass = (values, h) => values.reduce((total, x) => total + Math.exp(-(((5.2 - x) / h) ** 2) / 2) / h, 0)
    const [a, b] =
      nodeModel === 'kernel'
        ? [mass(xs.a, 1.25 * Math.sqrt(28 / 6) * 7 ** -0.2), mass(xs.b, 1.25 * 0.7413 * 1.5 * 5 ** -0.2)]
        : [2, 1]
    expect(predict({ x: 5.2 }).probabilities.a).toBeCloseTo(a / (a + b), 9)
    expect(predict({ x: null }).probabilities.a).toBeCloseTo(7 / 12, 12)
  })
})
