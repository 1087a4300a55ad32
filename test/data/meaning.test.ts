// @module-tag slow
// One table, written in every format and notation: a model trained on one copy gives the same answers on another.
import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { readTable, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { stripTraining } from '../../shared/model.js'
import { compileModule } from '../../trainer/compile/module.js'
import { compileR } from '../../trainer/compile/r.js'
import { scratch, which } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'
import { startWorker } from '../support/workerd.js'
import { WRITERS } from '../support/writers.js'

const { write, ok, exec, importText } = scratch()
let worker
beforeAll(async () => {
  worker = await startWorker({ r2Buckets: ['MODELS'], bindings: { PUBLIC: 'true', PUBLISH_KEY: 'secret' } })
})
afterAll(() => worker.stop())

/** The response is exactly this, so the right prediction is known without any model. */
const truth = ({ amount, rate, day, hour, code, answer }) =>
  (amount === null ? 64 : amount > 1000 ? 32 : 0) +
  16 * (rate > 30) +
  8 * (day[0] > 6) +
  4 * (hour > 12) +
  2 * (code === '250.10') +
  (answer === 'Yes')

const facts = (count, seed) =>
  simulate(count, seed, (r) => ({
    amount: r.pick([null, 1.125, 12.5, 1250, 2500.75]),
    rate: r.pick([5, 7, 55.5]),
    day: r.pick([
      [2, 9],
      [3, 25],
      [9, 2],
      [11, 17],
    ]),
    hour: r.pick([8.25, 13.5]),
    code: r.pick(['250.1', '250.10', 'I10']),
    answer: r.pick(['Yes', 'No']),
  }))

const two = (value) => String(value).padStart(2, '0')
const clock = (hour) => `${two(Math.floor(hour))}:${two(60 * (hour % 1))}`
const STYLES = {
  plain: {
    number: (x) => x,
    missing: -99,
    day: ([m, d]) => `2024-${two(m)}-${two(d)}`,
    hour: clock,
    word: (text) => text,
  },
  american: {
    number: (x) => x.toLocaleString('en-US'),
    missing: '-99.0',
    day: ([m, d]) => `${m}/${d}/2024`,
    hour: (hour) => `${clock(hour % 12)} ${hour < 12 ? 'AM' : 'PM'}`,
    word: (text) => text.toUpperCase(),
  },
  german: {
    number: (x) => x.toLocaleString('de-DE'),
    missing: '',
    day: ([m, d]) => `${two(d)}/${two(m)}/2024`,
    hour: (hour) => `${clock(hour)}:00`,
    word: (text) => ` ${text.toLowerCase()}`,
  },
}

function written(rows, style) {
  const { number, missing, day, hour, word } = STYLES[style]
  return rows.map((row) => ({
    amount: row.amount === null ? missing : number(row.amount),
    rate: `${number(row.rate)}%`,
    day: day(row.day),
    hour: hour(row.hour),
    code: row.code,
    answer: word(row.answer),
    y: truth(row),
  }))
}

const FORMATS = { csv: toCsv, ...WRITERS }
const COPIES = Object.keys(FORMATS).flatMap((format) => Object.keys(STYLES).map((style) => [format, style]))
const save = async (name, rows, [format, style]) => write(name, await FORMATS[format](written(rows, style)))
const answersOf = (predictions) => predictions.map(({ prediction }) => prediction)
const options = { target: 'y', prune: 'none', minNode: 1 }

test.each(COPIES)('trained on %s in %s notation', async (...copy) => {
  const seed = COPIES.findIndex((other) => String(other) === String(copy))
  const [other] = fc.sample(fc.constantFrom(...COPIES), { seed, numRuns: 1 })
  const training = facts(700, 1)
  const rows = training.slice(0, 40)
  const wanted = rows.map(truth)
  const model = await train(await readTable(await save('train', training, copy), { missing: '-99' }), options)

  // A whole table shows its own notation.
  const printed = ok('predict', write('m.json', model), await save('new', rows, other), '--format', 'json')
  expect(answersOf(JSON.parse(printed)), `predict on ${other}`).toEqual(wanted)
  await worker.call('PUT', '/v1/models/m', model, 'secret')
  const post = async (body, headers) =>
    answersOf((await worker.call('POST', '/v1/models/m/predict', body, undefined, headers)).body.predictions)
  expect(await post(toCsv(written(rows, other[1])), { 'Content-Type': 'text/csv' })).toEqual(wanted)

  // A single row shows little, so it is written as in training, or with typed numbers and ISO dates.
  const module = await importText(
    compileModule(stripTraining(model), readFileSync('dist/assets/runtime-least-squares.js', 'utf8'), false),
  )
  for (const objects of [
    written(rows, copy[1]),
    written(rows, 'plain').map((row) => ({ ...row, rate: Number.parseFloat(row.rate) })),
  ]) {
    expect(answersOf(loadModel(model).predictMany(objects, { strict: true }))).toEqual(wanted)
    expect(answersOf(objects.map((row) => module.predict(row)))).toEqual(wanted)
    expect(await post({ rows: objects })).toEqual(wanted)
  }
})

test.skipIf(!which('Rscript')).each(Object.keys(STYLES))(
  'R reads every notation by a model trained in %s',
  async (style) => {
    const training = facts(700, 1)
    const rows = training.slice(0, 40)
    const model = await train(
      await readTable(await save('train', training, ['csv', style]), { missing: '-99' }),
      options,
    )
    write('model.R', compileR(model, readFileSync('trainer/compile/runtime.R', 'utf8')))
    for (const other of Object.keys(STYLES)) await save(`${other}.csv`, rows, ['csv', other])
    const script = `source("model.R"); for (f in c(${Object.keys(STYLES).map((name) => `"${name}.csv"`)})) cat(predicted(read.csv(f))$prediction, "\\n")`
    const printed = exec('Rscript', [write('run.R', script)], { env: { ...process.env, LC_ALL: 'C.UTF-8' } })
    expect(printed.trim().split(/ *\n/)).toEqual(Object.keys(STYLES).map(() => rows.map(truth).join(' ')))
  },
)

test('a numeric missing code is missing on the quick path of a generated module too', async () => {
  const rows = simulate(90, 2, (_, i) => ({ bmi: [-99, 20, 30][i % 3], y: [100, 0, 50][i % 3] }))
  const model = await train(rows, { ...options, missing: '-99' })
  const { predict } = await importText(
    compileModule(stripTraining(model), readFileSync('dist/assets/runtime-least-squares.js', 'utf8'), false),
  )
  expect([-99, 20, 30].map((bmi) => predict({ bmi }).prediction)).toEqual([100, 0, 50])
})
