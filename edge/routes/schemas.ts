/** JSON Schemas of a model's rows and predictions, and of the service's answers. */
import type { Signature } from '../../shared/api.js'
import { INTERVAL, PROBABILITY_CURVE, type Shape } from '../../shared/families/definition.js'
import type { Served } from '../served.js'

export interface Described {
  name: string
  version: string
  signature: Signature
  shapes: Served['shapes']
}

export type Schema = Record<string, unknown>

export const NUMBER = { type: 'number' }
export const TEXT = { type: 'string' }
const NUMBER_OR_NULL = { type: ['number', 'null'] }

export const object = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
})
export const list = (items: Schema, maxItems?: number): Schema => ({ type: 'array', items, maxItems })
const keyed = (keys: unknown[] = [], schema: Schema = NUMBER): Schema =>
  object(Object.fromEntries(keys.map((key) => [key, schema])))

export const FAULT = object({ code: TEXT, message: TEXT, row: { type: 'integer' }, field: TEXT }, ['code', 'message'])
export const VERSIONS = list(
  object({ version: TEXT, current: { type: 'boolean' }, publishedAt: TEXT, bytes: NUMBER }, ['version', 'current']),
)
export const INFO = object({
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
      causes: list(TEXT),
      lastFollowUp: NUMBER,
    },
    ['fields', 'takes'],
  ),
  versions: VERSIONS,
})

export function rowSchema({ inputs }: Signature): Schema {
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
    case 'curves':
      return keyed(shape.keys, schemaOf(PROBABILITY_CURVE))
    case 'curve': {
      // After a curve has reached 0, nothing can be conditioned on surviving.
      const value = shape.value === 'probability' ? NUMBER_OR_NULL : NUMBER
      return list(
        object(
          {
            time: NUMBER,
            [shape.value]: value,
            ...(shape.limits && { lower: value, upper: value }),
            extrapolated: { const: true },
          },
          ['time', shape.value],
        ),
      )
    }
  }
}

export function predictionSchema({ signature, shapes }: Described): Schema {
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
