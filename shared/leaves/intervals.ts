/** The arithmetic of `level`. */
import { InputError } from '../errors.js'
import type { Line } from '../model.js'
import type { Interval } from '../prediction.js'
import type { LeafSupport, Support } from '../support.js'
import { termValue } from './line.js'

export function noInterval(
  reason = 'this model keeps nothing to make one from, as it is old or was recalibrated; train it again',
): never {
  throw new InputError(`level asks for an interval, but ${reason}`, 'no_interval', 'level')
}

/** The z between whose two signs this share of a normal lies: Newton's method on Marsaglia's series for its integral. */
export function normalHalfWidth(level: number): number {
  let z = 0
  for (let round = 0, step = 1; round < 60 && step > 1e-13; round++) {
    let sum = 0
    for (let k = 1, term = z; term > 1e-17 * sum; term *= (z * z) / (2 * k++ + 1)) sum += term
    step = (level / 2) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2) - sum
    z += step
  }
  return z
}

/** Where a new response falls, by where held-out responses fell about their own predictions. */
export function predictionInterval(mean: number, level: number, support?: Support, own?: LeafSupport): Interval {
  const { residuals, floor = Number.NEGATIVE_INFINITY } = support ?? noInterval()
  if (!residuals) noInterval('no rows were held out in training; train it with cross-validation or a test sample')
  const last = residuals.length - 1
  const place = ((1 - level) / 2) * (last + 2) - 1
  if (place < -1e-9)
    noInterval(`the model's held-out residuals reach only a level of ${Math.floor((1000 * last) / (last + 2)) / 1000}`)
  const limit = (position: number): number => {
    const below = Math.max(0, Math.min(last - 1, Math.floor(position)))
    const residual = residuals[below] + (position - below) * (residuals[below + 1] - residuals[below])
    return Math.max(floor, mean + (own?.scale ?? 1) * residual)
  }
  return { lower: limit(place), upper: limit(last - place) }
}

/** Wilson's limits for a share. */
export function shareInterval(count: number, total: number, z: number): Interval {
  const center = count + (z * z) / 2
  const margin = z * Math.sqrt((count * (total - count)) / total + (z * z) / 4)
  return {
    lower: Math.max(0, (center - margin) / (total + z * z)),
    upper: Math.min(1, (center + margin) / (total + z * z)),
  }
}

/** The variance of a leaf's line at a row, plus twice its covariance with something else, given that of each term. */
export function lineVariance(line: Line, values: Float64Array, own?: LeafSupport, drift: number[] = []): number {
  const covariance = own?.covariance ?? noInterval(own && 'this leaf has no standard errors')
  const x = [1, ...(typeof line === 'number' ? [] : line.terms.map((term) => termValue(term, values[term.variable])))]
  const along = (row: number[] = []): number => x.reduce((total, value, k) => total + value * (row[k] ?? 0), 0)
  return along(x.map((_, k) => along(covariance[k]))) + 2 * along(drift)
}
