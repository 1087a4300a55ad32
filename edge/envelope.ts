/** What goes round every request to this app, and round none to an app that mounts it: an id, CORS and a log line. */
import type { Context, MiddlewareHandler, Next } from 'hono'
import { routePath } from 'hono/route'
import { crossOrigin } from './access.js'
import type { AppOptions, Env, LogEntry } from './config.js'
import { errorResponse, Refusal } from './errors.js'
import { servePage } from './page/page.js'
import type { Service } from './service.js'

interface Route {
  path: string
  pattern: RegExp
  methods: string[]
}

const REQUEST_ID = /^[\w.:-]{1,64}$/

function routeTable(routes: { method: string; path: string }[]): Route[] {
  const own = routes.filter(({ method }) => method !== 'ALL')
  // Predictions are nearly all the traffic, so their routes are tried first.
  const paths = [...new Set(own.map(({ path }) => path))].sort((a, b) => +/predict$/.test(b) - +/predict$/.test(a))
  return paths.map((path) => ({
    path,
    pattern: new RegExp(`^${path.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}$`),
    methods: own.filter((route) => route.path === path).map(({ method }) => method),
  }))
}

function pathBelowMount(c: Context): string {
  const [mount, { path }] = [routePath(c), c.req]
  return mount === '/*'
    ? path
    : `/${path
        .split('/')
        .slice(mount.split('/').length - 1)
        .join('/')}`
}

/** A segment of the app's own path, counting from 1. Hono's parameters would mix with those of a parent app. */
export function segment(c: Context<Env>, position: number): string {
  const text = c.get('ownPath').split('/')[position] ?? ''
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

export function envelope(
  options: AppOptions,
  { catalog }: Service,
  routesOf: () => Parameters<typeof routeTable>[0],
): { middleware: MiddlewareHandler<Env>; notFound(c: Context<Env>): Promise<Response> } {
  const { log = (entry) => console.log(JSON.stringify(entry)) } = options
  const allowOrigins = crossOrigin(options)
  let table: Route[] | undefined
  let [prefix, count] = ['', 0]

  /** A random part for the isolate, which a Worker may draw only within a request, and a counter. */
  function newId(): string {
    prefix ||= crypto.randomUUID().slice(0, 24)
    return prefix + (count++).toString(16).padStart(12, '0')
  }

  async function wrap(c: Context<Env>, route: Route | undefined, next: Next): Promise<Response> {
    const start = performance.now()
    const offered = c.req.header('X-Request-Id')
    const entry: LogEntry = {
      id: offered && REQUEST_ID.test(offered) ? offered : newId(),
      status: 0,
      ms: 0,
    }
    c.set('logEntry', entry)
    const preflight = await allowOrigins(c, next)
    const response = preflight instanceof Response ? preflight : c.res
    response.headers.set('X-Request-Id', entry.id)
    entry.status = response.status
    entry.ms = Math.round(10 * (performance.now() - start)) / 10
    if (route && entry.code) entry.route = `${c.req.method} ${route.path}`
    if (catalog.evicted.length > 0) entry.evicted = catalog.evicted.splice(0)
    if (log) log(entry)
    return response
  }
  const answer = (c: Context<Env>, route: Route | undefined, respond: () => Response): Promise<Response> =>
    wrap(c, route, async () => {
      c.res = respond()
    })

  return {
    middleware(c, next) {
      table ??= routeTable(routesOf())
      const path = pathBelowMount(c)
      c.set('ownPath', path)
      const route = table.find(({ pattern }) => pattern.test(path))
      if (!route) return next()
      const method = c.req.method === 'HEAD' ? 'GET' : c.req.method
      // Hono gives a mounted app no route for its root with a final slash.
      if (path === '/' && method === 'GET' && c.req.path.endsWith('/')) return answer(c, route, () => servePage(c))
      if (route.methods.includes(method)) return wrap(c, route, next)
      // A parent app may have its own use for the other methods of its root.
      if (path === '/') return next()
      return answer(c, route, () => {
        c.header('Allow', route.methods.join(', '))
        return errorResponse(
          new Refusal(405, 'method_not_allowed', `this route takes ${route.methods.join(' or ')}`),
          c,
        )
      })
    },
    notFound: (c) =>
      answer(c, undefined, () =>
        errorResponse(new Refusal(404, 'not_found', 'there is no such route; /openapi.json lists them'), c),
      ),
  }
}
