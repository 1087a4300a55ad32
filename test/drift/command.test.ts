// From requests to a log, and from a log or a table to a verdict. The patients are simulated.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { train } from 'guide-trees'
import { loadModel } from 'guide-trees/predict'
import { beforeAll, describe, expect, test } from 'vitest'
import { HOSTILE } from '../support/browser.js'
import { flaggedIn } from '../support/drift.js'
import { CLI, scratch } from '../support/shell.js'
import { average, simulate, toCsv } from '../support/simulate.js'
import { startWorker } from '../support/workerd.js'

const { run, write, read, path } = scratch()

const patients = (count, seed) =>
  simulate(count, seed, (r) => {
    const [age, ward] = [60 + 12 * r.normal(), r.pick(['east', 'west', HOSTILE])]
    return { age, ward, died: r.uniform() < (age > 66 ? 0.6 : 0.1) + (ward === 'east' ? 0.3 : 0) ? 'yes' : 'no' }
  })
const model = await train(patients(1500, 1), { target: 'died', leaves: 4 })
const later = patients(500, 2)
const CHANGES = {
  same: later,
  lost: later.map((row) => ({ ...row, age: null })),
  older: later.map((row) => ({ ...row, age: row.age + 25 })),
}
const meanRisk = (rows) => average(rows.map((row) => loadModel(model).predict(row).probabilities.yes))
write('risk.json', model)

function drift(file, options, from = 'risk.json') {
  const { status, stdout, stderr } = run(['drift', from, file, '--json'], options)
  return { status, stderr, ...JSON.parse(stdout || '{}') }
}
const inTable = (rows, from) => drift(write('rows.csv', toCsv(rows)), {}, from)

/** What the worker prints, in workerd, for these request bodies. */
async function printed(bodies) {
  const entry = `const lines = []
    console.log = (line) => lines.push(line)
    const app = createApp({ models: { risk: ${JSON.stringify(model)} } })
    export default { fetch: (request, env) => (request.url.endsWith('/lines') ? Response.json(lines) : app.fetch(request, env)) }`
  const worker = await startWorker({ entry, bindings: { API_KEY: 'the-secret' } })
  try {
    for (const body of bodies) await worker.call('POST', '/v1/models/risk/predict', body, 'the-secret')
    return (await worker.call('GET', '/lines')).body
  } finally {
    await worker.stop()
  }
}
const inTens = (rows) => Array.from({ length: rows.length / 10 }, (_, k) => ({ rows: rows.slice(10 * k, 10 * k + 10) }))

test('the worker tallies 100 answered rows at a time, and logs no value or key', async () => {
  const rows = later.map((row, r) => ({ ...row, ...(r < 7 && { age: null }), ...(r < 3 && { ward: 'private' }) }))
  const bad = { age: 'old' }
  const lines = await printed([
    { rows: rows.slice(0, 98) },
    { rows: [rows[0], rows[1], bad] },
    { rows: [bad, rows[98]], partial: true },
    { rows: [rows[99]] },
    { rows: [rows[100]] },
  ])
  const tallies = lines.map((line) => JSON.parse(line).tally)
  expect(tallies.map((tally) => tally?.rows)).toEqual([undefined, undefined, undefined, 100, undefined])
  const countsOf = (name) => tallies[3].inputs[model.inputs.findIndex((input) => input.name === name)]
  expect([countsOf('age').at(-1), countsOf('ward').slice(-2)]).toEqual([7, [3, 0]])
  expect(tallies[3].means).toEqual([expect.closeTo(meanRisk(rows.slice(0, 100)), 3)])
  expect(lines.join()).not.toMatch(/private|east|the-secret|\.\d{7}/)
})

test('a table that has moved gives status 3, the input, and the change in risk', () => {
  const found = inTable(CHANGES.lost)
  expect([found.status, flaggedIn(found), found.prediction.flagged]).toEqual([3, ['age'], true])
  expect(found.prediction.outputs[0].mean).toEqual({
    training: expect.closeTo(meanRisk(patients(1500, 1)), 1),
    now: expect.closeTo(meanRisk(CHANGES.lost), 3),
  })
})

