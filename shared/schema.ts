/** The shape of a model file. `structure.ts` then checks that its parts fit together. */

import * as z from 'zod/mini'
import { InputError, quote } from './errors.js'
import { FAMILIES } from './families/index.js'
import { isKnownFeature } from './features.js'
import { bulk, index, integers, isNumbers, names, numbers, power, range } from './leaves/shapes.js'
import { type Cut, FORMAT_VERSION, type Model } from './model.js'
import { structuralFault } from './structure.js'
import { supportSchema } from './support.js'

const written = {
  complete: z.optional(z.literal(true)),
  whole: z.optional(z.literal(true)),
  typical: z.optional(z.union([z.number(), z.string()])),
  decimal: z.optional(z.literal('comma')),
  percent: z.optional(z.enum(['points', 'fraction'])),
  unit: z.optional(z.string()),
  clock: z.optional(z.literal(true)),
  bounds: z.optional(z.enum(['limit', 'half'])),
  dateOrder: z.optional(z.enum(['dmy', 'mdy'])),
  missing: z.optional(z.array(range())),
  aliases: z.optional(z.array(z.tuple([z.string(), z.string()]))),
}

const common = {
  formatVersion: z.literal([1, 2, FORMAT_VERSION]),
  features: z.optional(names()),
  target: z.string(),
  inputs: z.array(
    z.discriminatedUnion('kind', [
      z.object({
        name: z.string(),
        kind: z.enum(['numeric', 'date']),
        range: z.optional(range()),
        period: z.optional(z.number().check(z.positive())),
        ...written,
      }),
      z.object({ name: z.string(), kind: z.literal('categorical'), levels: names(), ...written }),
    ]),
  ),
  derived: z.array(
    z.discriminatedUnion('kind', [
      z.object({
        kind: z.literal('product'),
        name: z.string(),
        factors: z.array(z.object({ variable: index(), power: power() })),
      }),
      z.object({ kind: z.literal('sum'), terms: z.array(z.object({ variable: index(), weight: z.number() })) }),
      z.object({ kind: z.literal('between'), variable: index(), low: z.number(), high: z.number() }),
      z.object({
        kind: z.literal('flagged'),
        variable: index(),
        cut: z.nullable(z.union([z.number(), integers()])),
        flag: index(),
        levels: integers(),
      }),
    ]),
  ),
  ignored: names(),
  missingCodes: names(),
  ensemble: z.optional(z.enum(['forest', 'bagging', 'boosting'])),
  boosting: z.optional(z.object({ start: numbers(), steps: numbers(), rows: integers(), range: z.optional(range()) })),
  leafWeights: z.optional(numbers()),
  splits: z.object({
    variable: integers(),
    cut: bulk<Cut>((cut) => cut === null || Number.isFinite(cut) || isNumbers(cut)),
    missingLeft: bulk<0 | 1>((flag) => flag === 0 || flag === 1),
  }),
  support: z.optional(supportSchema),
  trees: z.array(z.union([z.string().check(z.regex(/^[A-Za-z0-9+/]+$/)), integers()])).check(z.minLength(1)),
}

const [first, ...others] = Object.entries(FAMILIES).map(([name, family]) =>
  z.object({ ...common, family: z.literal(name), ...family.schema() }),
)
const modelSchema = z.discriminatedUnion('family', [first, ...others])

function refuse(fault: string): never {
  throw new InputError(`not a usable model: ${fault}; train or compile it again`, 'invalid_model')
}

/** Checks a model, given as JSON text or as an object. The result is the same object, typed. */
export function parseModel(source: unknown): Model {
  let data = source
  if (typeof source === 'string') {
    try {
      data = JSON.parse(source.replace(/^\uFEFF/, ''))
    } catch {
      refuse('it is not complete JSON')
    }
  }
  const version = (data as { formatVersion?: unknown } | null)?.formatVersion
  if (typeof version !== 'number') refuse('it has no formatVersion')
  if (version > FORMAT_VERSION) {
    const message = `the model has format version ${version}, but this release reads up to ${FORMAT_VERSION}; upgrade guide-trees`
    throw new InputError(message, 'unsupported_version')
  }
  const { features } = data as { features?: unknown }
  const unknown = Array.isArray(features) ? features.find((name) => !isKnownFeature(name)) : undefined
  if (unknown !== undefined) {
    const message = `the model uses ${quote(String(unknown))}, which this release does not know; upgrade guide-trees`
    throw new InputError(message, 'unsupported_version')
  }
  const result = modelSchema.safeParse(data)
  if (!result.success) refuse(`${quote(result.error.issues[0].path.join('.'))} is absent or malformed`)
  const fault = structuralFault(data as Model)
  return fault ? refuse(fault) : (data as Model)
}
