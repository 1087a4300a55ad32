/** /openapi.json, with a path and a row schema for each model. */

import type { Context } from 'hono'
import { RELEASE } from '../../shared/release.js'
import type { Env, Limits } from '../config.js'
import type { Service } from '../service.js'
import {
  type Described,
  FAULT,
  INFO,
  list,
  NUMBER,
  object,
  predictionSchema,
  rowSchema,
  type Schema,
  TEXT,
  VERSIONS,
} from './schemas.js'

const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { 'application/json': { schema } },
})
const named = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` })

function openApiDocument(models: Described[], limits: Limits, server: string): Schema {
  const error = json('The request was refused.', named('Error'))
  const operation = (operationId: string, summary: string, schema: Schema, more: Schema = {}): Schema => ({
    operationId,
    summary,
    responses: { 200: json('Success.', schema), default: error },
    ...more,
  })
  const parameters = [{ name: 'name', in: 'path', required: true, schema: TEXT }]
  const moved = object({ model: TEXT, version: TEXT, previous: { type: ['string', 'null'] } })
  const health = object({ status: TEXT, release: TEXT, formats: list(NUMBER), features: list(TEXT) })
  const publishing = { parameters, security: [{ publishKey: [] }] }

  const predictPaths = models.map(({ name, version, signature }) => {
    const row = { $ref: `#/components/schemas/${name}.Row` }
    const options = {
      times: list(NUMBER, limits.times),
      quantiles: list(NUMBER, limits.times),
      level: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 },
      horizon: NUMBER,
      after: { type: 'number', minimum: 0 },
      explain: { type: 'boolean' },
      strict: { type: 'boolean' },
      partial: { type: 'boolean' },
    }
    const content = {
      'application/json': { schema: object({ rows: list(row, limits.rows), ...options }, ['rows']) },
      'text/csv': { schema: TEXT },
    }
    const response = object({
      model: TEXT,
      version: TEXT,
      predictions: list({ $ref: `#/components/schemas/${name}.Prediction` }),
    })
    return [
      `/v1/models/${name}/predict`,
      {
        post: operation(`predict_${name}`, `Predict with the ${signature.family} model ${name}@${version}`, response, {
          requestBody: { required: true, content },
        }),
      },
    ]
  })
  const schemas = models.flatMap((model) => [
    [`${model.name}.Row`, rowSchema(model.signature)],
    [`${model.name}.Prediction`, predictionSchema(model)],
  ])
  const bearer = { type: 'http', scheme: 'bearer' }
  return {
    openapi: '3.1.0',
    info: { title: 'guide-trees', version: RELEASE },
    servers: [{ url: server }],
    security: [{ apiKey: [] }],
    paths: {
      ...Object.fromEntries(predictPaths),
      '/v1/models': {
        get: operation(
          'listModels',
          'List the models',
          object({ models: list(object({ name: TEXT, version: TEXT })) }),
        ),
      },
      '/v1/models/{name}': {
        get: operation('getModel', "A model's inputs, outputs and versions", named('ModelInfo'), { parameters }),
        put: operation('publish', 'Publish a model file', moved, {
          ...publishing,
          requestBody: json('A model file.', { type: 'object' }),
        }),
      },
      '/v1/models/{name}/pin': {
        post: operation('pin', 'Move the name to a version', moved, {
          ...publishing,
          requestBody: json('The version.', object({ version: TEXT })),
        }),
      },
      '/v1/models/{name}/rollback': { post: operation('rollback', 'Move the name back', moved, publishing) },
      '/v1/models/{name}/retire': {
        post: operation(
          'retire',
          'Stop serving the name',
          object({ model: TEXT, previous: { type: ['string', 'null'] } }),
          publishing,
        ),
      },
      '/v1/models/{name}/versions': {
        get: operation('listVersions', "A name's versions", object({ versions: VERSIONS, history: list(TEXT) }), {
          parameters,
        }),
        post: operation('stage', 'Store a model file without moving the name', object({ model: TEXT, version: TEXT }), {
          ...publishing,
          requestBody: json('A model file.', { type: 'object' }),
        }),
      },
      '/v1/models/{name}/file': { get: operation('download', 'The model file', { type: 'object' }, publishing) },
      '/health': { get: operation('health', 'Whether the service is up, and what it reads', health, { security: [] }) },
    },
    components: {
      schemas: { ...Object.fromEntries(schemas), ModelInfo: INFO, Error: object({ error: FAULT }) },
      securitySchemes: { apiKey: bearer, publishKey: bearer },
    },
  }
}

/** A model that cannot be loaded is left out, and named with the reason. */
export async function serveOpenApi(c: Context<Env>, service: Service): Promise<Response> {
  await service.admit(c, 'read')
  const models: Described[] = []
  const unavailable: { name: string; message: string }[] = []
  // One at a time, and keeping only the signatures, so that the cache's bound on memory holds.
  for (const { name } of await service.catalog.list(c.env?.MODELS)) {
    await service.catalog.resolve(c.env?.MODELS, name).then(
      ({ version, served }) => models.push({ name, version, signature: served.signature, shapes: served.shapes }),
      ({ message }: Error) => unavailable.push({ name, message }),
    )
  }
  const document = openApiDocument(models, service.limits, c.req.path.replace(/\/openapi\.json$/, '') || '/')
  return c.json(unavailable.length > 0 ? { ...document, 'x-unavailable': unavailable } : document)
}
