/** What a tally's fit, and its loss on other rows, need from a node. */
import { MEANS, RATES } from './constants'
import { buffers, node } from './table'
import { tally } from './tally'

/** Writes each row's w·y·log(y / μ) at a usual rate, so that a node's deviance at any rate needs no logarithm per row. */
export function saturate(rowCount: i32, usualRate: f64): void {
  for (let row = 0; row < rowCount; row++) {
    const y = buffers.response[row]
    const w: f64 = tally.weighted ? buffers.weight[row] : 1
    buffers.saturated[row] = y > 0 ? w * y * Math.log(y / (usualRate * buffers.exposure[row])) : 0
  }
}

/** Sums about a value from the node keep their digits when the response is far from zero. */
function sumMeans(): void {
  const rows = node.rows
  const response = buffers.response
  const weight = buffers.weight
  const weighted = tally.weighted
  const origin = response[rows[0]]
  const n = node.size
  let weights: f64 = weighted ? 0 : n
  let total: f64 = 0
  let squares: f64 = 0
  const own = buffers.numerators
  for (let i = 0; i < n; i++) own[i] = response[rows[i]]
  node.hasResponse = true
  for (let i = 0; !weighted && i < n; i++) {
    const deviation = own[i] - origin
    total += deviation
    squares += deviation * deviation
  }
  for (let i = 0; weighted && i < n; i++) {
    const deviation = own[i] - origin
    const w = weight[rows[i]]
    weights += w
    total += w * deviation
    squares += w * deviation * deviation
  }
  buffers.results[0] = origin + total / weights
  buffers.results[1] = weights
  buffers.results[2] = max(0, squares - (total * total) / weights)
}

function sumRates(): void {
  const rows = node.rows
  const response = buffers.response
  const exposure = buffers.exposure
  const saturated = buffers.saturated
  const weight = buffers.weight
  const weighted = tally.weighted
  let count: f64 = 0
  let exposed: f64 = 0
  let total: f64 = 0
  let weights: f64 = 0
  for (let i = 0, n = node.size; i < n; i++) {
    const row = rows[i]
    const w: f64 = weighted ? weight[row] : 1
    weights += w
    count += w * response[row]
    exposed += w * exposure[row]
    total += saturated[row]
  }
  buffers.results[0] = count
  buffers.results[1] = exposed
  buffers.results[2] = total
  buffers.results[3] = weights / node.size
}

function findSoleClass(): void {
  const rows = node.rows
  const classes = buffers.classes
  const first = classes[rows[0]]
  let i = 1
  while (i < node.size && classes[rows[i]] === first) i++
  buffers.results[0] = i === node.size ? first : -1
}

/**
 * Writes to `results` the node's mean, weight and squared error; or its count, exposure, saturated sum and mean weight;
 * or the class of all its rows, which is −1 if they differ.
 */
export function sumNode(): void {
  if (tally.kind === MEANS) sumMeans()
  else if (tally.kind === RATES) sumRates()
  else findSoleClass()
}

/** Writes to `results` the sum of the rows' losses about a mean or at a rate, and the sum of their squares. */
export function sumLosses(center: f64, usualRate: f64): void {
  const rows = node.rows
  const rates = tally.kind === RATES
  const logRatio = rates ? Math.log(center / usualRate) : 0
  let total: f64 = 0
  let squares: f64 = 0
  for (let i = 0, n = node.size; i < n; i++) {
    const row = rows[i]
    const y = buffers.response[row]
    const w: f64 = tally.weighted ? buffers.weight[row] : 1
    const loss = rates
      ? 2 * (buffers.saturated[row] + w * (center * buffers.exposure[row] - y - y * logRatio))
      : w * (y - center) * (y - center)
    total += loss
    squares += loss * loss
  }
  buffers.results[0] = total
  buffers.results[1] = squares
}
