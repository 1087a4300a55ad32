import { syncBuiltinESMExports } from 'node:module'
import zlib from 'node:zlib'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { scratch } from './support/shell.js'
import { noise, simulate, toCsv } from './support/simulate.js'

const { write, run, read, ok } = scratch()
const codesOf = (model) => model.training.findings.map(({ code }) => code)
const messageOf = (model, code) => model.training.findings.find((finding) => finding.code === code).message
const plain = simulate(300, 1, (r) => ({ x: r.uniform() })).map(({ x }) => ({ x, y: x > 0.5 ? 'high' : 'low' }))

test('a sound fit has no findings', async () => expect(codesOf(await train(plain, { target: 'y' }))).toEqual([]))

test('a tree pruned to its root says so on the terminal, in --json, in the model and in both reports', () => {
  write('noise.csv', toCsv(simulate(200, 2, (r) => ({ ...noise(r, 3), y: r.normal() }))))
  const { stdout, stderr } = run(['noise.csv', '--target', 'y', '--json', '--out', 'm.json', '--report', 'm.html'])
  const [finding] = JSON.parse(stdout).findings
  expect(finding).toMatchObject({
    code: 'root_only',
    node: 1,
    message: expect.stringMatching(/same prediction; --leaves \d+/),
  })
  expect(JSON.parse(read('m.json')).training.findings).toEqual([finding])
  for (const text of [stderr, read('m.html'), ok('show', 'm.json')])
    expect(text).toContain(finding.message.slice(1, 60))
})

test('a root that was asked for is no finding, and one that could not split names the limit', async () => {
  expect(codesOf(await train(plain, { target: 'y', leaves: 1 }))).toEqual([])
  const heard = []
  await train(plain, { target: 'y', minNode: 200, onWarning: (message) => heard.push(message) })
  expect(heard).toEqual([expect.stringContaining('--min-node under 200')])
})

describe('a table of counts', () => {
  const cells = [
    { sex: 'f', y: 'no', n: 10 },
    { sex: 'f', y: 'yes', n: 40 },
    { sex: 'm', y: 'no', n: 140 },
    { sex: 'm', y: 'yes', n: 10 },
    { sex: 'x', y: 'yes', n: 0 },
  ]

  test('taken as weights prints weighted shares, and points to --count', () => {
    const { stdout, stderr } = run([
      write('cells.csv', toCsv(cells)),
      '--target',
      'y',
      '--weight',
      'n',
      '--leaves',
      '1',
    ])
    expect(stdout).toContain('no (75%)')
    expect(stdout).toContain('By weight, 25% are misclassified')
    expect(stderr).toMatch(/add up to 200.*--count/)
  })

  test('gives a line of fitted values for each row of the file', () => {
    ok(write('cells.csv', toCsv(cells)), '--target', 'y', '--count', 'n', '--fitted', 'cells.fit')
    const lines = read('cells.fit').trim().split('\n').slice(1)
    expect(lines.map((line) => `${line[0]} ${line.split(' ')[3]}`)).toEqual([
      'y "yes"',
      'y "yes"',
      'y "no"',
      'y "no"',
      'n "no"',
    ])
  })

  test('refuses a fraction by its line', async () => {
    await expect(train([...cells, { sex: 'm', y: 'no', n: 0.5 }], { target: 'y', count: 'n' })).rejects.toThrow(
      /row 6, column "n": 0.5 is not a number of rows.*--weight/,
    )
  })
})

describe('noise copied five times', () => {
  const rows = simulate(120, 3, (r, i) => ({ ...noise(r, 2), person: `p${i}`, y: i % 2 ? 'p' : 'q' })).flatMap((row) =>
    Array(5).fill(row),
  )
  const leastLoss = ({ training }) => Math.min(...training.pruning.map(({ loss }) => loss))

  test('draws a finding that names --group', async () => {
    const model = await train(rows, { target: 'y', exclude: 'person' })
    expect(leastLoss(model)).toBeLessThan(0.15)
    expect(messageOf(model, 'repeated_rows')).toMatch(/^480 of 600 rows.*--group/)
  })

  test('is seen for noise once it is grouped, in folds, test samples and bootstrap samples', async () => {
    const options = { target: 'y', group: 'person' }
    const model = await train(rows, options)
    expect(codesOf(model)).not.toContain('repeated_rows')
    expect(leastLoss(model)).toBeGreaterThan(0.38)
    expect(leastLoss(await train(rows, { ...options, testFraction: 0.5 }))).toBeGreaterThan(0.35)
    for (const ensemble of ['forest', 'bagging'])
      expect((await train(rows, { ...options, ensemble, trees: 30 })).training.oobLoss).toBeGreaterThan(0.38)
  })

  test('but coarse columns may repeat unremarked', async () => {
    const coarse = simulate(2000, 4, (r) => ({
      age: r.pick([...Array(40).keys()]),
      sex: r.pick('fm'),
      y: r.pick('pq'),
    }))
    expect(codesOf(await train(coarse, { target: 'y' }))).not.toContain('repeated_rows')
  })
})

