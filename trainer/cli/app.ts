/** The page that trains in a browser: served on loopback, or written as one file. */
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { InputError } from '../../shared/errors.js'
import { formatBytes } from '../compile/footprint.js'
import { readAsset } from '../host/index.js'
import type { Flags } from './flags.js'
import { emit } from './terminal.js'

export async function run(_: [], { port, out }: Flags<'app'>): Promise<void> {
  const page = await readAsset('train.html')
  if (out !== undefined) {
    if (out !== '-' && !/\.html?$/i.test(out))
      throw new InputError(`${out} would not open in a browser; give --out a name that ends in .html`)
    await emit(page, out)
    if (out !== '-') await emit(`${out}: ${formatBytes(Buffer.byteLength(page))}. Open it in a browser.\n`)
    return
  }
  const server = createServer(({ url = '' }, response) => {
    if (url.split('?')[0] === '/') response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8' }).end(page)
    else response.writeHead(404).end()
  }).listen(port, '127.0.0.1')
  await once(server, 'listening').catch(() => {
    throw new InputError(`port ${port} is not free; choose another with --port`)
  })
  await emit(`Open http://127.0.0.1:${(server.address() as AddressInfo).port} in a browser. Ctrl-C stops serving it.\n`)
}
