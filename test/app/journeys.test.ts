// @module-tag slow
// From a file on disk to each download, beside the command line. The data are simulated.
import { readFileSync } from 'node:fs'
import { DuckDBInstance } from '@duckdb/node-api'
import { unzipSync } from 'fflate'
import { loadModel } from 'guide-trees/predict'
import { Miniflare } from 'miniflare'
import Papa from 'papaparse'
import { describe, expect, onTestFinished, test } from 'vitest'
import { CHROMIUM, near } from '../support/browser.js'
import { CLI, scratch } from '../support/shell.js'
import { simulate, toCsv } from '../support/simulate.js'
import { inChromium } from './driver.js'

const shell = scratch()
const { write, read, ok, exec, path, importText } = shell

const patients = (count, seed) =>
  simulate(count, seed, (r) => {
    const [age, marker] = [Math.round(40 + 40 * r.uniform()), Math.round(100 * r.uniform()) / 10]
    const [site, arm] = [r.pick(['north', 'south', 'west']), r.pick(['placebo', 'drug'])]
    const risk = (age > 60 ? 1.2 : 0) - (arm === 'drug' && marker > 5 ? 2 : 0)
    const [death, end] = [(400 * r.exponential()) / Math.exp(risk), 200 + 900 * r.uniform()]
    return {
      age,
      marker,
      site: r.uniform() < 0.1 ? null : site,
      arm,
      days: Math.ceil(Math.min(death, end)),
      status: death <= end ? 'died' : 'alive',
      stage: age + 5 * r.normal() > 65 ? 'late' : marker > 5 ? 'middle' : 'early',
      cost: Math.round(100 * (3 + risk + r.normal() / 2)),
      visits: r.poisson(Math.exp(risk)),
    }
  })
const [rows, fresh] = [patients(600, 1), patients(25, 2)]
const PREDICTORS = ['age', 'marker', 'site', 'arm']

/** A table of the predictors and these outcomes. */
const tableOf = (name, outcomes) =>
  write(name, toCsv(rows.map((row) => Object.fromEntries([...PREDICTORS, ...outcomes].map((own) => [own, row[own]])))))

const SURVIVAL = { 'time followed': 'days', 'whether the event': 'status', 'value means the event': 'died' }
const survivalFlags = '--target status --time days --event died'

/** `flags` are what a user of the command line would give for the same question. */
const JOURNEYS = {
  classes: { goal: 'A class', answers: { 'holds the class': 'stage' }, outcomes: ['stage'], flags: '--target stage' },
  survival: { goal: 'The time to an event', answers: SURVIVAL, outcomes: ['days', 'status'], flags: survivalFlags },
  subgroups: {
    goal: 'Who gains',
    answers: { 'holds the treatment': 'arm', 'is the control': 'placebo', ...SURVIVAL },
    outcomes: ['days', 'status'],
    flags: `${survivalFlags} --treatment arm --reference placebo`,
  },
}
const ofColumn = (goal, question, name, flags = '') => ({
  goal,
  answers: { [question]: name },
  outcomes: [name],
  flags: `--target ${name} ${flags}`,
})
const OTHERS = {
  amounts: ofColumn('An amount', 'holds the amount', 'cost'),
  ranges: ofColumn('A range', 'holds the amount', 'cost', '--quantiles 0.5,0.1,0.9'),
  counts: ofColumn('A count', 'holds the count', 'visits', '--family poisson'),
}

const textOf = (file) => readFileSync(file, 'utf8')
/** Engines may round exp and log differently. */
const shortened = (code) => code.replace(/(\.\d{6})\d+/g, '$1')
const answersOf = (text) => JSON.parse(JSON.stringify(loadModel(JSON.parse(text)).predictMany(fresh)))
const parsed = (csv) => Papa.parse(csv, { header: true, dynamicTyping: true, skipEmptyLines: true }).data

function byCommandLine(file, flags) {
  ok(file, ...flags.split(' ').filter(Boolean), '--out', 'expected.json')
  const wanted = answersOf(read('expected.json'))
  // A tree with no splits would agree whatever the page had done.
  expect(new Set(wanted.map((own) => JSON.stringify(own))).size).toBeGreaterThan(1)
  return near(wanted)
}

async function runQuery(sql, table) {
  const connection = await (
    await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
  ).connect()
  onTestFinished(() => connection.closeSync())
  await connection.run(`CREATE TABLE ${table} AS FROM read_csv('${path('fresh.csv')}', nullstr = ['', 'NA'])`)
  const found = (await connection.runAndReadAll(sql)).getRowObjectsJS()
  return JSON.parse(
    JSON.stringify(found, (_, cell) => (typeof cell === 'bigint' ? Number(cell) : cell === '' ? null : cell)),
  )
}

