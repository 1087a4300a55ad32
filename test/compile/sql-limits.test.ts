// Large models stay within each engine's limits, and what SQL cannot do is refused. The data are simulated.
import { compile, train } from 'guide-trees'
import { expect, test } from 'vitest'
import { holdsTrainingValues } from '../../shared/model.js'
import { compileSql } from '../../trainer/compile/sql/index.js'
import { inEachEngine } from '../support/engines.js'
import { FROZEN } from '../support/frozen.js'
import { KINDS, mixedRows } from '../support/kinds.js'
import { scratch } from '../support/shell.js'
import { noise, simulate } from '../support/simulate.js'
import { differences } from '../support/sql.js'

const { run, ok, read } = scratch()
const frozen = (name) => JSON.parse(FROZEN.find((own) => own.name === name).text)
const sqlOf = (model, options) => compile(model, { to: 'sql', dialect: 'duckdb', table: 'rows', ...options })

/** A model of means whose trees are given, over numeric inputs. Split k is at k on the first input. */
function built(trees, names = ['x']) {
  const [splits, leaves] = [Math.max(...trees[0]) + 1, -Math.min(...trees[0])]
  const each = (count, value) => Array.from({ length: count }, (_, k) => value(k))
  return {
    formatVersion: 1,
    family: 'least-squares',
    target: 'y',
    inputs: names.map((name) => ({ name, kind: 'numeric' })),
    derived: [],
    ignored: [],
    missingCodes: [],
    ...(trees.length > 1 && { ensemble: 'forest' }),
    splits: {
      variable: each(splits, (k) => k % names.length),
      cut: each(splits, (k) => k),
      missingLeft: each(splits, (k) => k % 2),
    },
    leaves: each(leaves, (k) => k / 7),
    trees,
  }
}
const STUMP = [0, -1, -2]
const balanced = (low, high, middle = (low + high) >> 1) =>
  low === high ? [~low] : [middle, ...balanced(low, middle), ...balanced(middle + 1, high)]
const zigzag = (low, high) =>
  low === high
    ? [~low]
    : (high - low) % 2
      ? [low, ~low, ...zigzag(low + 1, high)]
      : [high - 1, ...zigzag(low, high - 1), ~high]
const along = (count, step) => [{ x: null }, ...Array.from({ length: count }, (_, k) => ({ x: k * step }))]

inEachEngine((engine, { usual, slow }) => {
  test.for([
    ['a tree 50 deep', [zigzag(0, 50)], along(102, 0.5)],
    ['a tree of 1,024 leaves', [balanced(0, 1023)], along(100, 10.5)],
    ['a sum of 1,200 trees', Array(1200).fill(STUMP), along(3, 0.5)],
    ['a sum of 5,000 trees', Array(5000).fill(STUMP), along(3, 0.5)],
    ['30 trees of 256 leaves', Array(30).fill(balanced(0, 255)), along(20, 12.5)],
  ])('runs %s', slow, async ([, trees, rows]) => {
    expect(await differences(engine, built(trees), rows)).toEqual([])
  })

  // A table in D1 has at most 100 columns.
  test.for(engine.name === 'D1' ? [90] : [90, 200])('runs a line of %i terms', slow, async (count) => {
    const rows = simulate(3 * count, 1, (r) => ({ ...noise(r, count), y: r.normal() }))
    const model = await train(rows, { target: 'y', nodeModel: 'multiple', prune: 'none', maxDepth: 0 })
    expect(model.inputs).toHaveLength(count)
    expect(await differences(engine, model, rows.slice(0, 10))).toEqual([])
  })

  test('runs an ensemble that splits on many levels', usual, async () => {
    const rows = simulate(600, 1, (r, k) => ({ site: k % 50 ? `site ${k % 30}` : null, y: (k % 3) + r.normal() }))
    const model = await train(rows, { target: 'y', ensemble: 'boosting', trees: 4, maxDepth: 2, prune: 'none' })
    expect(model.splits.cut.some((cut) => cut?.length > 5)).toBe(true)
    expect(await differences(engine, model, [...rows.slice(0, 31), { site: 'new' }])).toEqual([])
  })

  test('runs 40 classes', slow, async () => {
    const rows = simulate(800, 1, (_, k) => ({ x: k, label: `class ${k % 40}` }))
    const model = await train(rows, { target: 'label', ensemble: 'boosting', trees: 2, prune: 'none' })
    expect(await differences(engine, model, rows.slice(0, 10))).toEqual([])
  })

  test.for(['boosted-periods', 'competing-boosting'])('runs %s with thousands of event times', slow, async (kind) => {
    const rows = mixedRows(4000, 1).map((row) => ({ ...row, time: row.time + row.offset }))
    expect(await differences(engine, await train(rows, KINDS[kind]), rows.slice(0, 30))).toEqual([])
  })
})

