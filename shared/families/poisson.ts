import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import { lineVariance, noInterval, normalHalfWidth } from '../leaves/intervals.js'
import { boundedExp, lineReader } from '../leaves/line.js'
import { index, linesFit, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import type { Estimate, Interval } from '../prediction.js'
import { INTERVAL, NUMBER, type SavedFamily } from './definition.js'

export interface Rates {
  family: 'poisson'
  /** Positions in `inputs`. */
  offset?: number
  treatment?: number
  /** The offset input holds the exposure itself, and not its log. */
  exposure?: true
  /** The variance grows as the mean to this power, or else to 1. It sets the deviance, and no prediction. */
  variancePower?: number
  leaves: Line[]
}

/** Score limits for a count, which is as many events as would give the log rate this variance. */
function rateInterval(rate: number, variance: number, z: number): Interval {
  const half = (z * Math.sqrt(Math.max(0, variance))) / 2
  const factor = (half + Math.sqrt(1 + half * half)) ** 2
  return { lower: rate / factor, upper: rate * factor }
}

export function reader(model: Common & Rates): LeafReader {
  const { offset, exposure, ensemble } = model
  return lineReader(model, (logRate, { level }, { values, line, own }) => {
    if (exposure && values[offset as number] < 0)
      throw new InputError('an exposure cannot be negative', 'invalid_value', model.inputs[offset as number].name)
    const rate = boundedExp(logRate)
    const count = offset === undefined ? rate : exposure ? rate * values[offset] : boundedExp(logRate + values[offset])
    const estimate: Estimate = { prediction: Number.isFinite(count) ? count : null, rate }
    if (level && ensemble) noInterval('only a single tree has limits for its rates')
    if (level) estimate.interval = rateInterval(rate, lineVariance(line, values, own), normalHalfWidth(level))
    if (estimate.interval && own?.events === 0) estimate.interval.lower = 0
    return estimate
  })
}

export const definition: SavedFamily<Rates> = {
  schema: () => ({
    offset: z.optional(index()),
    exposure: z.optional(z.literal(true)),
    variancePower: z.optional(z.number().check(z.gte(1), z.lte(2))),
    ...treatedLines(),
  }),
  fits: ({ leaves, offset, exposure }, width) => (offset !== undefined || !exposure) && linesFit(leaves, width),
  reader,
  fields: ({ offset }) => ({
    prediction: { kind: 'number', nullable: offset !== undefined },
    rate: NUMBER,
    'interval?': INTERVAL,
  }),
  outputs: () => ({}),
  takes: ['level'],
  hasEnsembles: true,
  needsFormat2: ({ exposure }, ensemble) => ensemble || exposure === true,
}
