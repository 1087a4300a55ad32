// A generated module beside hand-written code, and the worker beside an echo. All traffic stays on 127.0.0.1.
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { train } from 'guide-trees'
import { Miniflare } from 'miniflare'
import { loadBuild } from './compare/ours.mjs'
import { simulate } from './data.mjs'
import { inTurn, report, short } from './measure.mjs'

Object.assign(process.env, {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
})

/** What a developer would write from the diagram: conditionals and the answers, with no checks. */
function byHand({ trees: [codes], splits, leaves, inputs }) {
  let at = 0
  const branch = (id) => {
    const code = codes[at++]
    if (code < 0) return `return { prediction: ${leaves[~code]}, node: ${id} }`
    const { name, levels } = inputs[splits.variable[code]]
    const test = levels
      ? splits.cut[code].map((level) => `row.${name} === '${levels[level]}'`).join(' || ')
      : `row.${name} <= ${splits.cut[code]}`
    return `if (${test}) { ${branch(2 * id)} } else { ${branch(2 * id + 1)} }`
  }
  return `export function predict(row) { ${branch(1)} }`
}

const only = ({ inputs }, row) => Object.fromEntries(inputs.map(({ name }) => [name, row[name]]))

export async function generated({ births, scratch }) {
  const model = await train(births, { target: 'y', leaves: 17 })
  const [file, own, hand] = ['tree.json', 'own.mjs', 'hand.mjs'].map((name) => join(scratch, name))
  writeFileSync(file, JSON.stringify(model))
  execFileSync(process.execPath, ['dist/guide-train.js', 'compile', file, '--out', own])
  writeFileSync(hand, byHand(model))
  const rows = JSON.parse(JSON.stringify(births.slice(0, 5000).map((row) => only(model, row))))
  const contenders = await Promise.all([own, hand].map((path) => import(pathToFileURL(path))))
  const results = rows.slice()
  const time =
    ({ predict }) =>
    () => {
      const start = performance.now()
      for (let pass = 0; pass < 200; pass++) for (let i = 0; i < rows.length; i++) results[i] = predict(rows[i])
      return { ns: performance.now() - start }
    }
  const [ours, theirs] = await inTurn(9, contenders.map(time))
  const same = rows.every(
    (row) => JSON.stringify(contenders[0].predict(row)) === JSON.stringify(contenders[1].predict(row)),
  )
  report('One row, generated tree; hand-written', ours.ns, theirs.ns, 'ns', same ? 'same answers' : 'ANSWERS DIFFER')
}

/** The CPU milliseconds and resident megabytes of the workerd that this process started, where Linux tells them. */
function usage() {
  const children = `/proc/${process.pid}/task/${process.pid}/children`
  const stats = existsSync(children)
    ? readFileSync(children, 'utf8')
        .trim()
        .split(' ')
        .map((pid) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(' '))
    : []
  const fields = stats.find((own) => own[1] === '(workerd)') ?? []
  return { cpu: 10 * (Number(fields[13]) + Number(fields[14])), megabytes: fields[23] / 256 }
}

