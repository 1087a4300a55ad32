// What tables hold in practice: awkward names, many types of column, and values that training never saw.
import { readFileSync } from 'node:fs'
import { compile, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import Papa from 'papaparse'
import { expect, test } from 'vitest'
import { inEachEngine } from '../support/engines.js'
import { simulate } from '../support/simulate.js'
import { AWKWARD, awkwardModels, differences, onThresholds } from '../support/sql.js'

const GROWN = { prune: 'none', leaves: 40, minNode: 3 }
const BOOSTED = { ensemble: 'boosting', trees: 8, learningRate: 0.3, maxDepth: 3, prune: 'none' }
const namesOf = ({ inputs }) => inputs.map(({ name }) => name).sort()

const typedRows = simulate(400, 1, (r) => {
  const [whole, tenths, flag] = [r.pick([1, 2, 3, 4, 5, -99]), r.pick([0.1, 0.2, 0.3, 0.7]), r.pick([0, 1])]
  const [code, word, truth] = [r.pick([1, 2, 10]), r.pick(['red', 'Green', 'NA']), r.pick([true, false])]
  const [day, hour] = [r.pick([10, 11, 12]), r.pick([10, 22])]
  const effects = [
    whole === -99 || whole > 3,
    tenths > 0.2,
    flag,
    code === 2,
    word === 'red',
    truth,
    day > 10,
    hour > 10,
  ]
  const y = effects.reduce((total, effect) => total + Number(effect), r.normal() / 10)
  return { whole, tenths, flag, code, word, truth, day: `2024-03-${day}`, at: `2024-03-10 ${hour}:30:00`, y }
})
const typedModel = (options) =>
  train(typedRows, { target: 'y', categorical: ['code', 'truth'], missing: ['NA', '-99'], ...options })

const REAL = [
  ['penguins', { target: 'Species' }, { level: 0.9 }],
  ['penguins', { target: 'Body Mass (g)', nodeModel: 'stepwise' }, { level: 0.9 }],
  ['penguins', { target: 'Species', ensemble: 'forest', trees: 20 }],
  ['cars', { target: 'Miles_per_Gallon', quantiles: [0.1, 0.5, 0.9], nodeModel: 'polynomial' }, { level: 0.8 }],
  ['cars', { target: 'Origin', splits: 'linear-first', exclude: ['Name'] }],
  ['movies', { target: 'IMDB Rating', exclude: ['Title', 'Release Date'], ...BOOSTED, trees: 30 }],
]

inEachEngine((engine, { usual, slow }) => {
  test('awkward names and levels stay text', slow, async () => {
    for (const { model, rows } of await awkwardModels())
      for (const table of [AWKWARD.join('').slice(0, 50).replaceAll('/', ''), 'step_1', 't'])
        expect(await differences(engine, model, rows, { table })).toEqual([])
  })

  test('columns of every usual type go as in the library', usual, async () => {
    const TYPES = [
      { whole: 'SMALLINT', tenths: 'REAL', code: 'INTEGER', word: 'CHAR(8)', truth: 'BOOLEAN', day: 'DATE' },
      { whole: 'BIGINT', tenths: 'DECIMAL(9, 3)', code: 'DECIMAL(9, 2)', truth: 'INTEGER', at: 'TIMESTAMPTZ' },
      { flag: 'BOOLEAN', code: 'DOUBLE PRECISION' },
    ]
    for (const options of [GROWN, { ...BOOSTED, trees: 30 }, { nodeModel: 'multiple' }]) {
      const model = await typedModel(options)
      if (options.ensemble) expect(namesOf(model)).toHaveLength(8)
      for (const types of TYPES) {
        const stored = typedRows.slice(0, 60).map((row) => ({
          ...row,
          flag: types.flag ? !!row.flag : row.flag,
          truth: types.truth === 'INTEGER' ? Number(row.truth) : row.truth,
          at: types.at ? `${row.at}+05:30` : row.at,
        }))
        expect(await differences(engine, model, stored, { types })).toEqual([])
      }
    }
  })

  test('gaps, codes, unseen levels and far values go as in the library, with its warnings', usual, async () => {
    const odd = {
      whole: [-99, null, Number.NaN, 1000, -2.5, 0],
      word: [' red\t', 'RED', 'green', 'blue', '', 'NA', '-99', '-99.0', '(unseen)', null],
      code: ['02', '2.0', '3', '1e1', '-99', '1e999', 'two'],
      truth: ['TRUE', '0', 'maybe'],
      day: ['1969-12-31 23:59:59', '2024-03-10 12:00:00', '2024-03-10 12:00:00.001', null],
    }
    const rows = Object.entries(odd).flatMap(([name, values]) =>
      values.flatMap((value) => typedRows.slice(0, 4).map((row) => ({ ...row, [name]: value }))),
    )
    for (const options of [GROWN, { ...BOOSTED, trees: 30 }])
      expect(await differences(engine, await typedModel(options), rows)).toEqual([])
  })

  test('a value that the library refuses stops the query, as does an absent column', usual, async () => {
    const model = await typedModel({ nodeModel: 'multiple' })
    const sql = await compile(model, { to: 'sql', dialect: engine.dialect, table: 'rows' })
    const types = Object.fromEntries(model.inputs.map(({ name, kind }) => [name, kind === 'date' ? 'DATE' : 'TEXT']))
    const scoring = (own, tenths) => engine.load('rows', own, [{ ...typedRows[0], tenths }]).then(() => engine.run(sql))
    await expect(scoring({ ...types, tenths: 'REAL' }, 1 / 0)).rejects.toThrow('give a finite number')
    await expect(scoring(types, 'seven')).rejects.toThrow('seven')
    const { tenths: _, ...fewer } = types
    await expect(scoring(fewer)).rejects.toThrow('tenths')
  })

  test.for([
    ['yes', 'no'],
    ['T', 'F'],
  ])('%s and %s are found where the engine has loaded them as booleans', usual, async (words) => {
    const rows = simulate(100, 1, (r, k) => ({ smokes: words[k % 2], y: (k % 2) + r.normal() / 10 }))
    const model = await train(rows, { target: 'y' })
    expect(namesOf(model)).toEqual(['smokes'])
    const asked = [...rows.slice(0, 2), {}]
    expect(await differences(engine, model, asked, { types: { smokes: 'BOOLEAN' } })).toEqual([])
    expect(await differences(engine, model, [...asked, { smokes: 'true' }])).toEqual([])
  })

  if (engine.name === 'DuckDB')
    test('scores a CSV file by its path, or a table loaded from it, as the library scores its text', async () => {
      const path = 'examples/trial.csv'
      const { data: rows } = Papa.parse(readFileSync(path, 'utf8').trim(), { header: true })
      const model = await train(rows, { target: 'died', time: 'days', exclude: ['arm'] })
      const nodes = loadModel(model)
        .predictMany(rows)
        .map(({ node }) => node)
      expect(namesOf(model)).toContain('chf')
      await engine.run(`CREATE TABLE trial AS FROM '${path}'`)
      for (const table of [path, 'trial']) {
        const got = await engine.run(await compile(model, { to: 'sql', dialect: 'duckdb', table }))
        expect(got.rows.map((row) => row[got.names.indexOf('node')])).toEqual(nodes)
      }
    })

  test('a tree without a split gives every row its answer', usual, async () => {
    const model = await typedModel({ leaves: 1 })
    expect(model.inputs).toEqual([])
    expect(await differences(engine, model, [{}, {}])).toEqual([])
  })

  test.for(REAL)('scores the real %s, fitted with %j', slow, async ([name, options, asked]) => {
    const all = JSON.parse(readFileSync(`node_modules/vega-datasets/data/${name}.json`, 'utf8'))
    const model = await train(all.slice(0, 0.8 * all.length), options)
    const rows = all.slice(-400)
    expect(await differences(engine, model, [...rows, ...onThresholds(model, rows)], asked)).toEqual([])
  })
})
