/** The shape of a model file. `structure.ts` then checks that its parts fit together. */
import * as z from 'zod/mini'
import { InputError, quote } from './errors.js'
import { type Cut, FORMAT_VERSION, type Line, type Model, type Neighborhood, type Shares } from './model.js'
import { structuralFault } from './structure.js'

const number = z.number()
const positive = z.number().check(z.positive())
const index = z.int().check(z.gte(0))
const power = z.int().check(z.gte(-20), z.lte(20))
const names = z.array(z.string())
const range = z.optional(z.tuple([number, number]))

const isNumbers = (value: unknown): value is number[] => Array.isArray(value) && value.every(Number.isFinite)

/** A forest has millions of entries: test them in place, without the copy that `z.array` makes. */
const bulk = <T>(accepts: (item: unknown) => boolean): z.ZodMiniType<T[]> =>
  z.custom<T[]>((value) => Array.isArray(value) && value.every(accepts))

const numbers = bulk<number>(Number.isFinite)
const integers = bulk<number>(Number.isInteger)

const terms = z.array(
  z.union([
    z.object({ variable: index, coefficient: number, center: number, power, range }),
    z.object({ variable: index, coefficient: number, level: z.nullable(index) }),
  ]),
)
const equation = { intercept: number, terms, limits: range }
const incomplete = z.object({ variables: z.array(index), line: z.union([number, z.strictObject(equation)]) })
const line = z.union([number, z.object({ ...equation, incomplete: z.optional(incomplete) })])
const lines = bulk<Line>((item) => Number.isFinite(item) || line.safeParse(item).success)

const scale = z.tuple([positive, positive, z.number().check(z.gt(-1), z.lt(1))])
const neighborhood = z.object({
  shares: numbers,
  shrinkage: z.optional(z.number().check(z.gte(0), z.lte(1))),
  variables: z.array(index).check(z.minLength(1), z.maxLength(2)),
  points: z.array(numbers),
  classes: integers,
  weights: z.array(positive),
  rule: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('kernel'), bandwidths: z.array(scale) }),
    z.object({ kind: z.literal('neighbor'), k: index.check(z.lte(100)), counts: z.array(positive), scale }),
  ]),
})

const notation = {
  decimal: z.optional(z.literal('comma')),
  percent: z.optional(z.enum(['points', 'fraction'])),
  unit: z.optional(z.string()),
  clock: z.optional(z.literal(true)),
  bounds: z.optional(z.enum(['limit', 'half'])),
  dateOrder: z.optional(z.enum(['dmy', 'mdy'])),
  missing: z.optional(z.array(z.tuple([number, number]))),
  aliases: z.optional(z.array(z.tuple([z.string(), z.string()]))),
}

const common = {
  formatVersion: z.literal(FORMAT_VERSION),
  target: z.string(),
  inputs: z.array(
    z.discriminatedUnion('kind', [
      z.object({ name: z.string(), kind: z.enum(['numeric', 'date']), range, ...notation }),
      z.object({ name: z.string(), kind: z.literal('categorical'), levels: names, ...notation }),
    ]),
  ),
  derived: z.array(
    z.discriminatedUnion('kind', [
      z.object({
        kind: z.literal('product'),
        name: z.string(),
        factors: z.array(z.object({ variable: index, power })),
      }),
      z.object({ kind: z.literal('sum'), terms: z.array(z.object({ variable: index, weight: number })) }),
    ]),
  ),
  ignored: names,
  missingCodes: names,
  ensemble: z.optional(z.enum(['forest', 'bagging'])),
  splits: z.object({
    variable: integers,
    cut: bulk<Cut>((cut) => cut === null || Number.isFinite(cut) || isNumbers(cut)),
    missingLeft: bulk<0 | 1>((flag) => flag === 0 || flag === 1),
  }),
  trees: z.array(integers).check(z.minLength(1)),
}
const treatment = z.optional(index)

const modelSchema: z.ZodMiniType<Model> = z.discriminatedUnion('family', [
  z.object({
    ...common,
    family: z.enum(['classification', 'propensity']),
    classes: names.check(z.minLength(1)),
    costs: z.optional(z.array(numbers)),
    leaves: bulk<Shares | Neighborhood>((leaf) => isNumbers(leaf) || neighborhood.safeParse(leaf).success),
  }),
  z.object({ ...common, family: z.enum(['least-squares', 'lms']), treatment, leaves: lines }),
  z.object({ ...common, family: z.literal('quantile'), quantiles: numbers, leaves: z.array(lines) }),
  z.object({ ...common, family: z.literal('poisson'), offset: z.optional(index), treatment, leaves: lines }),
  z.object({
    ...common,
    family: z.literal('survival'),
    baseline: z.object({ times: numbers, cumulativeHazard: numbers, lastFollowUp: number }),
    times: z.array(z.number().check(z.gte(0))).check(z.maxLength(100)),
    treatment,
    leaves: lines,
  }),
  z.object({ ...common, family: z.literal('multiresponse'), responses: names, leaves: z.array(numbers) }),
  z.object({
    ...common,
    family: z.literal('longitudinal'),
    leaves: z.array(z.object({ start: number, end: number, values: z.array(number).check(z.minLength(1)) })),
  }),
])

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
  const result = modelSchema.safeParse(data)
  if (!result.success) refuse(`${quote(result.error.issues[0].path.join('.'))} is absent or malformed`)
  const fault = structuralFault(data as Model)
  return fault ? refuse(fault) : (data as Model)
}
