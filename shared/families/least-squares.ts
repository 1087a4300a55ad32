import type { LeafReader } from '../engine.js'
import { lineReader } from '../leaves/line.js'
import { linesFit, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import { NUMBER, type SavedFamily } from './definition.js'

export interface Means {
  family: 'least-squares' | 'lms'
  /** A position in `inputs`. */
  treatment?: number
  leaves: Line[]
}

export const reader = (model: Common & Means): LeafReader => lineReader(model, (prediction) => ({ prediction }))

export const definition: SavedFamily<Means> = {
  schema: treatedLines,
  fits: ({ leaves }, width) => linesFit(leaves, width),
  reader,
  fields: () => ({ prediction: NUMBER }),
  outputs: () => ({}),
  takes: [],
  hasEnsembles: true,
}
