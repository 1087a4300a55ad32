import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { CLI, scratch } from '../support/shell.js'

const { ok, run, read } = scratch()

test('app --out writes one file, whose policy admits its own script and no address', () => {
  expect(ok('app', '--out', 'train.html')).toMatch(/^train\.html: [\d.]+ MiB/)
  const page = read('train.html')
  const [, policy] = /^.{0,200}<meta http-equiv="Content-Security-Policy" content="([^"]+)">/s.exec(page)
  const script = page.slice(page.indexOf('<script>') + '<script>'.length, page.indexOf('</script>'))
  expect(policy.split('; ')).toEqual([
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    'img-src data:',
    "style-src 'unsafe-inline'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}' 'wasm-unsafe-eval'`,
    'worker-src blob:',
  ])
})

test('app --out refuses a name that a browser would not open', () => {
  expect(run(['app', '--out', 'train.txt'])).toMatchObject({ status: 2, stderr: expect.stringContaining('.html') })
})

test('app serves that page on loopback and nothing else, and says when its port is taken', async () => {
  const server = spawn(process.execPath, [CLI, 'app', '--port', '0'])
  onTestFinished(() => void server.kill())
  const [address, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec(await once(server.stdout, 'data'))
  expect((await (await fetch(address)).text()) === ok('app', '--out', '-')).toBe(true)
  expect((await fetch(`${address}/package.json`)).status).toBe(404)
  expect(run(['app', '--port', port]).stderr).toContain(`port ${port} is not free`)
})
