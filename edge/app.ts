import { Hono } from 'hono'
import { crossOrigin } from './access.js'
import type { AppOptions, Env } from './config.js'
import { errorResponse, Refusal } from './errors.js'
import { servePage } from './page/page.js'
import { inferenceRoutes } from './routes/inference.js'
import { modelRoutes } from './routes/models.js'
import { type Described, openApiDocument } from './routes/openapi.js'
import { publishingRoutes } from './routes/publishing.js'
import { Service } from './service.js'

/**
 * The prediction service as a Hono app, to deploy as a Worker or to mount in another app.
 *
 * @example
 * export default createApp({ models: { penguins } })
 */
export function createApp(options: AppOptions = {}) {
  const service = new Service(options)
  const { log = (entry) => console.log(JSON.stringify(entry)) } = options
  const app = new Hono<Env>()
  app.onError(errorResponse)
  app.notFound((c) =>
    errorResponse(new Refusal(404, 'not_found', 'there is no such route; /openapi.json lists them'), c),
  )
  if (log) {
    app.use(async (c, next) => {
      const start = performance.now()
      await next()
      const served = c.get('served')
      log({
        model: served?.name,
        version: served?.version,
        status: c.res.status,
        ms: Math.round(10 * (performance.now() - start)) / 10,
      })
    })
  }
  app.use(crossOrigin(options))
  app.route('/v2', inferenceRoutes(service))
  app.get('/', servePage)
  app.get('/openapi.json', async (c) => {
    await service.admit(c, 'read')
    const models: Described[] = []
    // One at a time, and keeping only the signatures, so that the cache's bound on memory holds.
    for (const { name } of await service.catalog.list(c.env?.MODELS)) {
      const { version, served } = await service.catalog.resolve(c.env?.MODELS, name)
      models.push({ name, version, signature: served.signature, shapes: served.shapes })
    }
    return c.json(openApiDocument(models, service.limits, c.req.path.replace(/\/openapi\.json$/, '') || '/'))
  })
  return app
    .get('/health', (c) => c.json({ status: 'ok' as const }))
    .route('/v1/models', modelRoutes(service))
    .route('/v1/models', publishingRoutes(service))
}

/**
 * The app's routes, for Hono's typed client.
 *
 * @example
 * const client = hc<AppType>(url)
 * await client.v1.models[':name'].predict.$post({ param: { name: 'penguins' }, json: { rows } })
 */
export type AppType = ReturnType<typeof createApp>
