/** /v1: what is served, and predictions. */
import { type Context, Hono } from 'hono'
import type { ModelInfo, PredictRequest, PredictResponse, VersionsResponse } from '../../shared/api.js'
import { csvLine, tabulator } from '../../shared/tabular.js'
import { answer, exampleOf } from '../answers.js'
import { readRequest } from '../body.js'
import type { Env } from '../config.js'
import { segment } from '../envelope.js'
import type { Reply } from '../errors.js'
import type { Service } from '../service.js'

/** The body is parsed by hand, since it may be CSV; this tells Hono's client what its JSON form is. */
type PredictContext = Context<Env, '/:name/predict', { in: { json: PredictRequest } }>

export const nameIn = (c: Context<Env>): string => segment(c, 3)

/** Each type takes the quality of the narrowest range that matches it. A tie goes to the first named, and else to JSON. */
function prefersCsv(accept = ''): boolean {
  if (!/text\//i.test(accept)) return false
  const ranges = accept
    .toLowerCase()
    .split(',')
    .map((range) => ({
      type: range.split(';')[0].trim(),
      quality: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1),
    }))
  const rate = (...types: string[]): number => {
    const at = types.map((type) => ranges.findIndex((range) => range.type === type)).find((found) => found >= 0)
    return at === undefined ? 0 : ranges[at].quality * (1 - 1e-6 * at - 1e-4 * +ranges[at].type.includes('*'))
  }
  return rate('text/csv', 'text/*') > rate('application/json', 'application/*', '*/*')
}

export function modelRoutes(service: Service) {
  const { catalog, limits } = service
  return new Hono<Env>()
    .get('/', async (c): Reply<{ models: { name: string; version: string }[] }> => {
      await service.admit(c, 'read')
      return c.json({ models: await catalog.list(c.env?.MODELS) }, 200)
    })
    .get('/:name', async (c): Reply<ModelInfo> => {
      const { name, version, served } = await service.open(c, 'read', nameIn(c), true)
      return c.json({ name, version, ...served.signature, versions: await catalog.versions(c.env?.MODELS, name) }, 200)
    })
    .get('/:name/versions', async (c): Reply<VersionsResponse> => {
      await service.admit(c, 'read')
      const versions = await catalog.versions(c.env?.MODELS, nameIn(c), true)
      // The versions are worth having even if the pointer cannot be read.
      return c.json({ versions, history: await catalog.history(c.env?.MODELS, nameIn(c)).catch(() => []) }, 200)
    })
    .post('/:name/predict', async (c: PredictContext): Reply<PredictResponse> => {
      const { name, version, served } = await service.open(c, 'predict', nameIn(c))
      const { request, doubts } = await readRequest(c, limits, served)
      const predictions = answer(service, served, request, doubts, c.get('logEntry'))
      if (!prefersCsv(c.req.header('Accept'))) return c.json({ model: name, version, predictions }, 200)
      const { header, cellsOf } = tabulator(exampleOf(predictions, served), request)
      const headers = {
        'Content-Type': 'text/csv; charset=utf-8',
        'Model-Version': version,
        'X-Content-Type-Options': 'nosniff',
      }
      return c.body([header, ...predictions.map(cellsOf)].map(csvLine).join(''), 200, headers) as never
    })
}
