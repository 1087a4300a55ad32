// The library's verbs, and stopping them. The data are simulated.
import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { compare, compile, evaluate, importance, readTable, report, train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { describe, expect, test } from 'vitest'
import { KINDS, mixedRows } from './support/kinds.js'
import { scratch } from './support/shell.js'
import { average, noise, simulate, toCsv } from './support/simulate.js'

const { write, importText } = scratch()
const draw = (count, seed) =>
  simulate(count, seed, (r) => {
    const x = r.uniform()
    return { x, kind: r.pick('abc'), ...noise(r, 3), y: 3 * (x > 0.5) + r.normal() }
  })
const [rows, fresh] = [draw(300, 1), draw(2500, 2)]
const model = await train(rows, { target: 'y' })

test.each([
  ['bytes', (bytes) => new Uint8Array(bytes)],
  ['an ArrayBuffer', (bytes) => new Uint8Array(bytes).buffer],
  ['a Blob', (bytes) => new Blob([bytes])],
  ['gzipped bytes', gzipSync],
])('readTable takes %s', async (_, wrap) => {
  for (const path of [write('rows.csv', toCsv(rows)), 'test/fixtures/twins/duckdb.parquet'])
    expect((await readTable(wrap(readFileSync(path)))).columns.map(({ values, codes }) => values ?? codes)).toEqual(
      (await readTable(path)).columns.map(({ values, codes }) => values ?? codes),
    )
})

test('a message names a File', async () => {
  await expect(readTable(new File(['x,y\n1,2\n3\n4,5\n'], 'mine.csv'))).rejects.toThrow(/^mine.csv, line 3/)
})

test('evaluate takes objects, a table or a file', async () => {
  const errors = loadModel(model)
    .predictMany(fresh)
    .map(({ prediction }, i) => (prediction - fresh[i].y) ** 2)
  const path = write('fresh.csv', toCsv(fresh))
  for (const data of [fresh, await readTable(path), path]) {
    const { rows: count, rmse, intervals } = await evaluate(JSON.stringify(model), data)
    expect([count, rmse]).toEqual([2500, expect.closeTo(Math.sqrt(average(errors)), 10)])
    expect(intervals.rmse[0] < rmse && rmse < intervals.rmse[1]).toBe(true)
  }
})

test('compare ranks a tree above no predictors', { tags: 'slow' }, async () => {
  const { folds, models } = await compare(rows, { target: 'y', outerFolds: 2 })
  const rmse = Object.fromEntries(models.map(({ name, measures }) => [name, measures.rmse]))
  expect([folds, rmse.tree < 0.7 * rmse['no predictors']]).toEqual([2, true])
})

test('compile gives a module that predicts alike, and report gives each format', async () => {
  const { predictMany } = await importText(await compile(model))
  expect(predictMany(fresh)).toEqual(loadModel(model).predictMany(fresh))
  expect(JSON.parse(await compile(model, { to: 'json' }))).not.toHaveProperty('training')
  expect(await report(model)).toMatch(/^Least-squares tree for y/)
  expect(await report(model, { format: 'svg', layout: 'outline' })).toMatch(/<svg/)
})

test.each([
  [() => compile(model, { to: 'worker' }), /--to must be one of/],
  [() => compile({}), /not a usable model/],
  [() => report(model, { noColor: true }), /shapes a diagram/],
  [() => evaluate(model, fresh, { tarjet: 'y' }), /no option "tarjet"/],
  [() => evaluate(model, { x: 1 }), /must be a path/],
  [() => compare(rows, { target: 'y', outerFolds: 1 }), /--outer-folds must be/],
])('a bad call is refused: %#', (call, message) => expect(call()).rejects.toThrow(message))

describe('a signal', () => {
  const many = draw(30_000, 3)
  const JOBS = {
    tree: (signal) => train(many, { target: 'y', nodeModel: 'stepwise', minNode: 10, folds: 100, signal }),
    forest: (signal) => train(many, { target: 'y', ensemble: 'forest', trees: 50_000, threads: 2, signal }),
    boosting: (signal) => train(many, { target: 'y', ensemble: 'boosting', prune: 'none', trees: 50_000, signal }),
    importance: (signal) => importance(many, { target: 'y', permutations: 50_000, signal }),
    compare: (signal) => compare(many, { target: 'y', signal }),
    evaluate: (signal) => evaluate(model, Array(20).fill(many).flat(), { signal }),
  }

  // A timer fires only if the job lets the event loop turn.
  test.each(Object.keys(JOBS))('stops %s', { tags: 'slow' }, async (name) => {
    await expect(JOBS[name](AbortSignal.timeout(300))).rejects.toMatchObject({ name: 'TimeoutError' })
    expect(await train(rows, { target: 'y' })).toEqual(model)
  })

  test.each([{}, { ensemble: 'forest', trees: 4 }])(
    'changes nothing in a large fit with %o',
    { tags: 'slow' },
    async (options) => {
      const large = draw(60_000, 4)
      const stages = new Set()
      const own = { target: 'y', ...options, onProgress: ({ stage }) => stages.add(stage) }
      const stoppable = await train(large, { ...own, signal: new AbortController().signal })
      expect(stages.size).toBe(1)
      expect(JSON.stringify(stoppable)).toBe(JSON.stringify(await train(large, own)))
      const controller = new AbortController()
      const stopped = train(large, { ...own, signal: controller.signal, onProgress: () => controller.abort() })
      await expect(stopped).rejects.toMatchObject({ name: 'AbortError' })
    },
  )

  test('that has already fired stops everything', async () => {
    const signal = AbortSignal.abort(new Error('no longer wanted'))
    for (const job of [JOBS.tree(signal), readTable(new Blob([toCsv(rows)]), { signal })])
      await expect(job).rejects.toThrow('no longer wanted')
  })
})

test('jobs that take turns in one thread give the models that they give alone', { tags: 'slow' }, async () => {
  const table = mixedRows(1500, 1)
  const jobs = Object.values(KINDS).map((options) => () => train(table, { ...options, threads: 1 }))
  const together = await Promise.all(jobs.map((job) => job()))
  for (const [k, job] of jobs.entries()) expect(JSON.stringify(together[k])).toBe(JSON.stringify(await job()))
})
