import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { boundedExp, lineReader } from '../leaves/line.js'
import { index, linesFit, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import { NUMBER, type SavedFamily } from './definition.js'

export interface Rates {
  family: 'poisson'
  /** Positions in `inputs`. */
  offset?: number
  treatment?: number
  leaves: Line[]
}

export function reader(model: Common & Rates): LeafReader {
  const { offset } = model
  return lineReader(model, (logRate, values) => {
    const logCount = offset === undefined ? logRate : logRate + values[offset]
    return { prediction: Number.isNaN(logCount) ? null : boundedExp(logCount), rate: boundedExp(logRate) }
  })
}

export const definition: SavedFamily<Rates> = {
  schema: () => ({ offset: z.optional(index()), ...treatedLines() }),
  fits: ({ leaves }, width) => linesFit(leaves, width),
  reader,
  fields: ({ offset }) => ({ prediction: { kind: 'number', nullable: offset !== undefined }, rate: NUMBER }),
  outputs: () => ({}),
  takes: [],
  hasEnsembles: false,
}
