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
import { inTurn, report, short } from './measure.mjs'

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

/** Eight connections, each sending its next request when the last is answered, for a fixed time. */
async function load(port, body, seconds) {
  const request = `POST /v1/models/m/predict HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer key\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`
  const end = performance.now() + 1000 * seconds
  const latencies = []
  const client = async () => {
    const socket = connect(port, '127.0.0.1').setNoDelay()
    do {
      const start = performance.now()
      socket.write(request)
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

async function serve(files, body) {
  const modules = Object.entries(files).map(([name, contents]) => ({
    type: name.endsWith('.js') ? 'ESModule' : 'Text',
    path: `/${name}`,
    contents,
  }))
  const miniflare = new Miniflare({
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
  try {
    const { port } = await miniflare.unsafeGetDirectURL()
    await load(port, body, 0)
    const cold = usage()
    await load(port, body, 1)
    const before = usage()
    const latencies = await load(port, body, 2)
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

export async function worker({ births, letters }) {
  const contents = `import { Hono } from 'hono'; export default new Hono().post('/v1/models/:name/predict', async (c) => c.json(await c.req.json()))`
  const echo = {
    'index.js': buildSync({ stdin: { contents, resolveDir: '.' }, bundle: true, format: 'esm', write: false })
      .outputFiles[0].text,
  }
  const bundle = ({ training: _, ...model }, log = 'false') => ({
    'index.js': `import { createApp } from './app.js'; import m from './m.json'; export default createApp({ models: { m }, versions: { m: '0' }, log: ${log} })`,
    'app.js': readFileSync('dist/assets/app.js', 'utf8'),
    'm.json': JSON.stringify(model),
  })
  const [tree, forest] = [
    await train(births, { target: 'y' }),
    await train(letters, { target: 'y', ensemble: 'forest' }),
  ]
  const [treeBody, forestBody] = [only(tree, births[0]), only(forest, letters[0])].map((row) =>
    JSON.stringify({ rows: [row] }),
  )
  const big = bundle(forest)
  const [base, small, logged, large] = await inTurn(5, [
    () => serve(echo, treeBody),
    () => serve(bundle(tree), treeBody),
    () => serve(bundle(tree, 'undefined'), treeBody),
    () => serve(big, forestBody),
  ])
  const megabytes = (bytes) => short(bytes / 2 ** 20)
  report(
    'Worker, tree, one-row requests; Hono echo',
    small.rate,
    base.rate,
    '/s',
    `99th percentile ${short(small.p99)} ms against ${short(base.p99)} ms; logging off`,
  )
  report('The same, logging each request', logged.rate, base.rate, '/s', 'the log is read and discarded')
  report('CPU per request, tree; echo', small.cpu, base.cpu, 'ms')
  report('CPU per request, 500-tree letter forest; echo', large.cpu, base.cpu, 'ms', 'the same row each time')
  report('CPU to start workerd and answer once, tree; echo', small.cold, base.cold, 'ms')
  report(
    'The same, forest',
    large.cold,
    base.cold,
    'ms',
    `model ${megabytes(big['m.json'].length)} MiB, ${megabytes(gzipSync(big['m.json']).length)} MiB gzipped`,
  )
  report('Resident memory of workerd, forest; echo', large.megabytes, base.megabytes, 'MB')
}
