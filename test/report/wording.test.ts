import fc from 'fast-check'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { describeLast } from '../../shared/wording.js'
import { statedP } from '../../trainer/format.js'
import { renderers } from '../../trainer/report/index.js'
import { ruleSection } from '../../trainer/report/sections/rules.js'
import { KINDS, mixedRows, sized } from '../support/kinds.js'
import { simulate } from '../support/simulate.js'

const stepped = (scale) => simulate(90, 1, (_, i) => ({ x: i * scale, y: i < 20 ? 0 : i < 70 ? 10 : 11 }))
const grown = (rows) => train(rows, { target: 'y', prune: 'none' })
const rulesOf = (model) =>
  ruleSection(model)
    .table.slice(1)
    .map((row) => row[1])

test('a rule has one condition for a variable, in whole numbers where the column is', async () => {
  const model = await grown(stepped(1))
  expect(rulesOf(model)).toEqual(['x ≤ 19', 'x 20 to 69', 'x ≥ 70'])
  expect(ruleSection(model).notes).toEqual(['A missing value follows the larger branch.'])
  expect(rulesOf(await grown(stepped(0.5)))).toEqual(['x ≤ 9.75', 'x > 9.75 and ≤ 34.75', 'x > 34.75'])
  expect(rulesOf(await grown(simulate(40, 1, (_, i) => ({ sex: i % 2, y: i % 2 }))))).toEqual(['sex is 0', 'sex is 1'])
})

test("a row's path is true of the row", async () => {
  const { predict } = loadModel(await grown(stepped(1)))
  expect([30, 19.7, null].map((x) => predict({ x }, { explain: true }).path)).toEqual([
    ['x 20 to 69'],
    ['x > 19.5 and ≤ 69.5'],
    ['x is missing'],
  ])
})

test('levels are listed as they are, and missing only where it can arrive', () => {
  const inputs = [{ name: 'g', kind: 'categorical', levels: [...'abcdefg'] }]
  const model = {
    inputs,
    derived: [],
    splits: { variable: [0, 0, 0], cut: [[0], [0, 1, 2, 3], [4]], missingLeft: [1, 1, 1] },
  }
  const say = (...steps) =>
    describeLast(
      model,
      steps.map(([split, left]) => ({ split, left })),
    )
  expect([say([0, true]), say([0, false]), say([1, false]), say([1, false], [2, true])]).toEqual([
    'g is a or missing',
    'g is not a',
    'g is e, f or g',
    'g is e',
  ])
})

test('the rules part the whole numbers as routing does', async () => {
  const rows = fc.array(fc.record({ x: fc.integer({ min: -6, max: 6 }), y: fc.nat(3) }), { minLength: 20 })
  const holds = (rule, x) => {
    const [a, b] = rule.match(/-?\d+/g)?.map(Number) ?? []
    return rule === 'any row' || (rule.includes('≤') ? x <= a : rule.includes('≥') ? x >= a : x >= a && x <= (b ?? a))
  }
  const property = fc.asyncProperty(rows, async (own) => {
    const model = await grown(own)
    const table = ruleSection(model).table.slice(1)
    for (const { x } of own)
      expect(table.filter((row) => holds(row[1], x)).map(([id]) => Number(id))).toEqual([
        loadModel(model).predict({ x }).node,
      ])
  })
  await fc.assert(property, { seed: 4, numRuns: 40 })
})

test('the text report opens with how good the model is, as new rows bear out', async () => {
  const model = await train(mixedRows(1500, 1), KINDS.means)
  const [, , said] =
    /^(.*\n){3}Summary\n.*1500 rows.*\n.*R² is ([\d.]+) \(95% interval [\d.]+ to [\d.]+\), against 0/.exec(
      renderers.text(model),
    )
  const rows = mixedRows(3000, 2)
  const squares = (guess) => rows.reduce((total, row) => total + (row.y - guess(row)) ** 2, 0)
  const [{ predict }, mean] = [loadModel(model), rows.reduce((total, { y }) => total + y, 0) / rows.length]
  expect(Number(said)).toBeCloseTo(1 - squares((row) => predict(row).prediction) / squares(() => mean), 1)
})

test('numbers at risk are counted from the rows', async () => {
  const rows = mixedRows(300, 1)
  const [{ atRisk }] = (await train(rows, KINDS.survival)).training.nodes[0].kaplanMeier
  expect(atRisk.slice(1)).toEqual(atRisk.slice(1).map(([at]) => [at, rows.filter(({ time }) => time >= at).length]))
})

test.each([
  ['subgroup-means', true],
  ['subgroup-restricted', true],
  ['subgroup-responses', false],
  ['subgroup-curves', false],
])('the report of %s advises --calibrate only if it would be accepted', async (name, accepted) => {
  const [rows, options] = [mixedRows(200, 1), sized(KINDS[name])]
  const report = renderers.text(await train(rows, options))
  expect(report).toContain('intervals are not adjusted for the search')
  expect(report.includes('--calibrate')).toBe(accepted)
  const calibrated = train(rows, { ...options, calibrate: 20 })
  if (accepted) expect(renderers.text(await calibrated)).toContain('calibrated by the bootstrap')
  else await expect(calibrated).rejects.toThrow('--calibrate needs a single response')
})

test('a p-value is never rounded to 0 or 1', () => {
  expect([0, 0.00004, 0.0001, 0.012, 0.9999, 0.99996, 1].map((p) => statedP(p))).toEqual([
    'p <0.0001',
    'p <0.0001',
    'p = 0.0001',
    'p = 0.0120',
    'p = 0.9999',
    'p >0.9999',
    'p >0.9999',
  ])
})

test('arms that differ by the same amount everywhere have a p-value just short of 1', async () => {
  const rows = simulate(160, 1, (_, i) => ({ x: i >> 2, arm: i % 2 ? 'drug' : 'control', y: i % 4 }))
  const report = renderers.text(await train(rows, { target: 'y', treatment: 'arm' }))
  expect(report).toContain('Whether the effect varies: p >0.9999')
  expect(report).toContain('no evidence of subgroups (p >0.99,')
})

test('a logistic leaf gives the share of its class, in words that cannot be read as odds', async () => {
  const rows = Array.from({ length: 40 }, (_, i) => ({ x: 1, y: +(i < 10) }))
  expect(renderers.text(await train(rows, { target: 'y', family: 'logistic' }))).toContain('25% are 1')
})
