/** Held-out figures are those of the population, however it was sampled. All data is simulated. */
import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { DEFINITIONS } from '../../trainer/families/index.js'
import { bootstrapIntervals } from '../../trainer/fit/validation/uncertainty.js'
import { average, simulate } from '../support/simulate.js'
import { COLUMNS, fit, HORIZON, TREES } from './columns.js'

/** R's answers, from fixtures/sampled.R. */
const R = JSON.parse(readFileSync('test/fixtures/sampled.json', 'utf8'))
const ROWS = R.rows.g.map((_, i) => Object.fromEntries(Object.keys(R.rows).map((name) => [name, R.rows[name][i]])))

const near = (value, digits = 6) =>
  typeof value === 'number'
    ? expect.closeTo(value, digits)
    : Array.isArray(value)
      ? value.map((own) => near(own, digits))
      : value && typeof value === 'object'
        ? Object.fromEntries(Object.entries(value).map(([key, own]) => [key, near(own, digits)]))
        : value

const casesBy = (make) => ROWS.map((row) => ({ times: [row.time], weight: row.w, group: row.g, ...make(row) }))
const MEANS = casesBy(({ y, score }) => ({ observed: [y], predicted: { prediction: score } }))
const heights = ({ series }) => series[0].points.map(([, y]) => y)

describe('weighted measures and their plots agree with R', () => {
  test('classes', () => {
    const { measure, diagnose } = DEFINITIONS.classification
    const cases = casesBy(({ yes, score }) => ({
      observed: [yes ? 'yes' : 'no'],
      predicted: {
        prediction: score > 0 ? 'yes' : 'no',
        probabilities: { no: 1 / (1 + Math.exp(score)), yes: 1 / (1 + Math.exp(-score)) },
      },
    }))
    const model = { classes: ['no', 'yes'] }
    expect(measure(model, cases)).toMatchObject(near({ ...R.classification, weightedConfusion: R.confusion }))
    const [roc, calibration] = diagnose(model, cases)
    expect([roc.series[0].points.slice(1), heights(calibration)]).toEqual(near([R.plots.roc, R.plots.shares], 4))
  })

  test('means, quantiles and counts', () => {
    const { 'least-squares': means, quantile, poisson } = DEFINITIONS
    expect(means.measure({}, MEANS)).toMatchObject(near(R.means))
    expect(heights(means.diagnose({}, MEANS)[0])).toEqual(near(R.plots.means, 3))
    const quartiles = casesBy(({ y, score }) => ({
      observed: [y],
      predicted: { prediction: score, quantiles: { 0.25: score } },
    }))
    expect(quantile.measure({ quantiles: [0.25] }, quartiles)).toMatchObject(
      near({ ...R.quantile, quantiles: [{ coverage: R.coverage }] }),
    )
    expect(heights(quantile.diagnose({ quantiles: [0.25] }, quartiles)[0])).toEqual(near([R.coverage], 4))
    const counts = casesBy(({ visits, score, exposure }) => ({
      observed: [visits],
      predicted: { prediction: exposure * Math.exp(score), rate: Math.exp(score) },
    }))
    expect(poisson.measure({}, counts)).toMatchObject(near(R.poisson, 5))
  })

  test('survival, with and without delayed entry', () => {
    const { measure, diagnose } = DEFINITIONS.survival
    const cases = casesBy(({ event, score }) => ({
      observed: [event],
      predicted: { prediction: Math.exp(score), survival: [{ time: 4, probability: Math.exp(-Math.exp(score) / 2) }] },
    }))
    expect(measure({}, cases)).toMatchObject(near({ ...R.survival, brier: [{ score: R.brier }] }))
    expect(heights(diagnose({}, cases)[0])).toEqual(near(R.plots.survival, 4))
    expect(
      measure(
        {},
        cases.map((own, i) => ({ ...own, entry: ROWS[i].entry })),
      ),
    ).toMatchObject(near(R.entry))
  })
})

