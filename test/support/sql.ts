/** Holds a model's SQL to the library's answers. */
import { compile, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect } from 'vitest'
import { tabulator } from '../../shared/tabular.js'
import { simulate } from './simulate.js'

const TYPES = { numeric: 'DOUBLE PRECISION', categorical: 'TEXT', date: 'TIMESTAMP' }

const isClose = (got, wanted) =>
  typeof got === 'number' && typeof wanted === 'number'
    ? Math.abs(got - wanted) <= 1e-9 * Math.abs(wanted) + 1e-13
    : got === wanted

/**
 * Loads the rows, scores them in the engine, and lists the first cells that differ from the library's.
 * `types` overrides the columns' usual types. Where D1 was said to be unable, it must fail.
 */
export async function differences(engine, model, rows, { types, table = 'rows', ...asked } = {}) {
  const usual = Object.fromEntries(model.inputs.map(({ name, kind }) => [name, TYPES[kind]]))
  const cellOf = (row, { name, kind }) =>
    Object.hasOwn(row, name) && (row[name] !== 'NA' || kind === 'categorical' || types?.[name]) ? row[name] : null
  const full = rows.map((row) => Object.fromEntries(model.inputs.map((input) => [input.name, cellOf(row, input)])))
  const notes = []
  const options = { to: 'sql', dialect: engine.dialect, table, keep: 'row id', onWarning: (note) => notes.push(note) }
  const sql = await compile(model, { ...options, ...asked })
  await engine.load(
    table,
    { 'row id': 'INTEGER', ...usual, ...types },
    full.map((row, r) => ({ ...row, 'row id': r })),
  )
  if (engine.name === 'D1' && notes.some((note) => note.includes('D1 cannot'))) {
    await expect(engine.run(sql)).rejects.toThrow(/too many columns|too long/)
    return []
  }
  const got = await engine.run(sql)

  const predictor = loadModel(model)
  const { header, cellsOf } = tabulator(predictor.predict({}, asked), asked)
  const names = ['row id', ...header]
  if (JSON.stringify(got.names) !== JSON.stringify(names)) return [{ got: got.names, wanted: names }]
  if (got.rows.length !== rows.length) return [{ got: got.rows.length, wanted: rows.length }]
  const wanted = predictor.predictMany(full, asked).map(cellsOf)
  return got.rows
    .flatMap(([r, ...cells]) =>
      cells.map((cell, c) => ({ column: header[c], got: cell, wanted: wanted[r][c] ?? null, row: full[r] })),
    )
    .filter((cell) => !isClose(cell.got, cell.wanted))
    .slice(0, 3)
}

/** For each threshold on a numeric input, rows that are on it and on the doubles next to it. */
export function onThresholds({ inputs, splits }, rows) {
  const beside = (value, by) => {
    const bits = new BigInt64Array(Float64Array.of(value).buffer)
    bits[0] += by
    return value === 0 ? Number(by) * 1e-30 : new Float64Array(bits.buffer)[0]
  }
  return splits.cut.slice(0, 20).flatMap((cut, k) => {
    const input = inputs[splits.variable[k]]
    if (input?.kind !== 'numeric' || typeof cut !== 'number') return []
    const values = [cut, beside(cut, 1n), beside(cut, -1n)]
    return values.flatMap((value) => [0, 1].map((r) => ({ ...rows[(2 * k + r) % rows.length], [input.name]: value })))
  })
}

export const AWKWARD = [
  ...["it's", "'); SELECT 1; --", 'a "b"', 'back\\slash', 'end\\', "\\'", 'a`b', '[c]', '-- d', '/* e', 'f */'],
  ...['select', 'FROM', 't', '_node', 'node', '$1', '$$', ':g', 'h?', '%_', 'two\nlines', 'größe 体重 🙂', '(unseen)'],
]

/** Models of simulated rows, whose inputs, levels, classes and arms all have awkward names. */
export async function awkwardModels() {
  const rows = simulate(600, 1, (r) => {
    const numbers = AWKWARD.slice(1).map((name) => [name, r.uniform()])
    const level = r.pick(AWKWARD)
    const y = numbers.reduce((total, [, x]) => total + x, AWKWARD.indexOf(level))
    return { [AWKWARD[0]]: level, ...Object.fromEntries(numbers), y, label: level, arm: r.pick(AWKWARD.slice(0, 5)) }
  })
  const kinds = [
    { target: 'label', exclude: ['y', 'arm'], prune: 'none' },
    { target: 'y', exclude: ['label', 'arm'], nodeModel: 'multiple', role: { [AWKWARD[0]]: 'b' }, leaves: 2 },
    { target: 'label', exclude: ['y', 'arm'], ensemble: 'boosting', trees: 2, maxDepth: 2, prune: 'none' },
    { target: 'y', exclude: ['label'], treatment: 'arm', nodeModel: 'polynomial', subgroupAlpha: 1, leaves: 2 },
  ]
  const models = await Promise.all(kinds.map((options) => train(rows, options)))
  return models.map((model) => ({ model, rows: [...rows.slice(0, 100), {}] }))
}
