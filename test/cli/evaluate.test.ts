// @module-tag slow
import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { run as runEvaluate } from '../../trainer/cli/evaluate.js'
import { leastSquares } from '../../trainer/families/least-squares/definition.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { average, noise, simulate, toCsv } from '../support/simulate.js'

/** R's answers, from fixtures/metrics.R. */
const R = JSON.parse(readFileSync('test/fixtures/metrics.json', 'utf8'))
const { write, json, ok, read, run } = scratch()
write('test.csv', toCsv(R.test))

async function evaluate(columns, options, ...flags) {
  const model = await train(
    R.train.map((row) => Object.fromEntries(columns.map((name) => [name, row[name]]))),
    { prune: 'none', ...options },
  )
  return json('evaluate', write('model.json', model), 'test.csv', '--json', ...flags)
}
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 6)]))
const line = { nodeModel: 'multiple', maxDepth: 0 }

test('class measures agree with R', async () => {
  expect(await evaluate(['g', 'label'], { target: 'label', shrinkage: 0 })).toMatchObject({
    ...near(R.classification),
    confusion: R.confusion,
  })
})

test('errors, check loss, coverage and deviance agree with R', async () => {
  expect(await evaluate(['x', 'y'], { target: 'y', ...line })).toMatchObject(near(R.means))
  expect((await evaluate(['y'], { target: 'y', quantiles: [0.25] })).quantiles).toMatchObject([near(R.quantile)])
  expect(await evaluate(['x', 'count'], { target: 'count', family: 'poisson', ...line })).toMatchObject(near(R.poisson))
})

test('concordance and Brier scores agree with R', async () => {
  const result = await evaluate(['x', 'time', 'event'], { target: 'event', time: 'time', ...line }, '--times', '3,8')
  expect(result).toMatchObject({ ...near(R.survival), brier: R.brier.map((score) => near({ score })) })
})

test('calibration slopes agree with R, and bootstrap intervals to within their own noise', async () => {
  const results = {
    classes: await evaluate(['g', 'label'], { target: 'label', shrinkage: 0 }),
    means: await evaluate(['x', 'y'], { target: 'y', ...line }),
    counts: await evaluate(['x', 'count'], { target: 'count', family: 'poisson', ...line }),
    survival: await evaluate(['x', 'time', 'event'], { target: 'event', time: 'time', ...line }, '--report', 'e.html'),
  }
  for (const [name, slope] of Object.entries(R.slopes)) expect(results[name].calibrationSlope).toBeCloseTo(slope, 4)
  for (const [got, [low, high]] of [
    [results.means.intervals.rmse, R.intervals.rmse],
    [results.classes.intervals.brier, R.intervals.brier],
  ])
    expect(Math.max(Math.abs(got[0] - low), Math.abs(got[1] - high))).toBeLessThan(0.12 * (high - low))
  expect(read('e.html')).toMatch(/concordance.*<svg.*Calibration/s)
})

test('compare measures each kind on rows that it did not see, and its commands run', () => {
  const rows = simulate(300, 1, (r) => ({ x: r.normal(), ...noise(r, 2), e: r.normal() })).map(({ e, ...row }) => ({
    ...row,
    y: 2 * row.x + e,
  }))
  const { models } = json('compare', write('line.csv', toCsv(rows)), '--target', 'y', '--json')
  expect(models.map(({ name }) => name)).toEqual(['no predictors', 'tree', 'linear leaves', 'forest', 'boosting'])
  const errors = models.map(({ measures }) => measures.rmse)
  expect(Math.abs(errors[0] - Math.sqrt(5))).toBeLessThan(0.25)
  expect([Math.min(...errors), Math.abs(errors[2] - 1) < 0.1]).toEqual([errors[2], true])
  for (const { command } of models) expect(ok(...command.split(' ').slice(1))).toContain('Summary')
})

test.each([
  ['multiresponse', /Responses.*y2/s],
  ['longitudinal', /observations +400/],
  ['propensity', /AUC/],
  ['subgroup-survival', /concordance.*Brier/s],
  ['forest', /Confusion/],
])('%s models get a text report', async (name, pattern) => {
  const rows = mixedRows(200, 1)
  expect(
    ok('evaluate', write('kind.json', await train(rows, sized(KINDS[name]))), write('rows.csv', toCsv(rows))),
  ).toMatch(pattern)
})