describe('standard errors', () => {
  const part = (held) => ROWS.filter(({ g }) => g > 8 === held).map(({ y, score, w, g }) => ({ y, score, w, g }))
  const rootOf = async (options) =>
    (await train(part(false), { target: 'y', weight: 'w', test: part(true), ...options })).training.pruning.at(-1)

  test("the pruning table's agree with R's survey", async () => {
    expect(await rootOf({ exclude: 'g' })).toMatchObject(near(R.pruning.weight))
    expect(await rootOf({ group: 'g' })).toMatchObject(near(R.pruning.both))
  })

  test("in cross-validation, copies of a row within its group add nothing to the pruning table's", async () => {
    const once = simulate(100, 1, (r, g) => ({ g, x: r.uniform(), y: r.normal() }))
    const rootError = async (rows) =>
      (await train(rows, { target: 'y', group: 'g', maxDepth: 1 })).training.pruning.at(-1).se
    expect(await rootError(once.flatMap((row) => Array(9).fill(row)))).toBeCloseTo(await rootError(once), 9)
  })

  test('that of a difference between subtrees counts each fold for its weight', async () => {
    const rows = simulate(100, 1, (r, i) => ({ g: i % 5, x: i % 2, y: 5 * (i % 2) + r.normal(), w: 1 + (i % 5) ** 2 }))
    const total = (own, value) => own.reduce((sum, row) => sum + row.w * value(row), 0)
    const meanOf = (own) => total(own, ({ y }) => y) / total(own, () => 1)
    // Each fold is one group, and its rows gain from the split on x.
    const folds = [0, 1, 2, 3, 4].map((fold) => {
      const [held, kept] = [true, false].map((side) => rows.filter(({ g }) => (g === fold) === side))
      const gain = ({ x, y }) => (y - meanOf(kept)) ** 2 - (y - meanOf(kept.filter((row) => row.x === x))) ** 2
      return { gain: total(held, gain), weight: total(held, () => 1) }
    })
    const [gain, weight] = ['gain', 'weight'].map((key) => 5 * average(folds.map((fold) => fold[key])))
    const se =
      (Math.hypot(...folds.map((fold) => fold.gain - (gain / weight) * fold.weight)) * Math.sqrt(5 / 4)) / weight
    const { pruning } = (await train(rows, { target: 'y', weight: 'w', group: 'g' })).training
    expect([pruning[1].loss - pruning[0].loss, pruning[1].differenceSe]).toEqual(near([gain / weight, se]))
  })

  test("a bootstrap interval is about as wide as R's survey makes it", async () => {
    const { mae } = await bootstrapIntervals(MEANS, (cases) => DEFINITIONS['least-squares'].measure({}, cases))
    // 2.07 is Student's t for 24 groups.
    expect(Math.abs((mae[1] - mae[0]) / (2 * 2.07 * R.maeError) - 1)).toBeLessThan(0.15)
  })

  test.each([
    [6, 10],
    [400, 8],
  ])('bootstrap intervals cover with %i groups of %i rows', { tags: 'slow' }, async (groups, size) => {
    const measure = (cases) => ({ rmse: average(cases.map(({ observed }) => observed[0])) })
    const pending = simulate(groups > 100 ? 100 : 300, 1, (r) => {
      const cases = Array.from({ length: groups }, (_, group) => {
        const level = 10 + r.normal()
        return Array.from({ length: size }, () => ({ observed: [level + r.normal()], group }))
      })
      return bootstrapIntervals(cases.flat(), measure)
    })
    const runs = (await Promise.all(pending)).map(({ rmse }) => rmse)
    expect(average(runs.map(([low, high]) => low < 10 && 10 < high))).toBeGreaterThanOrEqual(0.91)
    expect(average(runs.map(([low, high]) => high - low))).toBeLessThan(6 * Math.sqrt((1 + 1 / size) / groups))
  })
})

const rowOf = (column, r) => {
  const x = r.uniform()
  return { x, ...column.respond(r, 3 * x - 2) }
}

function casesFor({ options, definition }, model, rows) {
  const predictor = loadModel(model)
  const { response } = definition.roles
  const [targets, times] = [response === 'arm' ? 'arm' : options.target, options.time ?? []].map((own) => [own].flat())
  return rows.map((row) => {
    const when = times.map((name) => row[name])
    const asked = response === 'visits' ? when : options.time && !options.horizon ? [HORIZON] : undefined
    return {
      predicted: predictor.predict({ x: row.x }, { times: asked }),
      observed: targets.map((name) => row[name]),
      times: when,
    }
  })
}

