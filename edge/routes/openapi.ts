/** /openapi.json, with a path and a row schema for each model. */

import type { Context } from 'hono'
import type { Signature } from '../../shared/api.js'
import { INTERVAL, type Shape } from '../../shared/families/definition.js'
import { RELEASE } from '../../shared/release.js'
import type { Env, Limits } from '../config.js'
import type { Served } from '../served.js'
import type { Service } from '../service.js'

interface Described {
  name: string
  version: string
  signature: Signature
  shapes: Served['shapes']
}

type Schema = Record<string, unknown>

const NUMBER = { type: 'number' }
const TEXT = { type: 'string' }
const NUMBER_OR_NULL = { type: ['number', 'null'] }

const object = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
})
const list = (items: Schema, maxItems?: number): Schema => ({ type: 'array', items, maxItems })
const keyed = (keys: unknown[] = [], schema: Schema = NUMBER): Schema =>
  object(Object.fromEntries(keys.map((key) => [key, schema])))
const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { 'application/json': { schema } },
})

const FAULT = object({ code: TEXT, message: TEXT, row: { type: 'integer' }, field: TEXT }, ['code', 'message'])
const VERSIONS = list(
  object({ version: TEXT, current: { type: 'boolean' }, publishedAt: TEXT, bytes: NUMBER }, ['version', 'current']),
)
const INFO = object({
  name: TEXT,
  version: TEXT,
  family: TEXT,
  target: TEXT,
  inputs: list(
    object(
      {
        name: TEXT,
        kind: { enum: ['numeric', 'date', 'categorical'] },
        levels: list(TEXT),
        range: list(NUMBER, 2),
        optional: { const: true },
      },
      ['name', 'kind'],
    ),
  ),
  outputs: object(
    {
      fields: list(TEXT),
      takes: list(TEXT),
      classes: list(TEXT),
      quantiles: list(NUMBER),
      responses: list(TEXT),
      arms: list(TEXT),
      lastFollowUp: NUMBER,
    },
    ['fields', 'takes'],
  ),
  versions: VERSIONS,
})
const named = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` })

function rowSchema({ inputs }: Signature): Schema {
  const properties = inputs.map((input) => {
    if (input.kind === 'categorical') return [input.name, { type: ['string', 'null'], enum: [...input.levels, null] }]
    return [
      input.name,
      input.kind === 'date'
        ? { type: ['string', 'null'], format: 'date', description: 'An ISO 8601 date or time.' }
        : NUMBER_OR_NULL,
    ]
  })
  return object(
    Object.fromEntries(properties),
    inputs.filter((input) => !input.optional).map((input) => input.name),
  )
}

function schemaOf(shape: Shape): Schema {
  switch (shape.kind) {
    case 'number':
      return shape.nullable ? NUMBER_OR_NULL : NUMBER
    case 'choice':
      return { type: 'string', enum: shape.options }
    case 'record':
      return shape.keys ? keyed(shape.keys) : { type: 'object', additionalProperties: NUMBER_OR_NULL }
    case 'intervals':
      return keyed(shape.keys, schemaOf(INTERVAL))
    case 'curve':
      return list(
        object(
          {
            time: NUMBER,
            [shape.value]: NUMBER,
            ...(shape.limits && { lower: NUMBER, upper: NUMBER }),
            extrapolated: { const: true },
          },
          ['time', shape.value],
        ),
      )
  }
}

function predictionSchema({ signature, shapes }: Described): Schema {
  const { arms } = signature.outputs
  const estimate = Object.fromEntries(
    Object.entries(shapes).map(([name, shape]) => [name.replace('?', ''), schemaOf(shape)]),
  )
  if (arms) estimate.prediction = { anyOf: [estimate.prediction, { type: 'null' }] }
  const byArm: Record<string, Schema> = arms
    ? { arms: keyed(arms, object(estimate, ['prediction'])), effects: keyed(arms.slice(1)) }
    : {}
  return object(
    {
      ...estimate,
      ...byArm,
      node: { type: 'integer' },
      warnings: list(TEXT),
      error: { ...FAULT, description: 'Only under partial. The prediction is then null.' },
      path: list(TEXT),
      support: object({ rows: NUMBER, events: NUMBER }, ['rows']),
      contributions: object(
        { of: TEXT, baseline: NUMBER, variables: { type: 'object', additionalProperties: NUMBER } },
        ['baseline', 'variables'],
      ),
    },
    ['prediction'],
  )
}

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
  const publishing = { parameters, security: [{ publishKey: [] }] }

  const predictPaths = models.map(({ name, version, signature }) => {
    const row = { $ref: `#/components/schemas/${name}.Row` }
    const options = {
      times: list(NUMBER, limits.times),
      quantiles: list(NUMBER, limits.times),
      level: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 },
      horizon: NUMBER,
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
        get: operation('listVersions', "A name's versions", object({ versions: VERSIONS }), { parameters }),
        post: operation('stage', 'Store a model file without moving the name', object({ model: TEXT, version: TEXT }), {
          ...publishing,
          requestBody: json('A model file.', { type: 'object' }),
        }),
      },
      '/health': { get: operation('health', 'Whether the service is up', object({ status: TEXT }), { security: [] }) },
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