test('a table without the outcome is refused', async () => {
  const model = write('means.json', await train(mixedRows(100, 1), KINDS.means))
  expect(run(['evaluate', model, write('inputs.csv', 'x,z,g\n1,1,a\n')])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has no column "y"'),
  })
})

test('with delayed entry, an event is compared only with those who had entered before it', async () => {
  const rows = simulate(300, 1, (r) => {
    const x = Math.round(10 * r.normal()) / 10
    const entry = r.poisson(2 * Math.exp(x / 2))
    return { x, entry, time: entry + Math.ceil((6 * r.exponential()) / Math.exp(x)), event: +(r.uniform() < 0.7) }
  })
  const options = { target: 'event', time: 'time', entry: 'entry', nodeModel: 'multiple', maxDepth: 0, prune: 'none' }
  const measures = json(
    'evaluate',
    write('cox.json', await train(rows, options)),
    write('cox.csv', toCsv(rows)),
    '--json',
  )
  const atRisk = (own) =>
    rows.filter(({ entry, time, event }) => entry < own.time && (time > own.time || (time === own.time && !event)))
  const pairs = rows
    .filter(({ event }) => event)
    .flatMap((own) => atRisk(own).map(({ x }) => (1 + Math.sign(own.x - x)) / 2))
  expect(measures.concordance).toBeCloseTo(pairs.reduce((a, b) => a + b) / pairs.length, 9)
  // A Cox model is calibrated on the rows that it was fitted to.
  expect(measures.calibrationSlope).toBeCloseTo(1, 4)
})

test('the whole sample is measured once', async () => {
  const rows = mixedRows(100, 1)
  const files = [write('once.json', await train(rows, KINDS.means)), write('once.csv', toCsv(rows))]
  const measure = vi.spyOn(leastSquares, 'measure')
  vi.spyOn(process.stdout, 'write').mockReturnValue(true)
  onTestFinished(() => vi.restoreAllMocks())
  await runEvaluate(files, {})
  // A resample repeats some rows.
  expect(measure.mock.calls.filter(([, cases]) => new Set(cases).size === 100)).toHaveLength(1)
})

