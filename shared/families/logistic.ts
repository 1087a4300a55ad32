import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { lineVariance, normalHalfWidth } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { boundedExp, lineReader } from '../leaves/line.js'
import { distinct, linesFit, names, treatedLines } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import type { Interval } from '../prediction.js'
import { classFields, type SavedFamily } from './definition.js'

export interface Odds {
  family: 'logistic'
  /** The second is the event, of which a line is the log odds. */
  classes: string[]
  treatment?: number
  leaves: Line[]
}

export const chanceOf = (logit: number): number => 1 / (1 + boundedExp(-logit))

export function reader(model: Common & Odds): LeafReader {
  const { classes } = model
  const [byClass, intervalsByClass] = [keyedBy<number>(classes), keyedBy<Interval>(classes)]
  return lineReader(model, (logit, { level }, { line, values, own }) => {
    const logits = [-logit, logit]
    const estimate = { prediction: classes[+(logit > 0)], probabilities: byClass(logits.map(chanceOf)) }
    if (!level) return estimate
    const margin = normalHalfWidth(level) * Math.sqrt(Math.max(0, lineVariance(line, values, own)))
    const intervals = logits.map((center) => ({ lower: chanceOf(center - margin), upper: chanceOf(center + margin) }))
    return { ...estimate, interval: intervals[+(logit > 0)], probabilityIntervals: intervalsByClass(intervals) }
  })
}

export const definition: SavedFamily<Odds> = {
  schema: () => ({ classes: names().check(z.length(2)), ...treatedLines() }),
  fits: ({ classes, leaves }, width) => distinct(classes) && linesFit(leaves, width),
  reader,
  fields: classFields,
  outputs: ({ classes }) => ({ classes }),
  takes: ['level'],
  hasEnsembles: false,
  needsFormat2: () => true,
}
