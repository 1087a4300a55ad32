/** /v1: what is served, and predictions. */
import { type Context, Hono, type TypedResponse } from 'hono'
import type { ModelInfo, PredictRequest, PredictResponse } from '../../shared/api.js'
import { csvLine, tabulator } from '../../shared/tabular.js'
import { parseRequest, readBody } from '../body.js'
import type { Env } from '../config.js'
import { predictWithin } from '../served.js'
import type { Service } from '../service.js'

/** The body is parsed by hand, since it may be CSV; this tells Hono's client what its JSON form is. */
type PredictContext = Context<Env, '/:name/predict', { in: { json: PredictRequest } }>

export function modelRoutes(service: Service) {
  const { catalog, limits } = service
  return new Hono<Env>()
    .get('/', async (c) => {
      await service.admit(c, 'read')
      return c.json({ models: await catalog.list(c.env?.MODELS) })
    })
    .get('/:name', async (c) => {
      const { name, version, served } = await service.open(c, 'read', c.req.param('name'), true)
      const info: ModelInfo = {
        name,
        version,
        ...served.signature,
        versions: await catalog.versions(c.env?.MODELS, name),
      }
      return c.json(info)
    })
    .post(
      '/:name/predict',
      async (c: PredictContext): Promise<Response & TypedResponse<PredictResponse, 200, 'json'>> => {
        const { name, version, served } = await service.open(c, 'predict', c.req.param('name'))
        const request = parseRequest(c, await readBody(c, limits.bodyBytes), limits.rows, served)
        const predictions = predictWithin(limits, served, request)
        if (!c.req.header('Accept')?.startsWith('text/csv')) return c.json({ model: name, version, predictions }, 200)
        const { header, cellsOf } = tabulator(predictions[0] ?? served.example, request)
        const headers = {
          'Content-Type': 'text/csv; charset=utf-8',
          'Model-Version': version,
          'X-Content-Type-Options': 'nosniff',
        }
        return c.body([header, ...predictions.map(cellsOf)].map(csvLine).join(''), 200, headers) as never
      },
    )
}
