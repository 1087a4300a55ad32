/** What a report says of how far to trust the model. All data is simulated. */
import { evaluate, recalibrate, train } from 'guide-trees'
import { describe, expect, test } from 'vitest'
import { evaluationPage, evaluationReport } from '../../trainer/report/evaluation/index.js'
import { renderers } from '../../trainer/report/index.js'
import { boostingSections } from '../../trainer/report/sections/boosting.js'
import { entryNotes } from '../../trainer/report/sections/curves.js'
import { tellingOptions } from '../../trainer/report/sections/reproduce.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write, ok, run, read } = scratch()
const rows = mixedRows(300, 1)
const tree = await train(rows, KINDS.means)
const textWith = (fields) => renderers.text({ ...tree, training: { ...tree.training, ...fields } })

describe('the summary', () => {
  test('names the checks that passed, and claims none for a model that has no record of them', () => {
    const checks = ['shared_subject', 'changes_with_date', 'gives_response_away']
    const text = textWith({ checks, findings: [{ code: 'changes_with_date', message: 'y moves' }] })
    expect(text).toContain(
      'checked for rows that share a subject and a predictor that gives the response away, and found no sign of them',
    )
    expect(text).toContain('Read the finding below')
    expect(textWith({ checks: undefined, findings: [] })).not.toMatch(/checked|amiss/)
  })

  test('says which splits are stable', () => {
    const stability = [
      { node: 1, variable: 'nodes', agreeing: 10, folds: 10 },
      { node: 2, variable: 'age', agreeing: 4, folds: 10 },
    ]
    expect(textWith({ stability })).toContain(
      'The first split is stable: all 10 cross-validation trees chose nodes. The split on age is not stable (4 of 10).',
    )
  })

  test('says how the figure was found', () => {
    expect(textWith({ outerFolds: 5 })).toContain('whole fit was repeated in 5 folds')
    expect(textWith({ outerFolds: undefined })).toContain('flatters it a little')
    expect(textWith({ options: { ...tree.training.options, order: 'day' } })).toMatch(
      /On later rows its R².*earlier day/s,
    )
    expect(textWith({ heldOut: { rSquared: 0.5, rmse: 2 } })).toContain('R² is 0.50, against 0')
  })
})

test('a recalibrated model says so, and quotes no figure from training', async () => {
  const text = renderers.text(await recalibrate(tree, mixedRows(80, 2)))
  expect(text).toMatch(/recalibrated on 80 new rows, with a slope of [\d.]+ and a shift of /)
  expect(text).not.toMatch(/R²|No rows were held out/)
})

test('held-out measures are in view on the page', () => {
  expect(/<h2>On held-out rows<\/h2>.*?<\/section>/s.exec(renderers.html(tree))[0]).toMatch(/^(?!.*<details).*RMSE/s)
})

test('partial dependence has one scale and shows the rows, and importance is explained once', async () => {
  const skewed = simulate(400, 1, (r) => {
    const [big, small] = [r.exponential(), r.uniform()]
    return { big, small, y: 5 * big + small }
  })
  const model = await train(skewed, { target: 'y', ensemble: 'boosting', trees: 60, learningRate: 0.3, prune: 'none' })
  const [big, small] = boostingSections(model, true).find(({ title }) => title === 'Partial dependence').charts
  expect(small.range).toEqual(big.range)
  for (const { from, to, share } of big.histogram)
    expect(share).toBeCloseTo(skewed.filter((row) => row.big >= from && row.big <= to).length / 400, 3)
  expect(big.histogram.length).toBeGreaterThan(5)
  const importance = { scores: [{ variable: 'big', score: 3, important: true }] }
  for (const own of [model, { ...model, training: { ...model.training, importance } }]) {
    const page = renderers.html(own)
    expect([page.match(/Importance is marginal/g).length, page.includes('█')]).toEqual([1, false])
  }
})

test('a curve that its first entrant takes down is pointed out', async () => {
  const cohort = simulate(100, 1, (r) => ({ x: r.uniform(), entry: 50, time: 51 + 40 * r.uniform(), died: 1 }))
  const notesOn = async (own) =>
    entryNotes(await train(own, { target: 'died', time: 'time', entry: 'entry', leaves: 1 }))
  expect((await notesOn(cohort)).join()).not.toContain('steeply')
  expect((await notesOn([...cohort, { x: 0, entry: 40, time: 42, died: 1 }])).join()).toContain('In leaf 1 the curve')
})

describe('the commands', { tags: ['slow'] }, () => {
  write('my rows.csv', toCsv(rows.map(({ x, g, y, event, day }) => ({ x, g, y, event, day }))))

  test('a report names the file and the flags that were typed', () => {
    const text = ok('my rows.csv', '--target', 'y', '--missing', 'NA', '--threads', '1', '--out', 'means.json')
    expect(text.trimEnd().split('\n').at(-1)).toBe("  guide-train 'my rows.csv' --target y --missing NA")
    expect(ok('compare', 'my rows.csv', '--target', 'y', '--order', 'day')).toContain('On later rows')
  })

  test('evaluate takes thresholds and a column, and refuses what cannot be given', () => {
    ok('my rows.csv', '--target', 'event', '--family', 'classification', '--out', 'classes.json')
    const ask = (model, ...flags) => run(['evaluate', model, 'my rows.csv', ...flags])
    const { stdout } = ask('classes.json', '--thresholds', '0.5', '--by', 'g', '--report', 'page.html')
    expect(stdout).toMatch(/Observed and expected, by g.*\(missing\).*sensitivity.*Net benefit, by g/s)
    expect(read('page.html')).toMatch(/<title>Calibration, g a<.*<title>Decision curve, g a</s)
    for (const [model, flags, message] of [
      ['means.json', ['--thresholds', '0.5'], 'needs a model that predicts the chance'],
      ['classes.json', ['--thresholds', '20'], 'between 0 and 1'],
      ['classes.json', ['--by', 'y'], 'at most 100 values'],
      ['classes.json', ['--by', 'site'], '"site"'],
      ['classes.json', ['--event', 'dead'], 'is not a class'],
    ])
      expect(ask(model, ...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) })
  })
})

describe.each(Object.keys(KINDS))('%s', { tags: ['slow'] }, (name) => {
  const fit = (options) => train(mixedRows(200, 1), options)

  test('the shortened options give the same model, and each level is measured as its rows are alone', async () => {
    const model = await fit(sized(KINDS[name]))
    expect(await fit(tellingOptions(model, model.training))).toEqual(model)

    const later = mixedRows(120, 2).map((row, i) => ({ ...row, site: i === 0 ? 'lone' : i % 2 ? 'odd' : 'even' }))
    const curves = model.family === 'survival'
    const options = { ...(curves && { times: [40, 80] }), ...((curves || model.classes) && { thresholds: [0.4] }) }
    const result = await evaluate(model, later, { ...options, by: 'site', plots: true })
    expect(evaluationReport(model, result) + evaluationPage(model, result, 'later')).not.toMatch(/NaN|Infinity|object/)
    const {
      rows: count,
      calibration,
      thresholds,
    } = await evaluate(
      model,
      later.filter(({ site }) => site === 'odd'),
      options,
    )
    const odd = result.by.levels.at(-1)
    expect(odd.rows).toBe(count)
    // With delayed entry, the levels share the whole table's start of follow-up.
    if (!KINDS[name].entry) expect([odd.calibration, odd.thresholds]).toEqual([calibration, thresholds])
  })
})