describe('the command', { tags: 'slow' }, () => {
  const logs = {}
  beforeAll(async () => {
    for (const [name, rows] of Object.entries(CHANGES)) logs[name] = await printed(inTens(rows))
  })

  /** As `wrangler tail --format json` prints each request. */
  const tailed = (lines) =>
    lines.map((line) => {
      const event = { request: { url: 'https://api.example/v1/models/risk/predict', method: 'POST' } }
      const logs = [{ message: [line], level: 'log', timestamp: 1 }]
      return JSON.stringify(
        { outcome: 'ok', scriptName: 'api', exceptions: [], logs, eventTimestamp: 1, event },
        null,
        4,
      )
    })

  test.each(Object.keys(CHANGES))('finds the same in a table, a log and a tail: %s', (name) => {
    const { inputs, status } = inTable(CHANGES[name])
    expect([status, flaggedIn({ inputs })]).toEqual(name === 'same' ? [0, []] : [3, ['age']])
    const mean = { now: expect.closeTo(meanRisk(CHANGES[name]), 3) }
    const wanted = { status, stderr: '', rows: 500, inputs, prediction: { outputs: [{ mean }] } }
    const stamped = logs[name].map((line) => `2026-01-01T00:00:00Z api[7]: ${line}`)
    for (const lines of [logs[name], stamped, tailed(logs[name])])
      expect(drift(write('log.json', lines.join('\n')))).toMatchObject(wanted)
    expect(drift('-', { input: tailed(logs[name]).join('\r\n') })).toMatchObject(wanted)
  })

  test('reads what serve writes, which warns of a key that it does not ask for', async ({ onTestFinished }) => {
    const server = spawn(process.execPath, [CLI, 'serve', path('risk.json'), '--port', '0'], { env: { API_KEY: 'x' } })
    onTestFinished(() => server.kill())
    const log = server.stderr.toArray()
    const [url] = /http:\S+/.exec(String((await once(server.stdout, 'data'))[0]))
    for (const body of inTens(CHANGES.older))
      await (await fetch(`${url}/v1/models/risk/predict`, { method: 'POST', body: JSON.stringify(body) })).text()
    server.kill()
    const found = drift(write('serve.log', (await log).join('')))
    expect([found.status, found.rows, flaggedIn(found)]).toEqual([3, 500, ['age']])
    expect(read('serve.log')).toMatch(/^warning: API_KEY is not asked for/)
  })

  test('fails with status 2, and never with a verdict, when it has nothing to judge', () => {
    const other = write('other.json', { ...model, ignored: ['another'] })
    const bare = write('bare.json', { ...model, profile: undefined })
    for (const [found, reason] of [
      [drift(write('early.log', logs.same.slice(0, 9).join('\n'))), /no tally yet/],
      [drift(write('whole.log', logs.same.join('\n')), {}, other), /tallies of version \w+, but this model is/],
      [drift(write('empty.csv', 'age,ward\n')), /no rows/],
      [drift(write('empty.log', '')), /empty/],
      [drift('absent.csv'), /absent\.csv/],
      [inTable([{ age: 'old', ward: 'east' }]), /line 2.*"age"/],
      [inTable(later, bare), /keeps no profile/],
    ])
      expect(found).toEqual({ status: 2, stderr: expect.stringMatching(reason) })
  })

  test('leaves out a tally that was cut short, and says so', () => {
    expect(drift(write('cut.log', logs.same.join('\n').slice(0, -20)))).toMatchObject({
      rows: 400,
      stderr: expect.stringContaining('1 tally was cut short'),
    })
  })

  test('weights a table as training was weighted', async () => {
    // Deaths are sampled five times as often, and the dead are older.
    const sampled = (seed) =>
      patients(4000, seed)
        .filter(({ died }, r) => died === 'yes' || r % 5 === 0)
        .map((row) => ({ ...row, w: row.died === 'yes' ? 1 : 5 }))
    const weighted = write('weighted.json', await train(sampled(3), { target: 'died', weight: 'w', leaves: 4 }))
    const unweighted = sampled(4).map(({ w: _, ...row }) => row)
    expect([sampled(4), later, unweighted].map((rows) => inTable(rows, weighted).status)).toEqual([0, 0, 3])
  })

  test('says it in words, and draws it with names as text', () => {
    const { stdout } = run(['drift', 'risk.json', write('lost.csv', toCsv(CHANGES.lost)), '--report', 'drift.html'])
    expect(stdout).toMatch(/1 of 2 inputs moved: age\. The predictions moved\..*age +moved.*missing +0% +100%/s)
    expect(read('drift.html').match(/<svg/g)).toHaveLength(3)
    expect(read('drift.html')).not.toMatch(/<img|NaN|undefined/)
  })
})
