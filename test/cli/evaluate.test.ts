// @module-tag slow
import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { expect, onTestFinished, test, vi } from 'vitest'
import { run as runEvaluate } from '../../trainer/cli/evaluate.js'
import { leastSquares } from '../../trainer/families/least-squares.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { noise, simulate, toCsv } from '../support/simulate.js'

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

test('a model of delayed entry is told which measures do not allow for it', async () => {
  const rows = mixedRows(200, 1)
  const data = write('late.csv', toCsv(rows))
  const warningsFor = async (options) => run(['evaluate', write('late.json', await train(rows, options)), data]).stderr
  expect(await warningsFor(KINDS['own-curves'])).toMatch(/^warning: .*delayed entry at "entry".*from time 0/m)
  expect(await warningsFor(KINDS.survival)).not.toContain('entry')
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