test('a response that is one wild value is named by its row', async () => {
  const rows = simulate(200, 5, (r, i) => ({ x: r.uniform(), y: i === 16 ? 99999 : r.normal() }))
  expect(messageOf(await train(rows, { target: 'y' }), 'dominant_value')).toMatch(/99999 in row 17.*--missing/)
})

describe('levels that are numbers', () => {
  const rows = simulate(300, 6, (r) => ({ x: r.uniform(), dose: r.pick([5, 10, 20]), y: r.pick([1, 2, 10]) }))
  const classes = { target: 'y', family: 'classification', priors: [0.1, 0.8, 0.1], leaves: 1 }

  test('sort as numbers, and the findings say where priors and the reference went', async () => {
    const model = await train(rows, classes)
    expect(model.classes).toEqual(['1', '2', '10'])
    expect(loadModel(model).predict({}).probabilities[2]).toBeCloseTo(0.8, 9)
    expect(messageOf(model, 'level_order')).toContain('1: 0.1, 2: 0.8, 10: 0.1')
    expect(codesOf(model)).toContain('probabilities_under_priors')
    const treated = await train(rows, { target: 'y', treatment: 'dose', leaves: 1 })
    expect(treated.inputs[treated.treatment].levels).toEqual(['5', '10', '20'])
    expect(messageOf(treated, 'level_order')).toContain('against "5"')
  })

  test('sort as text under the preset', async () =>
    expect((await train(rows, { ...classes, preset: 'guide' })).classes).toEqual(['1', '10', '2']))
})

test.each([
  [{}],
  [{ nodeModel: 'kernel' }],
  [{ nodeModel: 'neighbor' }],
  [{ ensemble: 'forest', trees: 20 }],
  [{ ensemble: 'bagging', trees: 5 }],
])('no probability is 0 even where the classes separate: %j', async (options) => {
  const { predict } = loadModel(await train(plain, { target: 'y', ...options }))
  const { high, low } = predict({ x: 0.01 }).probabilities
  expect(high).toBeGreaterThan(1e-4)
  expect(high).toBeLessThan(0.03)
  expect(high + low).toBeCloseTo(1, 12)
})

test('a forest that is cut to --max-size says so, having compressed each candidate once', async () => {
  const gzip = vi.spyOn(zlib, 'gzipSync')
  syncBuiltinESMExports()
  onTestFinished(() => {
    gzip.mockRestore()
    syncBuiltinESMExports()
  })
  const rows = simulate(400, 3, (r) => ({ ...noise(r, 3), y: r.normal() }))
  const model = await train(rows, { target: 'y', ensemble: 'forest', trees: 30, maxSize: 0.016, threads: 1 })
  const texts = gzip.mock.calls.map(([text]) => text)
  expect(codesOf(model)).toContain('size_limited')
  expect(texts.length).toBeGreaterThan(1)
  expect(new Set(texts).size).toBe(texts.length)
})

test('an option that changes nothing in a fit is told of', async () => {
  const rows = Array.from({ length: 60 }, (_, i) => ({ x: i, y: (i * 7) % 11 }))
  const idle = async (options) => {
    const warnings = []
    await train(rows, { target: 'y', ...options, onWarning: (message) => warnings.push(message) })
    return warnings.filter((message) => message.includes('nothing here')).map((message) => message.split(' do')[0])
  }
  expect(await idle({ alpha: 0.1, permutations: 50 })).toEqual(['--alpha', '--permutations'])
  expect(await idle({ alpha: 0.1, permutations: 50, importance: true })).toEqual([])
  expect(await idle({ ensemble: 'boosting', trees: 5, grouping: 'guide' })).toEqual(['--grouping'])
  expect(await idle({ ensemble: 'boosting', trees: 5, preset: 'guide' })).toEqual([])
})

test('a number that is either one value or missing still counts as varying', async () => {
  const rows = Array.from({ length: 60 }, (_, i) => ({ x: i % 2 ? 1 : null, y: i >> 1 }))
  const { message } = (await train(rows, { target: 'y' })).training.findings.find(({ code }) => code === 'root_only')
  expect(message).not.toContain('varies')
})