test('kernel and neighbour leaves are refused', async () => {
  const models = FROZEN.map(({ text }) => JSON.parse(text)).filter(holdsTrainingValues)
  expect(models).toHaveLength(3)
  for (const model of models) await expect(sqlOf(model)).rejects.toThrow('compare each row with the training rows')
})

test('a feature that the library knows and SQL does not is refused', () => {
  const model = { ...frozen('means'), formatVersion: 3, features: ['later'] }
  expect(() => compileSql(model, { dialect: 'duckdb', table: 'rows' }, () => {})).toThrow('a model with "later"')
})

test('a huge forest is refused, with a cure', async () => {
  await expect(sqlOf(built(Array(200).fill(balanced(0, 1023))))).rejects.toThrow(/204,800 leaves.*fewer --trees/)
})

test('too many columns are refused, or draw a warning for D1', async () => {
  const times = (length) => Array.from({ length }, (_, k) => k)
  await expect(sqlOf(frozen('survival'), { dialect: 'postgres', times: times(1700) })).rejects.toThrow('allows 1,664')
  const notes = []
  await sqlOf(frozen('survival'), { dialect: 'sqlite', times: times(100), onWarning: (note) => notes.push(note) })
  expect(notes).toEqual([expect.stringContaining('Cloudflare D1 cannot')])
})

test('only a large query for PostgreSQL draws advice on its compiler', async () => {
  const notes = []
  for (const tree of [STUMP, balanced(0, 1023)])
    await sqlOf(built([tree]), { dialect: 'postgres', onWarning: (note) => notes.push(note) })
  expect(notes).toEqual([expect.stringContaining('SET jit = off')])
})

test('inputs that an engine would take for one column are refused', async () => {
  const [cased, long] = [['dose', 'Dose'], ['1', '2'].map((end) => 'x'.repeat(63) + end)].map((names) =>
    built([balanced(0, 3)], names),
  )
  for (const dialect of ['duckdb', 'sqlite', 'spark'])
    await expect(sqlOf(cased, { dialect })).rejects.toThrow('takes "dose" and "Dose" for one column')
  await expect(sqlOf(long, { dialect: 'postgres' })).rejects.toThrow('for one column')
  expect(await sqlOf(cased, { dialect: 'postgres' })).toContain('t."Dose"')
  await expect(sqlOf(built([STUMP]), { keep: 'a\0b' })).rejects.toThrow('NUL')
})

test('classes that differ only in case draw a warning', async () => {
  const notes = []
  await sqlOf({ ...frozen('classification'), classes: ['AA', 'Aa', 'b'] }, { onWarning: (note) => notes.push(note) })
  expect(notes).toEqual([expect.stringContaining('"probabilities.AA" and "probabilities.Aa"')])
})

test('the command writes a query, and says what it lacks', () => {
  const { path } = FROZEN.find(({ name }) => name === 'survival')
  const asked = ['--table', 'sales.rows', '--keep', 'id,node', '--times', '30']
  expect(ok('compile', path, '--dialect', 'PostgreSQL', ...asked, '--out', 'q.sql')).toMatch(/^q\.sql: .*B\n$/)
  for (const part of ['FROM "sales"."rows"', 'AS "id"', 'AS "node.1"', 'AS "survival.30"'])
    expect(read('q.sql')).toContain(part)
  expect(run(['compile', path, '--to', 'sql']).stderr).toContain('needs --dialect')
  expect(run(['compile', path, '--to', 'sql', '--dialect', 'spark']).stderr).toContain('needs --table')
  expect(run(['compile', path, '--to', 'js', '--table', 'rows']).stderr).toContain('--table needs --to sql')
})
