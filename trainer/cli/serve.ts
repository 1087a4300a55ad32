import { once } from 'node:events'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { serve } from '@hono/node-server'
import { createApp } from '../../edge/index.js'
import { InputError } from '../../shared/errors.js'
import { listOf } from '../options/spec.js'
import type { Flags } from './flags.js'
import { readNamedModels } from './named-models.js'
import { emit, say, warn } from './terminal.js'

const LOOPBACK = /^(127(\.\d+){3}|\[?::1\]?|(.+\.)?localhost)$/
/** How long requests under way may take to finish, once the server is told to stop. */
const GRACE_MS = 8000

/** Without --host the server has always been open, whatever the environment holds. */
function keyFor({ host, public: open }: Flags<'serve'>): string | undefined {
  const key = (host !== undefined && !open && process.env.API_KEY?.trim()) || undefined
  if (host !== undefined && !LOOPBACK.test(host) && !key && !open)
    throw new InputError(`other machines could reach ${host}; set API_KEY in the environment, or give --public`)
  if (host === undefined && !open && process.env.API_KEY?.trim())
    warn('API_KEY is not asked for, so anyone on this machine can predict; add --host 127.0.0.1 to require it')
  return key
}

function stopOnSignal(server: Server): void {
  const stop = (): void => {
    server.close()
    // A kept connection goes idle when its last request has been answered.
    setInterval(() => server.closeIdleConnections(), 50).unref()
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref()
  }
  process.once('SIGTERM', stop)
}

export async function run([paths]: [string[]], flags: Flags<'serve'>): Promise<void> {
  const { port, origin, host = '127.0.0.1' } = flags
  const key = keyFor(flags)
  const models = Object.fromEntries(await readNamedModels(paths))
  const app = createApp({
    models,
    apiKey: key,
    public: !key,
    origins: origin === undefined ? undefined : listOf(origin),
    log: (entry) => say(JSON.stringify(entry)),
  })
  // Where loopback is the only protection, a web page must not reach this server by pointing its own name at it.
  const fetch = (request: Request): Response | Promise<Response> =>
    key || flags.public || LOOPBACK.test(new URL(request.url).hostname)
      ? app.fetch(request)
      : Response.json(
          { error: { code: 'forbidden', message: 'call this server as 127.0.0.1 or localhost' } },
          { status: 403 },
        )
  const server = serve({ fetch, port, hostname: host }) as Server
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new InputError(
      error.code === 'EADDRINUSE' || error.code === 'EACCES'
        ? `port ${port} is not free; choose another with --port`
        : `cannot listen on ${host} (${error.code}); give --host an address of this machine`,
    )
  })
  stopOnSignal(server)
  const address = `${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`
  await emit(`Serving ${Object.keys(models).join(', ')} at http://${address}\n`)
}
