// A page of the documentation becomes one shell script, run in a folder that looks like the checkout.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, openSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { resolve } from 'node:path'
import { expect } from 'vitest'
import { CLI, which } from './shell.js'

export const canRunPages = !!which('bash') && !!which('curl')

const NEXT = '=== next block ==='

export const blocksOf = (markdown) =>
  Array.from(markdown.matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm), ([, kind, text]) => ({ kind, text }))
export const runs = ({ kind }) => kind === 'sh' || kind === 'js'

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** With no account, deploying is a dry run and then the same folder in local workerd. Other commands are only parsed. */
const preamble = (deployed) => `set -euo pipefail
guide-train() { node ${JSON.stringify(CLI)} "$@"; }
wrangler() { ${JSON.stringify(resolve('node_modules/.bin/wrangler'))} "$@"; }
npx() {
  if [ "$2" != deploy ]; then "$@" --help | grep -q "^$1 $2 $3 $4"; return; fi
  "$@" --dry-run
  node -p 'Object.entries(require("./secrets.json")).map((pair) => pair.join("=")).join("\\n")' > .dev.vars
  wrangler dev --ip 127.0.0.1 --port ${deployed} --inspector-port 0 > dev.log 2>&1 &
  curl -sf --retry 60 --retry-delay 1 --retry-connrefused http://127.0.0.1:${deployed}/health
}`

async function scriptOf(blocks) {
  const [served, deployed] = [await freePort(), await freePort()]
  const steps = blocks.map(({ kind, text }) =>
    kind === 'js' ? `cat > block.js <<'BLOCK'\n${text}BLOCK\nnode block.js` : text,
  )
  const body = steps
    .join(`\necho; echo '${NEXT}'\n`)
    .replaceAll('8787', served)
    .replace(/https:\/\/[\w.-]+\.workers\.dev/g, `http://127.0.0.1:${deployed}`)
  expect(body).not.toMatch(/:\/\/(?!127\.0\.0\.1\b)/)
  return `${preamble(deployed)}\n${body}`
}

/** Expects every block to succeed, and gives what each printed. */
export async function runBlocks(blocks, { folder, path, write, read }) {
  write('package.json', { type: 'module' })
  write('node_modules/.keep', '')
  cpSync('examples/trial.csv', path('examples/trial.csv'))
  symlinkSync(resolve('.'), path('node_modules/guide-trees'))
  for (const name of ['hono', 'vega-datasets']) symlinkSync(resolve('node_modules', name), path(`node_modules/${name}`))

  const log = openSync(path('log'), 'a')
  const script = write('page.sh', await scriptOf(blocks))
  // In a process group of its own, so that the servers it starts end with it.
  const shell = spawn('bash', [script], { cwd: folder, stdio: ['ignore', log, log], detached: true })
  const [status] = await once(shell, 'exit', { signal: AbortSignal.timeout(200_000) }).finally(() => {
    try {
      process.kill(-shell.pid)
    } catch {}
  })
  expect(status, read('log').slice(-1500)).toBe(0)
  return read('log').split(NEXT)
}
