import * as z from 'zod/mini'
import type { LeafReader } from '../engine.js'
import { noInterval } from '../leaves/intervals.js'
import { keyedBy } from '../leaves/keyed.js'
import { evaluateLine } from '../leaves/line.js'
import { distinct, lines, linesFit, numbers } from '../leaves/shapes.js'
import type { Common, Line } from '../model.js'
import { INTERVAL, NUMBER, type SavedFamily } from './definition.js'

export interface Quantiles {
  family: 'quantile'
  quantiles: number[]
  leaves: Line[][]
}

/** Lines fitted apart can cross; sorting their values mends that (Chernozhukov, Fernández-Val and Galichon 2010). */
export function reader({ quantiles, leaves: table }: Common & Quantiles): LeafReader {
  const byQuantile = keyedBy<number>(quantiles.map(String))
  const ranks = quantiles.map((tau) => quantiles.filter((other) => other < tau).length)
  const rankOf = (tau: number): number =>
    ranks[quantiles.findIndex((own) => Math.abs(own - tau) < 1e-9)] ??
    noInterval(`that needs the ${Number(tau.toFixed(9))} quantile, and the model has only ${quantiles.join(', ')}`)
  return (leaves, values, { level }) => {
    const sorted = table[leaves[0]].map((line) => evaluateLine(line, values)).sort((a, b) => a - b)
    const estimate = { prediction: sorted[ranks[0]], quantiles: byQuantile(ranks.map((rank) => sorted[rank])) }
    if (!level) return estimate
    return { ...estimate, interval: { lower: sorted[rankOf((1 - level) / 2)], upper: sorted[rankOf((1 + level) / 2)] } }
  }
}

export const definition: SavedFamily<Quantiles> = {
  schema: () => ({ quantiles: numbers(), leaves: z.array(lines()) }),
  fits: ({ quantiles, leaves, ensemble = 'boosting' }, width) =>
    ensemble === 'boosting' &&
    quantiles.length > 0 &&
    distinct(quantiles) &&
    leaves.every((own) => own.length === quantiles.length && linesFit(own, width)),
  reader,
  fields: ({ quantiles }) => ({
    prediction: NUMBER,
    quantiles: { kind: 'record', keys: quantiles.map(String) },
    'interval?': INTERVAL,
  }),
  outputs: ({ quantiles }) => ({ quantiles }),
  takes: ['level'],
  hasEnsembles: true,
}
