/** Constant fits that follow from a few sums: a mean, a rate or the shares of classes. */
import { CLASSES, MEANS, RATES } from './constants'
import { takeLabels, takeSigns } from './selection/label-test'
import { takeResiduals, takeRoots } from './selection/score-test'
import { buffers, node } from './table'

@unmanaged
class Tally {
  kind!: i32
  weighted!: bool
  /** Each side of a split must have, or expect, this many events. */
  leastEvents!: f64
  /** The node's mean or rate. */
  center!: f64
  /** Whether every denominator is one, and so is not written. */
  unit!: bool
}
export const tally = changetype<Tally>(memory.data(offsetof<Tally>()))

/** Loads the columns that the trainer has written by row. */
export function setTally(kind: i32, weighted: bool, leastEvents: f64): void {
  node.hasResponse = false
  tally.kind = kind
  tally.weighted = weighted
  tally.leastEvents = leastEvents
  tally.unit = kind === MEANS && !weighted
}

function weighClasses(): i32 {
  const rows = node.rows
  const labels = buffers.labels
  const numerators = buffers.numerators
  const classes = buffers.classes
  const factors = buffers.factors
  const weight = buffers.weight
  const weighted = tally.weighted
  for (let i = 0, n = node.size; i < n; i++) {
    const label = classes[rows[i]]
    labels[i] = label
    numerators[i] = weighted ? factors[label] * weight[rows[i]] : factors[label]
  }
  return takeLabels()
}

function weighMeans(mean: f64, tolerance: f64): i32 {
  const rows = node.rows
  const labels = buffers.labels
  const numerators = buffers.numerators
  const response = buffers.response
  const n = node.size
  if (!node.hasResponse) for (let i = 0; i < n; i++) numerators[i] = response[rows[i]]
  node.hasResponse = false
  let above = 0
  for (let i = 0; i < n; i++) {
    const residual = numerators[i] - mean
    const label = i32(residual > tolerance)
    labels[i] = label
    numerators[i] = residual
    above += label
  }
  return takeSigns(above)
}

function weighRates(rate: f64): i32 {
  const rows = node.rows
  const labels = buffers.labels
  const numerators = buffers.numerators
  const denominators = buffers.denominators
  const response = buffers.response
  const exposure = buffers.exposure
  let above = 0
  for (let i = 0, n = node.size; i < n; i++) {
    const expected = rate * exposure[rows[i]]
    const residual = response[rows[i]] - expected
    const label = i32(residual > 1e-9 * expected)
    labels[i] = label
    numerators[i] = residual
    denominators[i] = expected
    above += label
  }
  return takeSigns(above)
}

/**
 * Writes by position what a split's cost needs, and returns how many labels occur. A numerator is w·(y − μ), or a row's
 * mass in its class; a denominator is w, or w·μ for rates. Residuals within `tolerance` of zero count as below a mean.
 */
export function weighNode(center: f64, tolerance: f64): i32 {
  tally.center = center
  if (tally.kind === CLASSES) return weighClasses()
  const rates = tally.kind === RATES
  const labelCount = rates ? weighRates(center) : weighMeans(center, tolerance)
  const rows = node.rows
  const numerators = buffers.numerators
  const denominators = buffers.denominators
  const weight = buffers.weight
  for (let i = 0, n = tally.weighted ? node.size : 0; i < n; i++) {
    const w = weight[rows[i]]
    numerators[i] *= w
    denominators[i] = rates ? w * denominators[i] : w
  }
  return labelCount
}

/**
 * Loads the weighed node's residuals for the score test: signed roots about a mean, or events beyond those expected.
 */
export function scoreNode(weightedTest: bool): void {
  const rows = node.rows
  const residuals = buffers.residuals
  const moments = buffers.moments
  const numerators = buffers.numerators
  const denominators = buffers.denominators
  const response = buffers.response
  const exposure = buffers.exposure
  const testWeight = buffers.testWeight
  const center = tally.center
  const weighted = tally.weighted
  const n = node.size
  if (tally.kind === RATES) {
    for (let i = 0; i < n; i++) {
      const w: f64 = weightedTest ? testWeight[rows[i]] : 1
      const expected = weighted ? center * exposure[rows[i]] : denominators[i]
      residuals[i] = w * (weighted ? response[rows[i]] - expected : numerators[i])
      moments[i] = f64x2(w * expected, w * w * expected)
    }
    takeResiduals()
    return
  }
  if (weighted) for (let i = 0; i < n; i++) residuals[i] = response[rows[i]] - center
  takeRoots(weighted ? residuals : numerators)
  if (!weightedTest) return
  for (let i = 0; i < n; i++) {
    const w = testWeight[rows[i]]
    residuals[i] *= w
    moments[i] = f64x2(w, w * w)
  }
  takeResiduals()
}