describe('weights, counts and groups', () => {
  const rows = simulate(120, 4, (r, i) => {
    const x = r.uniform()
    return { x, y: 3 * x + r.normal(), n: 1 + (i % 3), w: 1 + 4 * r.uniform(), site: `site ${i % 12}` }
  })
  const data = write('sampled.csv', toCsv(rows))
  const modelWith = async (options) => {
    const own = ['x', 'y', ...Object.values(options)]
    const table = rows.map((row) => Object.fromEntries(own.map((name) => [name, row[name]])))
    return write('sampled.json', await train(table, { target: 'y', maxDepth: 0, ...options }))
  }

  test('those of training are used and named, as flags would name them', async () => {
    const model = await modelWith({ weight: 'w', group: 'site' })
    const result = json('evaluate', model, data, '--json')
    const meanOf = (value) => average(rows.map((row) => row.w * value(row))) / average(rows.map(({ w }) => w))
    const center = meanOf(({ y }) => y)
    expect(result).toMatchObject({
      sampling: { weight: 'w', group: 'site' },
      ...near({ mae: meanOf(({ y }) => Math.abs(y - center)), rSquared: 0 }),
    })
    expect(ok('evaluate', model, data)).toMatch(/weighted by w\..*groups in site\./s)
    ok('compile', model, '--to', 'json', '--out', 'compiled.json')
    expect(json('evaluate', 'compiled.json', data, '--json', '--weight', 'W', '--group', 'site')).toEqual({
      ...result,
      sampling: { weight: 'W', group: 'site' },
    })
    const plain = json('evaluate', model, data, '--json', '--weight', '', '--group', '')
    expect(plain.mae).toBeCloseTo(average(rows.map(({ y }) => Math.abs(y - center))), 9)
  })

  test('counts give the figures and intervals of the expanded table', async () => {
    const model = await modelWith({ count: 'n' })
    const expanded = rows.flatMap(({ x, y, n }) => Array(n).fill({ x, y }))
    const { stdout, stderr } = run(['evaluate', model, write('expanded.csv', toCsv(expanded)), '--json'])
    expect(stderr).toMatch(/no column "n".*each row counts once; --count/)
    const { rmse, mae, medianAbsoluteError, intervals } = JSON.parse(stdout)
    expect(json('evaluate', model, data, '--json')).toMatchObject({
      rows: 240,
      ...near({ rmse, mae, medianAbsoluteError }),
      intervals: { rmse: intervals.rmse.map((limit) => expect.closeTo(limit, 9)) },
    })
  })

  test('rows that repeat within their groups do not narrow the intervals', async () => {
    const model = await modelWith({})
    const repeated = write('repeated.csv', toCsv(rows.flatMap((row, id) => Array(9).fill({ ...row, id }))))
    expect(json('evaluate', model, repeated, '--json', '--group', 'id').intervals.rmse).toEqual(
      json('evaluate', model, data, '--json').intervals.rmse.map((limit) => expect.closeTo(limit, 9)),
    )
  })

  test('a bad weight is an error if its column was named, and otherwise a warning', async () => {
    const model = await modelWith({ weight: 'w' })
    for (const w of [-1, 'heavy']) {
      const bad = write('bad.csv', toCsv(rows.with(2, { ...rows[2], w })))
      const stderr = expect.stringMatching(/bad.csv, line 4, column "w": a weight must be a number/)
      expect(run(['evaluate', model, bad, '--weight', 'w'])).toMatchObject({ status: 2, stderr })
      expect(run(['evaluate', model, bad])).toMatchObject({ status: 0, stderr })
    }
    const zero = run(['evaluate', model, write('zero.csv', toCsv(rows.with(2, { ...rows[2], w: 0 }))), '--json'])
    expect([JSON.parse(zero.stdout).rows, zero.stderr]).toEqual([
      119,
      expect.stringContaining('1 of the rows have a zero'),
    ])
    expect(run(['evaluate', model, data, '--weight', 'mass']).stderr).toContain('has no column "mass"')
  })

  test('one group gives no intervals, and says so', async () => {
    const one = write('one.csv', toCsv(rows.map((row) => ({ ...row, site: 'a' }))))
    const { stdout, stderr } = run(['evaluate', await modelWith({ group: 'site' }), one, '--json'])
    expect([JSON.parse(stdout).intervals, stderr]).toEqual([{}, expect.stringContaining('one group of all the rows')])
  })

  test("compare gives the population's error rate, and a training report says that it is weighted", () => {
    const sample = simulate(200, 1, (r, i) => ({ x: r.normal(), y: i % 2 ? 'ill' : 'well', w: i % 2 ? 1 : 19 }))
    const flags = [write('cases.csv', toCsv(sample)), '--target', 'y', '--weight', 'w']
    const { weighted, models } = json('compare', ...flags, '--json')
    expect([weighted, models[0].measures.errorRate]).toEqual([true, expect.closeTo(0.05, 9)])
    expect(ok(...flags, '--ensemble', 'boosting')).toMatch(
      /counted by their weights.*misclassifies [\d.]+%, against 5%.*well +10\.0 +190\.0/s,
    )
  })

  test('compare holds groups out whole, and counts each for its size', () => {
    // A model that saw any row of a site would know the others. One site has half of the rows, and the only large y.
    const sites = simulate(20, 1, (r, site) =>
      Array(site ? 5 : 95).fill({ site, x: r.uniform(), y: site ? r.normal() : 100 }),
    )
    const { models } = json(
      'compare',
      write('sites.csv', toCsv(sites.flat())),
      '--target',
      'y',
      '--group',
      'site',
      '--outer-folds',
      '20',
      '--json',
    )
    // Without that site, the mean is near 0 and misses it by 100; with it, the mean is near 51 and misses the rest by that.
    expect(models[0].measures.mae).toBeCloseTo(75.7, -0.5)
    for (const { measures } of models) expect(measures.mae).toBeGreaterThan(49)
  })
})
