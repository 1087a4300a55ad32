// @module-tag slow
// Random options on awkward small tables, all simulated. SWEEP=5000 runs that many cases, and SWEEP_FROM the first.
import { readFileSync } from 'node:fs'
import { evaluate, importance, recalibrate, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { expect, test } from 'vitest'
import { compileModule } from '../../trainer/compile/module.js'
import { compileR } from '../../trainer/compile/r.js'
import { isOfFamily } from '../../trainer/options/scope.js'
import { roleSpecs, trainingSpecs } from '../../trainer/options/training.js'
import { renderers } from '../../trainer/report/index.js'
import { generator } from '../support/simulate.js'
import { COLUMNS, HORIZON } from './columns.js'

const [FROM, COUNT] = [Number(process.env.SWEEP_FROM ?? 0), Number(process.env.SWEEP ?? 250)]
const BATCH = 50

const RESPONSES = ['y', 'y2', 'time', 'time2']
const put = (names, value) => (row, i, r, first) => {
  for (const name of names) if (name in row) row[name] = value(row[name], i, r, first[name])
}
const times = (names, factor) => put(names, (own) => (typeof own === 'number' ? own * factor : own))

/** Each spoils one row of the table, given its position and the first row as it was. */
const FLAWS = {
  'constant predictors': put(['x', 'z', 'site'], (_, __, ___, first) => first),
  'a constant response': put(['y', 'y2'], (_, __, ___, first) => first),
  'one row that differs': put(['y'], (own, i) => (typeof own === 'string' ? (i ? 'no' : 'yes') : +!i)),
  'one row of a third class': put(['y'], (own, i) => (typeof own === 'string' && i === 1 ? 'maybe' : own)),
  'one row of an arm': put(['arm'], (_, i) => (i ? 'control' : 'drug')),
  'an arm that a predictor decides': (row) =>
    'arm' in row && Object.assign(row, { arm: row.x > 0.5 ? 'drug' : 'control' }),
  'a perfect predictor': (row) => Object.assign(row, { z: typeof row.y === 'string' ? +(row.y === 'yes') : row.y }),
  'twin predictors': (row) => Object.assign(row, { z: row.x }),
  'all zero or censored': put(['y'], (own) => (typeof own === 'number' ? 0 : own)),
  'one time': put(['time', 'time2'], () => HORIZON),
  ties: put(['x', 'z', ...RESPONSES], (own) => (typeof own === 'number' ? Math.round(own) : own)),
  'zero weights': put(['w', 'copies', 'span'], (own, i) => (i % 3 ? 0 : own)),
  'a huge weight': put(['w', 'span'], (own, i) => (i === 2 ? 1e12 : own)),
  'one big group': put(['ward'], (_, i) => +(i > 1)),
  'two dates': put(['day'], (_, i) => +(i > 1)),
  'one group': put(['ward'], () => 1),
  'a predictor all missing': put(['x'], () => null),
  'much missing': put(['x', 'z', 'site', 'y2'], (own, _, r) => (r.uniform() < 0.6 ? null : own)),
  'missing responses': put(RESPONSES, (own, _, r) => (r.uniform() < 0.4 ? null : own)),
  'a level for each row': put(['site'], (_, i) => `site ${i >> 1}`),
  'huge predictors': times(['x', 'z'], 1e30),
  'tiny predictors': times(['x', 'z'], 1e-30),
  'huge responses': times(['y', 'y2'], 1e30),
  'tiny responses': times(['y', 'y2'], 1e-30),
  'huge times': times(['time', 'time2', 'entered'], 1e15),
  'one wild value': put(['z', 'y2', 'y'], (own, i) =>
    i === 3 && typeof own === 'number' && own !== 1 ? 1e9 * own : own,
  ),
}

/** Options that name columns, with the column that each adds to the table. */
const ROLES = {
  treatment: ['arm', (r) => r.pick(['control', 'drug'])],
  weight: ['w', (r) => r.exponential()],
  count: ['copies', (r) => r.pick([1, 1, 3])],
  group: ['ward', (r) => r.pick([1, 2, 3, 4, 5])],
  order: ['day', (r) => r.pick([1, 2, 3, 4, 5, 6, 7, null])],
  exposure: ['span', (r) => r.exponential()],
  entry: ['entered', (r, row) => r.uniform() * row.time],
}

/** Values that a definition cannot give, since they depend on the table. */
const VALUES = {
  priors: ['equal', [0.99, 0.01]],
  costs: [
    [
      [0, 9],
      [1, 0],
    ],
    [
      [0, 0],
      [1, 0],
    ],
  ],
  quantiles: [[0.01], [0.1, 0.5, 0.9], [0.9, 0.2]],
  responseWeights: [[1, 1000]],
  segmentBreaks: [[0.3], [-1, 99]],
  monotone: [{ x: 'up' }, { x: 'down', z: 'up' }, { site: 'up' }],
  period: [{ x: 0.5 }],
  role: [{ x: 's' }, { site: 'b' }, { z: 'f' }],
  categorical: ['z'],
  exclude: [['x', 'z', 'site'], 'site'],
}

/** Long jobs are cut to these. */
const MOST = { trees: 6, folds: 4, permutations: 20, calibrate: 20, gridPoints: 40, iterations: 8, threads: 1 }

function drawValue(r, name) {
  if (name in VALUES) return r.pick(VALUES[name])
  const { argument, expected, accepts } = trainingSpecs[name]
  if (!argument) return true
  if (expected.startsWith('one of')) return r.pick(argument.split('|'))
  const range = /number from (\S+) to (\S+)$/.exec(expected)
  if (!range) throw new Error(`add some values of ${name} to this test`)
  const [low, high] = [Number(range[1]), MOST[name] ?? Number(range[2])]
  return r.pick([low, high, 0.05, 0.5, 1, 2, 3, 5].filter((value) => accepts(value) && value <= high))
}

function drawCase(seed) {
  const r = generator(7919 * seed + 1)
  const column = r.pick(COLUMNS)
  const { family, definition, learner } = column
  const options = { ...column.options, ...(column.options.ensemble && { trees: 4 }) }
  if (learner === 'linear' || (learner === 'constant' && r.uniform() < 0.3))
    options.nodeModel = r.pick(['constant', ...definition.nodeModels])
  const suits = { treatment: definition.roles.subgroups && !options.ensemble, exposure: definition.roles.offset }
  const roles = Object.keys(ROLES).filter(
    (name) => r.uniform() < 0.3 && (suits[name] ?? isOfFamily(trainingSpecs[name], family)),
  )
  for (const name of roles) options[name] = ROLES[name][0]
  const share = r.pick([0, 0.08, 0.2])
  for (const [name, spec] of Object.entries(trainingSpecs)) {
    const drawn = name in VALUES || !(name in roleSpecs || ['family', 'nodeModel', 'ensemble'].includes(name))
    if (drawn && isOfFamily(spec, family) && r.uniform() < share) options[name] = drawValue(r, name)
  }
  if (r.uniform() < 0.4) options.minNode = r.pick([1, 2, 4])
  const job = r.uniform() < 0.08 ? importance : train
  if (job === importance || options.importance || options.dif) options.permutations = 20

  const rows = Array.from({ length: r.pick([2, 3, 5, 9, 16, 16, 30, 30, 50]) }, () => {
    const row = { x: r.uniform(), z: r.normal(), site: r.pick(['a', 'b', '<c>']) }
    Object.assign(row, column.respond(r, row.x > 0.5 ? 1.5 : -1))
    for (const name of roles) row[ROLES[name][0]] = ROLES[name][1](r, row)
    return row
  })
  const flaws = Array.from({ length: r.pick([0, 1, 1, 2, 3]) }, () => r.pick(Object.keys(FLAWS)))
  for (const flaw of flaws) {
    const first = { ...rows[0] }
    for (const [i, row] of rows.entries()) FLAWS[flaw](row, i, r, first)
  }
  return { job, options, rows, flaws }
}

/** By name, since the renderers are imported from the source and the rest from the built package. */
const isRefusal = (error) => error.name === 'InputError'

/** Undefined if it is refused. An option that is refused is dropped, so that most cases reach a model. */
async function unlessRefused(job, rows, options, onWarning) {
  try {
    return await job(rows, { ...options, onWarning })
  } catch (error) {
    if (!isRefusal(error)) throw error
    onWarning(error.message)
    if (!(error.field in options) || error.field === 'family') return undefined
    delete options[error.field]
    return unlessRefused(job, rows, options, onWarning)
  }
}

function checkText(what, text) {
  const found = /.{0,60}(\bNaN\b|Infinity|\bundefined\b|\[object ).{0,30}/.exec(text)
  if (found) throw new Error(`${what} has: ${found[0]}`)
}

function checkNumbers(what, value) {
  JSON.stringify(value, (key, own) => {
    if (typeof own === 'number' && !Number.isFinite(own)) throw new Error(`${what} has ${own} in ${key}`)
    return own
  })
}

function checkModel(trained, rows) {
  checkNumbers('the model', trained)
  const model = JSON.parse(JSON.stringify(trained))
  const predictor = loadModel(model)
  for (const [format, render] of Object.entries(renderers)) {
    try {
      checkText(format, render(model))
    } catch (error) {
      if (!(isRefusal(error) && model.ensemble)) throw error
    }
  }
  const { training: _, ...bare } = model
  checkText('R', compileR(bare, '').replaceAll('NaN', ''))
  const exports = {}
  new Function(
    'exports',
    compileModule(bare, readFileSync(`dist/assets/runtime-${model.family}.js`, 'utf8'), false, true),
  )(exports)

  const asked = [...rows.slice(0, 12), {}, { x: 1e9, z: -1e9, site: 'new', span: 1 }]
  const predictions = predictor.predictMany(asked)
  checkNumbers('a prediction', predictions)
  expect(JSON.stringify(asked.map((row) => exports.predict(row)))).toBe(JSON.stringify(predictions))
  for (const options of [{ level: 0.8 }, { explain: true }, { level: 0.95, times: [0, HORIZON, 99] }]) {
    try {
      const detailed = predictor.predictMany(asked, options)
      checkNumbers(`a prediction with ${Object.keys(options)}`, detailed)
      checkText('a prediction', JSON.stringify(detailed))
    } catch (error) {
      if (!isRefusal(error)) throw error
    }
  }
}

/** The same rows, spoiled as they are, stand in for a new population. */
async function checkLaterUse(model, rows) {
  const onWarning = (message) => checkText('a message', message)
  const local = await unlessRefused((own, options) => recalibrate(model, own, options), rows, {}, onWarning)
  if (local) checkModel(local, rows)
  const measures = await unlessRefused((own, options) => evaluate(local ?? model, own, options), rows, {}, onWarning)
  checkText('an evaluation', JSON.stringify(measures ?? {}))
}

for (let start = FROM; start < FROM + COUNT; start += BATCH)
  test(`cases from ${start} give a sound result, or are refused`, async () => {
    const faults = []
    let answered = 0
    for (let seed = start; seed < start + BATCH; seed++) {
      const { job, options, rows, flaws } = drawCase(seed)
      try {
        const result = await unlessRefused(job, rows, options, (message) => checkText('a message', message))
        if (result) answered++
        if (result && job === train) checkModel(result, rows)
        else checkNumbers('importance', result)
        if (result && job === train) await checkLaterUse(result, rows)
      } catch (error) {
        const where = error.stack.split('\n').find((line) => line.startsWith('    at '))
        faults.push(
          `case ${seed}: ${error.message.slice(0, 200)} ${where?.trim()}; ${rows.length} rows, ${flaws}; ${JSON.stringify(options)}`,
        )
      }
    }
    expect(faults.join('\n')).toBe('')
    expect(answered).toBeGreaterThan(BATCH / 2)
  })
