// Causes, periods and `after`, through every way of predicting.
import { resolve } from 'node:path'
import { loadModel } from 'guide-trees/predict'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { tabulator } from '../../shared/tabular.js'
import { CHROMIUM, HOSTILE, launch, watchedPage } from '../support/browser.js'
import { competingBoosting, competingTree, forestWithPeriods, proportional, thin } from '../support/hazards.js'
import { scratch, which } from '../support/shell.js'
import { startWorker } from '../support/workerd.js'

const { write, read, ok, exec, importText } = scratch()
const models = {
  tree: competingTree(),
  boosting: competingBoosting(),
  forest: forestWithPeriods,
  interpolated: { ...forestWithPeriods, stepped: undefined },
  proportional: { ...proportional, stepped: undefined },
  thin,
  'odd-tree': competingTree(['__proto__', HOSTILE]),
  'odd-boosting': competingBoosting([HOSTILE, '__proto__']),
}
const rows = [{ x: -1 }, { x: 1 }]
const AFTERS = [undefined, 0, 1, 2, 2.2, 4.5, 6]
const times = [0.5, 2, 3, 7]

let worker
beforeAll(async () => {
  worker = await startWorker({ models, bindings: { PUBLIC: 'true' } })
})
afterAll(() => worker.stop())

describe.each(Object.keys(models))('%s', (name) => {
  const predictor = loadModel(models[name])

  test('the module and the worker agree with the library', async () => {
    ok('compile', write('model.json', models[name]), '--out', 'model.mjs')
    const { predict } = await importText(read('model.mjs'))
    for (const options of [undefined, ...AFTERS.map((after) => ({ after, times, horizon: 4.5 }))]) {
      const expected = JSON.stringify(predictor.predictMany(rows, options))
      expect(JSON.stringify(rows.map((row) => predict(row, options)))).toBe(expected)
      const { body } = await worker.call('POST', `/v1/models/${name}/predict`, { rows, ...options })
      expect(JSON.stringify(body.predictions)).toBe(expected)
    }
  })

  test.skipIf(!which('Rscript'))('R agrees, and warns when the library does', { tags: 'slow' }, () => {
    ok('compile', write('model.json', models[name]), '--out', 'model.R')
    const level = models[name].curves && 0.9
    const calls = AFTERS.map((after) => `ask(${after ?? 'NULL'})`)
    const script = `source("model.R")
      ask <- function(after) {
        call <- function() predicted(data.frame(x = c(-1, 1)), c(${times}), ${level ?? 'NULL'}, 4.5, after)
        out <- suppressWarnings(call())
        list(names = names(out), cells = unname(as.list(out)), warned = tryCatch(is.null(call()), warning = function(w) TRUE))
      }
      cat(jsonlite::toJSON(list(${calls}), digits = NA, na = "null"))`
    const expected = AFTERS.map((after) => {
      const predictions = predictor.predictMany(rows, { times, level, horizon: 4.5, after })
      const { header, cellsOf } = tabulator(predictions[0], { times })
      const names = header.filter((column) => !/^(warnings|extrapolated)$/.test(column))
      const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 9) : value)
      const cells = names.map((column) => predictions.map((own) => near(cellsOf(own)[header.indexOf(column)])))
      return { names, cells, warned: [predictions.some(({ warnings }) => warnings)] }
    })
    expect(JSON.parse(exec('Rscript', [write('run.R', script)]))).toEqual(expected)
  })
})

test('CSV has a column for each cause and time, from the command line and the worker alike', async () => {
  const table = 'x\n-1\n1\n'
  const args = ['predict', write('tree.json', models.tree), write('rows.csv', table), '--after', '2', '--times', '3']
  const text = ok(...args)
  const [header, first, second] = text.split('\n').map((line) => line.split(','))
  expect(header.slice(3, 7)).toEqual(['survival.3', 'extrapolated', 'incidence.1.3', 'incidence.2.3'])
  expect([first[3], first[5]].map(Number)).toEqual([expect.closeTo(4 / 6, 12), expect.closeTo(1 / 6, 12)])
  expect([second[3], second[5]]).toEqual(['', ''])
  const headers = { 'Content-Type': 'text/csv', Accept: 'text/csv' }
  expect((await worker.call('POST', '/v1/models/tree/predict?after=2&times=3', table, '', headers)).text).toBe(text)

  ok(...args, '--out', 'out.parquet')
  ok('convert', 'out.parquet', '--to', 'text', '--out', 'out.txt')
  expect(read('out.txt')).toMatch(/incidence\.2\.3[\s\S]*0\.16666/)
})

test('the tensor route takes after, and the descriptions name the causes', async () => {
  const { body } = await worker.call('POST', '/v2/models/tree/infer', {
    inputs: [{ name: 'x', shape: [1], datatype: 'FP64', data: [-1] }],
    parameters: { after: 1, times: '3' },
    outputs: [{ name: 'incidence.2.3' }],
  })
  expect(body.outputs).toMatchObject([{ datatype: 'FP64', data: [expect.closeTo(7 / 48, 12)] }])
  const { outputs } = (await worker.call('GET', '/v1/models/tree')).body
  expect(outputs).toMatchObject({ causes: ['2', '1'], takes: expect.arrayContaining(['after']) })
  const { schemas } = (await worker.call('GET', '/openapi.json')).body.components
  expect(Object.keys(schemas['odd-tree.Prediction'].properties.incidence.properties)).toEqual(['__proto__', HOSTILE])
})

test('a typed module knows its causes', { tags: 'slow' }, () => {
  ok('compile', write('odd.json', models['odd-tree']), '--out', 'odd.ts')
  const use = `import { predict } from './odd.js'
    const { incidence } = predict({ x: 1 }, { after: 1 })
    export const share: number = incidence['__proto__'][0].probability
    // @ts-expect-error
    incidence.other`
  const flags = ['--noEmit', '--strict', '--module', 'nodenext']
  expect(exec(resolve('node_modules/.bin/tsc'), [...flags, write('use.ts', use)])).toBe('')
})

test.skipIf(!CHROMIUM)('the page stacks the incidences, and keeps their codes as text', { tags: 'slow' }, async () => {
  const browser = await launch()
  try {
    const { page, faults } = await watchedPage(browser, 360)
    await page.goto(worker.url)
    await page.waitForSelector('#fields label')
    await page.selectOption('#model', 'odd-tree')
    await page.waitForLoadState('networkidle')
    await page.fill('#times', '3')
    await page.fill('#after', '1')
    await page.click('#form button')
    await page.waitForSelector('pre')
    expect(await page.locator('#result th').allTextContents()).toEqual([
      'event __proto__',
      `event ${HOSTILE}`,
      'no event',
      'at 3',
    ])
    expect(await page.locator('#result td').allTextContents()).toEqual(['', '14.6%', '27.1%', '58.3%'])
    expect(await page.locator('svg[aria-label^=Cumulative] polygon').count()).toBe(2)
    expect([await page.locator('img').count(), faults]).toEqual([0, []])
  } finally {
    await browser.close()
  }
})
