// @module-tag slow
// Each page becomes one shell script, run in a folder that looks like the checkout.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, openSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { dirname, join, resolve } from 'node:path'
import { describe, expect, test } from 'vitest'
import { CLI, scratch, which } from '../support/shell.js'

const PAGES = ['README.md', ...readdirSync('docs').map((file) => `docs/${file}`)].filter((file) => file.endsWith('.md'))
const NEXT = '=== next block ==='

const blocksOf = (page) =>
  Array.from(readFileSync(page, 'utf8').matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm), ([, kind, text]) => ({ kind, text }))
const runs = ({ kind }) => kind === 'sh' || kind === 'js'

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

describe.skipIf(!which('bash') || !which('curl')).each(PAGES.filter((page) => blocksOf(page).some(runs)))(
  '%s',
  (page) => {
    const { folder, path, write, read } = scratch()

    test('runs, and prints what it shows', async () => {
      write('package.json', { type: 'module' })
      write('node_modules/.keep', '')
      cpSync('examples/trial.csv', path('examples/trial.csv'))
      symlinkSync(resolve('.'), path('node_modules/guide-trees'))
      for (const name of ['hono', 'vega-datasets'])
        symlinkSync(resolve('node_modules', name), path(`node_modules/${name}`))

      const blocks = blocksOf(page)
      const log = openSync(path('log'), 'a')
      const script = write('page.sh', await scriptOf(blocks.filter(runs)))
      // In a process group of its own, so that the servers it starts end with it.
      const shell = spawn('bash', [script], { cwd: folder, stdio: ['ignore', log, log], detached: true })
      const [status] = await once(shell, 'exit', { signal: AbortSignal.timeout(200_000) }).finally(() => {
        try {
          process.kill(-shell.pid)
        } catch {}
      })
      expect(status, read('log').slice(-1500)).toBe(0)

      const outputs = read('log').split(NEXT)
      blocks.forEach(({ kind, text }, k) => {
        if (kind !== 'text') return
        const output = outputs[blocks.slice(0, k).filter(runs).length - 1]
        for (const line of text.trimEnd().split('\n')) expect(output).toContain(line)
      })
    }, 240_000)
  },
)

test('the demo fetches a class, an interval and a survival curve from workerd', () => {
  const output = execFileSync('npm', ['run', 'demo'], { encoding: 'utf8' })
  for (const part of ["prediction: 'Gentoo'", "'0.9':", 'time: 1095']) expect(output).toContain(part)
})

test.each(PAGES)('%s links only to files and headings that exist', (page) => {
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)(?:#(.*?))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))
    },
  )
  expect(broken.map(([link]) => link)).toEqual([])
})
