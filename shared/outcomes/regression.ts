import type { LeafReader } from '../engine.js'
import type { ModelOf } from '../model.js'
import { keyedBy } from './keyed.js'
import { boundedExp, evaluateLine, lineReader } from './line.js'

export function meanReader(model: ModelOf<'least-squares' | 'lms'>): LeafReader {
  return lineReader(model, (prediction) => ({ prediction }))
}

export function poissonReader(model: ModelOf<'poisson'>): LeafReader {
  const { offset } = model
  return lineReader(model, (logRate, values) => {
    const logCount = offset === undefined ? logRate : logRate + values[offset]
    return { prediction: Number.isNaN(logCount) ? null : boundedExp(logCount), rate: boundedExp(logRate) }
  })
}

/** Lines fitted apart can cross; sorting their values mends that (Chernozhukov, Fernández-Val and Galichon 2010). */
export function quantileReader({ quantiles, leaves: lines }: ModelOf<'quantile'>): LeafReader {
  const byQuantile = keyedBy<number>(quantiles.map(String))
  const ranks = quantiles.map((tau) => quantiles.filter((other) => other < tau).length)
  return (leaves, values) => {
    const sorted = lines[leaves[0]].map((line) => evaluateLine(line, values)).sort((a, b) => a - b)
    return { prediction: sorted[ranks[0]], quantiles: byQuantile(ranks.map((rank) => sorted[rank])) }
  }
}

export function multiresponseReader({ responses, leaves: means }: ModelOf<'multiresponse'>): LeafReader {
  const byResponse = keyedBy<number>(responses)
  return (leaves) => ({ prediction: byResponse(means[leaves[0]]) })
}