/** Runs the folder in workerd, and asks it with the folder's own key. */
async function askWorker(files, name) {
  const worker = new Miniflare({
    modulesRoot: '/',
    modules: ['index.js', 'app.js', `models/${name}.json`].map((file) => ({
      type: file.endsWith('.js') ? 'ESModule' : 'Text',
      path: `/${file}`,
      contents: files[file],
    })),
    bindings: JSON.parse(files['secrets.json']),
    compatibilityDate: '2026-04-26',
    host: '127.0.0.1',
    cf: false,
  })
  onTestFinished(() => worker.dispose())
  const response = await fetch(new URL(`/v1/models/${name}/predict`, await worker.ready), {
    method: 'POST',
    headers: {
      Authorization: `Bearer ${JSON.parse(files['secrets.json']).API_KEY}`,
      'Content-Type': 'application/json',
    },
    body: JSON.stringify({ rows: fresh }),
  })
  return response.json()
}

/** What the calculator's form answers for a row. */
async function tryRow(page, row) {
  for (const name of PREDICTORS) {
    const [control] = await page.getByLabel(new RegExp(`^${name}`)).all()
    await (typeof row[name] === 'number' ? control?.fill(String(row[name])) : control?.selectOption(row[name] ?? ''))
  }
  await page.getByRole('button', { name: 'Predict' }).click()
  await page.locator('.answer h2').first().waitFor()
  return page.locator('.answer').innerText()
}

describe.skipIf(!CHROMIUM)('the page for training', () => {
  const visit = inChromium(shell)

  test.each(Object.keys(JOURNEYS))('goes from a file to each download for %s, with no request', async (name) => {
    const { goal, answers, outcomes, flags } = JOURNEYS[name]
    const file = tableOf(`${name}.csv`, outcomes)
    const wanted = byCommandLine(file, flags)
    write('fresh.csv', toCsv(fresh))
    const table = parsed(ok('predict', 'expected.json', 'fresh.csv', '--keep', Object.keys(fresh[0]).join(',')))

    const app = await visit()
    await app.open(file)
    await app.ask(goal, answers)
    await app.train()
    await app.goTo('Try it')
    const shown = await tryRow(app.page, fresh[0])
    expect(shown).toContain(`Path to leaf ${table[0].node}`)
    await app.goTo('Download')

    const model = await app.download('Download Model')
    expect(answersOf(textOf(model))).toEqual(wanted)
    expect(textOf(await app.download('Download Report'))).toBe(ok('show', model, '--format', 'html'))

    const command = textOf(await app.download('Download Command'))
    exec('sh', ['-c', command.replace('guide-train', `"${process.execPath}" "${CLI}"`)])
    expect(answersOf(read(`${name}.model.json`))).toEqual(wanted)

    await app.choose(path('fresh.csv'))
    expect(parsed(textOf(await app.download('Download 25 predictions')))).toEqual(near(table))

    const { predict } = await importText(textOf(await app.download('Download Module')))
    expect(JSON.parse(JSON.stringify(fresh.map((row) => predict(row))))).toEqual(wanted)
    for (const language of ['ts', 'r']) {
      await app.page.getByLabel('Language').selectOption(language)
      expect(shortened(textOf(await app.download('Download Module')))).toBe(
        shortened(ok('compile', model, '--to', language)),
      )
    }

    await app.page.getByLabel('Database').selectOption('duckdb')
    const scored = await runQuery(textOf(await app.download('Download SQL')), name)
    expect(Object.keys(scored[0])).toContain('node')
    expect(table).toMatchObject(near(scored))

    const zip = Object.entries(unzipSync(readFileSync(await app.download('Download Web service'))))
    const files = Object.fromEntries(
      zip.map(([own, bytes]) => [own.slice(name.length + 1), String(Buffer.from(bytes))]),
    )
    ok('compile', write(`named/${name}.json`, textOf(model)), '--to', 'worker', '--out', name)
    expect(Object.keys(files).sort()).toEqual(
      exec('find', [name, '-type', 'f', '-printf', '%P ']).trim().split(' ').sort(),
    )
    expect(files['wrangler.toml']).toBe(read(`${name}/wrangler.toml`))
    expect((await askWorker(files, name)).predictions).toEqual(wanted)

    const calculator = await visit(await app.download('Download Calculator page'))
    expect(await tryRow(calculator.page, fresh[0])).toBe(shown)
    calculator.expectSilent()
    app.expectSilent()
  })

  const kinds = [
    ...Object.keys(OTHERS).map((name) => [name, 'One readable tree', '']),
    ...[...Object.keys(OTHERS), 'classes', 'survival'].map((name) => [
      name,
      'The best accuracy',
      '--ensemble boosting',
    ]),
  ]
  test.each(kinds)("gives the command line's model for %s: %s", async (name, kind, more) => {
    const { goal, answers, outcomes, flags } = { ...JOURNEYS, ...OTHERS }[name]
    const file = tableOf(`${name}.csv`, outcomes)
    const app = await visit()
    await app.open(file)
    await app.ask(goal, answers)
    await app.page.getByRole('radio', { name: kind }).check()
    await app.train()
    await app.goTo('Download')
    expect(answersOf(textOf(await app.download('Download Model')))).toEqual(byCommandLine(file, `${flags} ${more}`))
    app.expectSilent()
  })
})
