import { Hono } from 'hono'
import type { Health } from '../shared/api.js'
import { KNOWN_FEATURES } from '../shared/features.js'
import { FORMAT_VERSION } from '../shared/model.js'
import { RELEASE } from '../shared/release.js'
import type { AppOptions, Env } from './config.js'
import { envelope } from './envelope.js'
import { errorResponse } from './errors.js'
import { servePage } from './page/page.js'
import { inferenceRoutes } from './routes/inference.js'
import { modelRoutes } from './routes/models.js'
import { serveOpenApi } from './routes/openapi.js'
import { publishingRoutes } from './routes/publishing.js'
import { Service } from './service.js'

const HEALTH: Health = {
  status: 'ok',
  release: RELEASE,
  formats: Array.from({ length: FORMAT_VERSION }, (_, k) => k + 1),
  features: KNOWN_FEATURES,
}

/**
 * The prediction service as a Hono app, to deploy as a Worker or to mount in another app.
 *
 * @example
 * export default createApp({ models: { penguins } })
 */
export function createApp(options: AppOptions = {}) {
  const service = new Service(options)
  const app = new Hono<Env>()
  const { middleware, notFound } = envelope(options, service, () => app.routes)
  app.onError(errorResponse)
  app.notFound(notFound)
  app.use(middleware)
  app.route('/v2', inferenceRoutes(service))
  app.get('/', servePage)
  app.get('/openapi.json', (c) => serveOpenApi(c, service))
  return app
    .get('/health', (c) => c.json(HEALTH))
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
