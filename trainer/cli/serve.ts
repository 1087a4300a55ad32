import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { serve } from '@hono/node-server'
import { createApp } from '../../edge/index.js'
import { InputError } from '../../shared/errors.js'
import { listOf } from '../options/spec.js'
import type { Flags } from './flags.js'
import { readNamedModels } from './named-models.js'
import { emit, say } from './terminal.js'

const LOOPBACK = /^(127\.0\.0\.1|\[::1\]|(.+\.)?localhost)$/

export async function run([paths]: [string[]], { port, origin }: Flags<'serve'>): Promise<void> {
  const models = Object.fromEntries(await readNamedModels(paths))
  const app = createApp({
    models,
    public: true,
    origins: origin === undefined ? undefined : listOf(origin),
    log: (entry) => say(JSON.stringify(entry)),
  })
  // No key is asked for, so a web page must not be able to reach this server by pointing its own name at it.
  const fetch = (request: Request): Response | Promise<Response> =>
    LOOPBACK.test(new URL(request.url).hostname)
      ? app.fetch(request, {})
      : Response.json(
          { error: { code: 'forbidden', message: 'call this server as 127.0.0.1 or localhost' } },
          { status: 403 },
        )
  const server = serve({ fetch, port, hostname: '127.0.0.1' })
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE' || error.code === 'EACCES'
      ? new InputError(`port ${port} is not free; choose another with --port`)
      : error
  })
  await emit(
    `Serving ${Object.keys(models).join(', ')} at http://127.0.0.1:${(server.address() as AddressInfo).port}\n`,
  )
}
