import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { noInterval } from '../leaves/intervals.js'
import { clamp, lineReader } from '../leaves/line.js'
import { linesFit, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import { NUMBER, type SavedFamily } from './definition.js'

export interface RestrictedMeans {
  family: 'restricted-mean'
  horizon: number
  /** The columns that `evaluate` needs beside the target. */
  observed: { time: string; event?: string }
  treatment?: number
  leaves: Line[]
}

export function reader(model: Common & RestrictedMeans): LeafReader {
  const { horizon } = model
  return lineReader(model, (mean, { level }) =>
    level ? noInterval('restricted means have none') : { prediction: clamp(mean, 0, horizon) },
  )
}

export const definition: SavedFamily<RestrictedMeans> = {
  schema: () => ({
    horizon: z.number().check(z.positive()),
    observed: z.object({ time: z.string(), event: z.optional(z.string()) }),
    ...treatedLines(),
  }),
  fits: ({ leaves }, width) => linesFit(leaves, width),
  reader,
  fields: () => ({ prediction: NUMBER }),
  outputs: () => ({}),
  takes: [],
  hasEnsembles: false,
  needsFormat2: () => true,
}
