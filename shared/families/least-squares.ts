import type { LeafReader } from '../engine.js'
import { predictionInterval } from '../leaves/intervals.js'
import { lineReader } from '../leaves/line.js'
import { linesFit, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import { INTERVAL, NUMBER, type SavedFamily } from './definition.js'

export interface Means {
  family: 'least-squares' | 'lms'
  /** A position in `inputs`. */
  treatment?: number
  leaves: Line[]
}

export function reader(model: Common & Means): LeafReader {
  const { support } = model
  return lineReader(model, (prediction, { level }, { own }) =>
    level ? { prediction, interval: predictionInterval(prediction, level, support, own) } : { prediction },
  )
}

export const definition: SavedFamily<Means> = {
  schema: treatedLines,
  fits: ({ leaves }, width) => linesFit(leaves, width),
  reader,
  fields: () => ({ prediction: NUMBER, 'interval?': INTERVAL }),
  outputs: () => ({}),
  takes: ['level'],
  hasEnsembles: true,
}
