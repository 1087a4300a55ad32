import { readFileSync } from 'node:fs'
import { Miniflare } from 'miniflare'

/** The built app in real workerd. `entry` may replace the module that creates it, and `dist` the build. */
export async function startWorker({ models = {}, options = {}, entry, dist = 'dist', ...settings } = {}) {
  const texts = JSON.stringify(
    Object.fromEntries(Object.entries(models).map(([name, model]) => [name, JSON.stringify(model)])),
  )
  const contents = `import { createApp } from './app.js'
    const create = () => createApp({ log: false, models: ${texts}, ...${JSON.stringify(options)} })
    ${entry ?? 'export default create()'}`
  const miniflare = new Miniflare({
    modulesRoot: '/',
    modules: [
      { type: 'ESModule', path: '/index.js', contents },
      { type: 'ESModule', path: '/app.js', contents: readFileSync(`${dist}/assets/app.js`, 'utf8') },
    ],
    compatibilityDate: '2026-04-26',
    host: '127.0.0.1',
    cf: false,
    ...settings,
  })
  const url = (await miniflare.ready).origin
  async function call(method, path, body, key, headers = {}) {
    const response = await fetch(url + path, {
      method,
      // A kept connection may be closed by workerd while a test waits on the command line.
      headers: { Connection: 'close', ...(key && { Authorization: `Bearer ${key}` }), ...headers },
      body:
        typeof body === 'object' && !(body instanceof ReadableStream || body instanceof Uint8Array)
          ? JSON.stringify(body)
          : body,
      duplex: 'half',
    })
    const text = await response.text()
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: response.headers.get('Content-Type')?.includes('json') ? JSON.parse(text) : undefined,
    }
  }
  return { miniflare, url, call, stop: () => miniflare.dispose() }
}