/** Eight connections, each sending its next request when the last is answered, for a fixed time. The bodies take turns. */
async function load(port, bodies, seconds) {
  let sent = 0
  const requests = bodies.map(
    (body) =>
      `POST /v1/models/m/predict HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer key\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  )
  const end = performance.now() + 1000 * seconds
  const latencies = []
  const client = async () => {
    const socket = connect(port, '127.0.0.1').setNoDelay()
    do {
      const start = performance.now()
      socket.write(requests[sent++ % requests.length])
      let reply = ''
      while (!reply.endsWith('}')) reply += (await once(socket, 'data'))[0]
      if (!reply.startsWith('HTTP/1.1 200')) throw new Error(reply)
      latencies.push(performance.now() - start)
    } while (performance.now() < end)
    socket.destroy()
  }
  await Promise.all(Array.from({ length: seconds > 0 ? 8 : 1 }, client))
  return latencies.sort((a, b) => a - b)
}

function startWorkerd(files) {
  const modules = Object.entries(files).map(([name, contents]) => ({
    type: name.endsWith('.js') ? 'ESModule' : 'Text',
    path: `/${name}`,
    contents,
  }))
  return new Miniflare({
    modulesRoot: '/',
    modules,
    compatibilityDate: '2026-04-26',
    bindings: { API_KEY: 'key' },
    cf: false,
    handleRuntimeStdio(stdout, stderr) {
      stdout.resume()
      stderr.on('data', (chunk) => process.stderr.write(chunk))
    },
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
  })
}

async function serve(files, bodies) {
  const miniflare = startWorkerd(files)
  try {
    const { port } = await miniflare.unsafeGetDirectURL()
    await load(port, bodies, 0)
    const cold = usage()
    await load(port, bodies, 1)
    const before = usage()
    const latencies = await load(port, bodies, 2)
    const p99 = latencies[Math.floor(0.99 * latencies.length)]
    return {
      rate: latencies.length / 2,
      cpu: (usage().cpu - before.cpu) / latencies.length,
      cold: cold.cpu,
      megabytes: cold.megabytes,
      p99,
    }
  } finally {
    await miniflare.dispose()
  }
}

/**
 * The requests a second of two workers, and the first's as a share of the second's. To resolve a few percent they take
 * short turns, and are started afresh several times. The share is the median over the starts, with its range.
 */
async function sideBySide(pair, bodies, starts = 7, turns = 20, seconds = 0.1) {
  const rates = []
  for (let start = 0; start < starts; start++) {
    const workers = pair.map(startWorkerd)
    try {
      const ports = await Promise.all(workers.map(async (own) => (await own.unsafeGetDirectURL()).port))
      for (const port of ports) await load(port, bodies, 2)
      const turn = (port) => async () => {
        const began = performance.now()
        const { length } = await load(port, bodies, seconds)
        return { rate: (1000 * length) / (performance.now() - began) }
      }
      rates.push((await inTurn(turns, ports.map(turn))).map(({ rate }) => rate))
    } finally {
      await Promise.all(workers.map((own) => own.dispose()))
    }
  }
  rates.sort(([a, b], [c, d]) => a / b - c / d)
  const [low, high] = [rates[0], rates.at(-1)].map(([ours, peer]) => short(ours / peer))
  return [...rates[starts >> 1], '/s', `${low} to ${high} over ${starts} starts`]
}

/** With `logs`, it writes a line like the worker's for each request. */
function echoWorker(logs = false) {
  const line = `console.log(JSON.stringify({ id: '0'.repeat(36), status: 200, ms: 0, model: 'm', version: '0' }))`
  const contents = `import { Hono } from 'hono'
    export default new Hono().post('/v1/models/:name/predict', async (c) => {
      const response = c.json(await c.req.json())
      ${logs ? line : ''}
      return response
    })`
  const { outputFiles } = buildSync({ stdin: { contents, resolveDir: '.' }, bundle: true, format: 'esm', write: false })
  return { 'index.js': outputFiles[0].text }
}

const bundle = ({ training: _, ...model }, { log = 'false', dist = 'dist' } = {}) => ({
  'index.js': `import { createApp } from './app.js'; import m from './m.json'; export default createApp({ models: { m }, versions: { m: '0' }, log: ${log} })`,
  'app.js': readFileSync(join(dist, 'assets/app.js'), 'utf8'),
  'm.json': JSON.stringify(model),
})

const oneRowBodies = (model, rows) => rows.map((row) => JSON.stringify({ rows: [only(model, row)] }))
const mebibytes = (bytes) => short(bytes / 2 ** 20)
const sizeOf = ({ 'm.json': text }) =>
  `model ${mebibytes(text.length)} MiB, ${mebibytes(gzipSync(text).length)} MiB gzipped`

/** The worker as it is deployed, with its log on. A model without a profile is served without tallies. */
export async function logging(tree, rows, ...effort) {
  const [tallying, plain] = [tree, { ...tree, profile: undefined }].map((own) => bundle(own, { log: 'undefined' }))
  const [singles, batch] = [oneRowBodies(tree, rows), [JSON.stringify({ rows: rows.map((row) => only(tree, row)) })]]
  for (const [job, peer, bodies] of [
    ['Worker, tree, one-row requests; Hono echo that logs a line', echoWorker(true), singles],
    ['The same; the worker without tallies', plain, singles],
    [`Requests of ${rows.length} rows; the worker without tallies`, plain, batch],
  ])
    report(job, ...(await sideBySide([tallying, peer], bodies, ...effort)))
}

export async function worker({ births, letters }) {
  const echo = echoWorker()
  const [tree, forest] = [
    await train(births, { target: 'y' }),
    await train(letters, { target: 'y', ensemble: 'forest' }),
  ]
  await logging(tree, births.slice(0, 100))
  const [treeBody, forestBody] = [oneRowBodies(tree, [births[0]]), oneRowBodies(forest, [letters[0]])]
  const big = bundle(forest)
  const [base, small, large] = await inTurn(5, [
    () => serve(echo, treeBody),
    () => serve(bundle(tree), treeBody),
    () => serve(big, forestBody),
  ])
  report(
    'One-row requests with the log off; Hono echo without a log',
    small.rate,
    base.rate,
    '/s',
    `99th percentile ${short(small.p99)} ms against ${short(base.p99)} ms`,
  )
  report('CPU per request, tree; echo', small.cpu, base.cpu, 'ms')
  report('CPU per request, 500-tree letter forest; echo', large.cpu, base.cpu, 'ms', 'the same row each time')
  report('CPU to start workerd and answer once, tree; echo', small.cold, base.cold, 'ms')
  report('The same, forest', large.cold, base.cold, 'ms', sizeOf(big))
  report('Resident memory of workerd, forest; echo', large.megabytes, base.megabytes, 'MB')
}

export async function workerEnsembles({ letters, flags }) {
  const build = await loadBuild(flags.dist)
  const boosted = await build.train(simulate('friedman1', 20_000, 1), { target: 'y', ensemble: 'boosting' })
  const forest = await build.train(letters, { target: 'y', ensemble: 'forest' })
  const [echo, forestFiles, boostedFiles] = [
    echoWorker(),
    ...[forest, boosted].map((model) => bundle(model, { dist: build.dist })),
  ]
  const forestBodies = oneRowBodies(forest, letters.slice(0, 100))
  const boostedBodies = oneRowBodies(boosted, simulate('friedman1', 100, 2))
  const [base, ...served] = await inTurn(3, [
    () => serve(echo, boostedBodies),
    () => serve(forestFiles, forestBodies),
    () => serve(boostedFiles, boostedBodies),
    () =>
      serve(boostedFiles, [JSON.stringify({ rows: simulate('friedman1', 100, 2).map((row) => only(boosted, row)) })]),
    () => serve(forestFiles, [JSON.stringify({ rows: letters.slice(0, 100).map((row) => only(forest, row)) })]),
  ])
  report('CPU for 100 different rows in one request, boosted; forest', served[2].cpu, served[3].cpu, 'ms')
  const models = [
    [`${forest.trees.length}-tree letter forest`, forestFiles],
    [`${boosted.trees.length}-tree boosted Friedman 1`, boostedFiles],
  ]
  for (const [k, [name, files]] of models.entries()) {
    const { cpu, cold, megabytes } = served[k]
    report(`CPU per request, ${name}; echo`, cpu, base.cpu, 'ms', 'one row a request, 100 different rows in turn')
    report(
      'CPU to start workerd and answer once',
      cold,
      base.cold,
      'ms',
      `${short(cold - base.cold)} ms more; ${sizeOf(files)}`,
    )
    report(
      'Resident memory of workerd',
      megabytes,
      base.megabytes,
      'MB',
      `${short(megabytes - base.megabytes)} MB more`,
    )
  }
}