test.each(TREES)('$name: counts, and whole weights, give the figures of the expanded table', async (column) => {
  const { measure, diagnose } = column.definition
  const rows = simulate(120, 1, (r) => rowOf(column, r))
  const { model } = await fit(column, rows, { prune: 'none', maxDepth: 2 })
  const cases = casesFor(column, model, rows)
  const copies = (i) => 1 + (i % 4) ** 2
  const expanded = cases.flatMap((own, i) => Array(copies(i)).fill(own))
  const counted = cases.map((own, i) => ({ ...own, count: copies(i) }))
  expect([measure(model, counted), diagnose?.(model, counted)]).toEqual(
    near([measure(model, expanded), diagnose?.(model, expanded)], 4),
  )
  // Totals are of rows, and so differ.
  const totals = /^(events|observations|deviance|confusion|weightedConfusion)$/
  // Copies of an event are tied, which Efron's likelihood tells from one heavy event.
  const differs = (key) => totals.test(key) || (column.family === 'survival' && key === 'calibrationSlope')
  const shares = (own) =>
    JSON.parse(JSON.stringify(measure(model, own), (key, value) => (differs(key) ? undefined : value)))
  expect(shares(cases.map((own, i) => ({ ...own, weight: copies(i) / 1000 })))).toEqual(near(shares(expanded), 5))
})

test("a forest's out-of-bag loss and R² are weighted as its other measures are", async () => {
  const rows = simulate(200, 1, (r, i) => ({
    x: i % 2,
    y: 30 * (i % 2) + (1 + 3 * (i % 2)) * r.normal(),
    w: 1 + 9 * (i % 2),
  }))
  const { training } = await train(rows, { target: 'y', weight: 'w', ensemble: 'forest', trees: 3 })
  expect([training.oobLoss, training.rSquared]).toEqual(near([training.heldOut.rmse ** 2, training.heldOut.rSquared]))
})

test('a quantile tree cuts where the weighted check loss is least', async () => {
  // The light rows step up at 0.3, and the few heavy ones at 0.7.
  const rows = simulate(200, 1, (r, i) => {
    const [x, w] = [i / 200, i % 5 === 0 ? 30 : 1]
    return { x, y: 10 * (x > (w > 1 ? 0.7 : 0.3)) + r.normal(), w }
  })
  const model = await train(rows, { target: 'y', weight: 'w', quantiles: [0.5], maxDepth: 1, prune: 'none' })
  const medians = loadModel(model).predictMany([{ x: 0.65 }, { x: 0.75 }])
  expect(medians.map(({ prediction }) => Math.round(prediction / 10) + 0)).toEqual([0, 1])
})

/** How far each held-out figure may lie from the population's. */
const TOLERANCES = {
  errorRate: 0.04,
  nullErrorRate: 0.04,
  brier: 0.025,
  logLoss: 0.07,
  auc: 0.06,
  concordance: 0.05,
  rmse: 0.1,
  meanDeviance: 0.1,
  checkLoss: 0.04,
  meanRSquared: 0.08,
}

const MEASURED = [
  ...COLUMNS.filter(({ definition }) => !definition.lossOnly && definition.roles.response !== 'arm'),
  {
    ...TREES.find(({ family }) => family === 'classification'),
    name: 'classification, neighbor',
    own: { nodeModel: 'neighbor' },
  },
]

test.each(MEASURED)(
  "$name: a sample chosen by outcome gives the population's figures",
  { tags: 'slow' },
  async (column) => {
    // Rows that go against the trend are always kept, so the sample alone makes any model look far worse than it is.
    const isHigh = ({ y, time }) => (time === undefined ? y === 'yes' || y > 0.5 : time < HORIZON && y === 1)
    const sample = simulate(4000, 2, (r) => {
      const row = rowOf(column, r)
      const w = isHigh(row) && row.x < 0.6 ? 1 : 4
      return r.uniform() * w < 1 ? [{ ...row, w }] : []
    }).flat()
    const { model } = await fit(column, sample, { weight: 'w', minNode: 40, ...column.own })
    const population = simulate(4000, 3, (r) => rowOf(column, r))
    const truth = column.definition.measure(model, casesFor(column, model, population))
    const { heldOut, heldOutWeighted } = model.training
    const keys = Object.keys(TOLERANCES).filter((key) => typeof heldOut[key] === 'number')
    expect([heldOutWeighted, keys.length > 0]).toEqual([true, true])
    for (const key of keys) expect(Math.abs(heldOut[key] - truth[key]), key).toBeLessThan(TOLERANCES[key])
  },
)
