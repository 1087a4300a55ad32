/** The cost of dividing the runs in two, kept up to date as they cross from the right side to the left. */
import { CLASSES, RATES } from '../constants'
import { buffers, node } from '../table'
import { tally } from '../tally'
import { runs } from './runs'

/** For classes, a numerator is a side's Σ mass², and a denominator its mass. */
@unmanaged
class Sides {
  leftNumerator!: f64
  leftDenominator!: f64
  rightNumerator!: f64
  rightDenominator!: f64
  /** For a ratio: the sums of both sides. */
  numerator!: f64
  denominator!: f64
}
export const sides = changetype<Sides>(memory.data(offsetof<Sides>()))

/** Starts with every run on the right. */
export function resetSides(): void {
  const entries = buffers.entries
  const count = buffers.runEnds[runs.count]
  sides.leftNumerator = 0
  sides.leftDenominator = 0
  if (tally.kind !== CLASSES) {
    let total = f64x2.splat(0)
    for (let e = 0; e < count; e++) total = f64x2.add(total, entries[e])
    sides.numerator = f64x2.extract_lane(total, 0)
    sides.denominator = f64x2.extract_lane(total, 1)
    return
  }
  const right = buffers.rightMasses
  right.clear(node.labelCount)
  buffers.leftMasses.clear(node.labelCount)
  for (let e = 0; e < count; e++) right.add(entries.second(e) as i32, entries.first(e))
  let squares: f64 = 0
  let mass: f64 = 0
  for (let j = 0; j < node.labelCount; j++) {
    squares += right[j] * right[j]
    mass += right[j]
  }
  sides.rightNumerator = squares
  sides.rightDenominator = mass
}

/** Gini impurity is 1 − Σp², so the cost is minus each side's Σ mass² over its mass, which an entry changes in one term. */
function moveClasses(from: i32, to: i32, direction: f64): void {
  const entries = buffers.entries
  const left = buffers.leftMasses
  const right = buffers.rightMasses
  let moved: f64 = 0
  let leftSquares: f64 = 0
  let rightSquares: f64 = 0
  for (let e = from; e < to; e++) {
    const label = entries.second(e) as i32
    const amount = direction * entries.first(e)
    moved += amount
    leftSquares += amount * (2 * left[label] + amount)
    rightSquares += amount * (amount - 2 * right[label])
    left.add(label, amount)
    right.add(label, -amount)
  }
  sides.leftDenominator += moved
  sides.leftNumerator += leftSquares
  sides.rightDenominator -= moved
  sides.rightNumerator += rightSquares
}

/** Sends a run left (direction 1) or back (−1). */
export function moveRun(run: i32, direction: f64): void {
  const from = buffers.runEnds[run]
  const to = buffers.runEnds[run + 1]
  if (tally.kind === CLASSES) {
    moveClasses(from, to, direction)
    return
  }
  for (let e = from; e < to; e++) {
    sides.leftNumerator += direction * buffers.entries.first(e)
    sides.leftDenominator += direction * buffers.entries.second(e)
  }
}

/** Squared error about a side's mean, or Poisson deviance about its rate, less that about the node's. */
function sideCost(residual: f64, expected: f64): f64 {
  if (!(expected > 1e-12 * sides.denominator)) return 0
  if (tally.kind !== RATES) return (-residual * residual) / expected
  const count = residual + expected
  return count > 1e-12 * expected ? -2 * count * Math.log(count / expected) : 0
}

/** What `mostGains` takes: the part of a negative residual that comes off a side's denominator. */
export function slackOfBound(): v128 {
  return f64x2.splat(tally.kind === RATES ? 0.5 : 0)
}

/**
 * At least what two sides with these residuals gain together. For means that is exact; for rates it needs no logarithm,
 * as 2(O log(O/E) − O + E) ≤ 2(O − E)² / (E + min(O, E)).
 */
export function mostGains(residuals: v128, expected: v128, slack: v128): f64 {
  const denominators = f64x2.add(expected, f64x2.mul(slack, f64x2.pmin(residuals, f64x2.splat(0))))
  const gains = f64x2.div(f64x2.mul(residuals, residuals), denominators)
  return f64x2.extract_lane(gains, 0) + f64x2.extract_lane(gains, 1)
}

/**
 * Expected events count as well as observed ones, so a few early deaths cannot make a leaf, but many rows with no death
 * can.
 */
function hasEnoughEvents(residual: f64, expected: f64): bool {
  const least = tally.leastEvents - 1e-9
  return residual + expected >= least || expected * (1 + sides.numerator / sides.denominator) >= least
}

export function ratioCost(residual: f64, expected: f64): f64 {
  const rightResidual = sides.numerator - residual
  const rightExpected = sides.denominator - expected
  if (tally.leastEvents > 0 && !(hasEnoughEvents(residual, expected) && hasEnoughEvents(rightResidual, rightExpected)))
    return Infinity
  return sideCost(residual, expected) + sideCost(rightResidual, rightExpected)
}

/** What the gains of the two sides are taken from, to give their cost. */
export function costOfNoGain(): f64 {
  return tally.kind === RATES ? -2 * sides.numerator : 0
}

/** The two sides' summed cost, up to a constant that is the same for every split. */
export function costOfSides(): f64 {
  if (tally.kind !== CLASSES) return ratioCost(sides.leftNumerator, sides.leftDenominator)
  const least = 1e-9 * (sides.leftDenominator + sides.rightDenominator)
  const left = sides.leftDenominator > least ? sides.leftNumerator / sides.leftDenominator : 0
  return -left - (sides.rightDenominator > least ? sides.rightNumerator / sides.rightDenominator : 0)
}

/** The same for the runs left undivided. */
export function costOfWhole(): f64 {
  resetSides()
  return tally.kind === CLASSES ? costOfSides() : sideCost(sides.numerator, sides.denominator)
}

/** Where costs are equal but for rounding, the earlier candidate wins. */
export function isCheaper(cost: f64, best: f64): bool {
  return cost + 1e-10 * abs(cost) < best
}
