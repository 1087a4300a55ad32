// @module-tag slow
import { readFileSync } from 'node:fs'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { tabulator } from '../../shared/tabular.js'
import { compileR } from '../../trainer/compile/r.js'
import { FROZEN } from '../support/frozen.js'
import { KINDS, mixedRows, sized, WITH_INTERVALS } from '../support/kinds.js'
import { scratch, which } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'

const { write, exec, ok } = scratch()
const times = [20, 450]

function expectSameInR(model, rows, level, after) {
  const asked = `c(${times}), ${level ?? 'NULL'}, 90, ${after ?? 'NULL'}`
  write('model.R', compileR(model, readFileSync('trainer/compile/runtime.R', 'utf8')))
  write('rows.csv', toCsv(rows))
  const script = `source("model.R"); d <- read.csv("rows.csv", check.names = FALSE, encoding = "UTF-8"); out <- suppressWarnings(predicted(d, ${asked}))
    stopifnot(isTRUE(all.equal(as.list(suppressWarnings(predicted(d[2, , drop = FALSE], ${asked}))), as.list(out[2, ]), check.attributes = FALSE)))
    cat(jsonlite::toJSON(unname(as.list(out)), digits = NA, na = "null"))`
  const predictions = loadModel(model).predictMany(rows, { times, level, horizon: 90, after })
  const { header, cellsOf } = tabulator(predictions[0], { times })
  const columns = header.flatMap((name, c) =>
    /^(warnings|extrapolated)$/.test(name) ? [] : [predictions.map((own) => cellsOf(own)[c] ?? null)],
  )
  const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 8) : value)
  expect(JSON.parse(exec('Rscript', [write('run.R', script)], { env: { ...process.env, LC_ALL: 'C.UTF-8' } }))).toEqual(
    columns.map((column) => column.map(near)),
  )
}

describe.skipIf(!which('Rscript'))('the R function', () => {
  test.each(Object.keys(KINDS))('matches predict: %s', async (name) => {
    const rows = mixedRows(40, 2).map((row, i) =>
      i % 8 === 7 ? { ...row, g: 'unseen', arm: null, offset: null } : row,
    )
    expectSameInR(await train(mixedRows(300, 1), sized(KINDS[name])), rows)
  })

  test.each(WITH_INTERVALS)('matches its intervals: %s', async (name) => {
    expectSameInR(await train(mixedRows(300, 1), { ...sized(KINDS[name]), prune: undefined }), mixedRows(20, 2), 0.8)
  })

  test.each(Object.keys(KINDS).filter((name) => KINDS[name].time === 'time'))(
    'matches it after a time: %s',
    async (name) => {
      const model = await train(mixedRows(300, 1), sized(KINDS[name]))
      expectSameInR(model, mixedRows(20, 2), model.curves && 0.8, 12)
    },
  )

  // R shares no code with the predictor, so this vouches for the frozen predictions too.
  test.each(FROZEN)('matches predict on the frozen $name', ({ text, rows }) => expectSameInR(JSON.parse(text), rows))

  test('keeps hostile names as text', async () => {
    const name = '`"); stop("ran") # \\ é MODEL $&'
    const rows = simulate(40, 1, (_, i) => ({ [name]: i % 2 ? name : 'plain', y: i % 2 ? name : 'other' }))
    expectSameInR(await train(rows, { target: 'y' }), rows)
  })

  test("predicts newdata.txt when sourced, as GUIDE's does", () => {
    ok(write('newdata.txt', 'x y\n1 a\n2 a\n3 b\n4 b\n'), '--target', 'y', '--prune', 'none', '--r-function', 'guide.r')
    expect(exec('Rscript', ['-e', 'source("guide.r"); cat(node, pred)'])).toBe('2 2 3 3 a a b b')
  })
})
