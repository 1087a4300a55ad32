/**
 * Arranges a large node by a variable of many values, without sorting most of it. The sums of a bin bound the gain of
 * every cut inside it, so only the bins that might beat the best cut between bins are sorted. The result is exact.
 */
import { BINS, RATES } from '../constants'
import { gather } from '../host'
import { List, Pairs } from '../list'
import { sort } from '../sort'
import { buffers, node, table, Variable } from '../table'
import { tally } from '../tally'
import { costOfNoGain, mostGains, ratioCost, sides, slackOfBound } from './costs'
import { entryAt, finishRuns } from './runs'

/** Each bin's numerator and denominator. */
const sums = changetype<Pairs>(memory.data(16 * (BINS + 1), 16))
/** Its sum of numerators without their signs, and its rows. */
const sizes = changetype<Pairs>(memory.data(16 * (BINS + 1), 16))
const promising = changetype<List<u8>>(memory.data(BINS + 1))

function sumBins(variable: Variable): void {
  const rows = node.rows
  const bins = variable.bins
  const binAt = buffers.binAt
  const numerators = buffers.numerators
  const denominators = buffers.denominators
  const width = table.width as i32
  const unit = tally.unit
  sums.clear(BINS + 1)
  sizes.clear(BINS + 1)
  const n = node.size
  // In a loop of its own, the processor can fetch many rows from memory at once.
  for (let i = 0; i < n; i++) binAt[i] = bins[rows[i] * width]
  node.binsOf = variable.index
  for (let i = 0; i < n; i++) {
    const bin = binAt[i]
    sums.add(bin, f64x2(numerators[i], unit ? 1 : denominators[i]))
    sizes.add(bin, f64x2(abs(numerators[i]), 1))
  }
  let total = f64x2.splat(0)
  for (let bin = 0; bin <= BINS; bin++) total = f64x2.add(total, sums[bin])
  sides.numerator = f64x2.extract_lane(total, 0)
  sides.denominator = f64x2.extract_lane(total, 1)
}

/** The gain of a good admissible cut between bins, with missing values on the given side. */
function gainBetweenBins(side: f64, minNode: i32): f64 {
  let residual = side * sums.first(BINS)
  let expected = side * sums.second(BINS)
  let rows = side * sizes.second(BINS)
  let best = f64x2.splat(0)
  let most: f64 = 0
  for (let bin = 0; bin < BINS; bin++) {
    if (sizes.second(bin) === 0) continue
    residual += sums.first(bin)
    expected += sums.second(bin)
    rows += sizes.second(bin)
    if (rows < minNode || node.size - rows < minNode) continue
    const gain = mostGains(
      f64x2(residual, sides.numerator - residual),
      f64x2(expected, sides.denominator - expected),
      slackOfBound(),
    )
    if (!(gain > most)) continue
    most = gain
    best = f64x2(residual, expected)
  }
  return most > 0 ? costOfNoGain() - ratioCost(f64x2.extract_lane(best, 0), f64x2.extract_lane(best, 1)) : 0
}

/** The most that a cut gains, if its left residual lies between two limits and its sides have at least these denominators. */
function mostWithin(low: f64, high: f64, left: f64, right: f64): f64 {
  const least = 1e-9 * sides.denominator
  const rightLow = sides.numerator - high
  if (!(left > least && right > least) || (tally.kind === RATES && (left + low <= 0 || right + rightLow <= 0)))
    return Infinity
  // The bound is convex in the residual, so it is greatest at a limit.
  const expected = f64x2(left, right)
  const slack = slackOfBound()
  return max(
    mostGains(f64x2(low, sides.numerator - low), expected, slack),
    mostGains(f64x2(high, rightLow), expected, slack),
  )
}

function markBins(side: f64, minNode: i32, gain: f64): void {
  let residual = side * sums.first(BINS)
  let expected = side * sums.second(BINS)
  let rows = side * sizes.second(BINS)
  for (let bin = 0; bin < BINS; bin++) {
    if (sizes.second(bin) === 0) continue
    const low = residual + (sums.first(bin) - sizes.first(bin)) / 2
    const high = low + sizes.first(bin)
    const rest = sides.denominator - expected - sums.second(bin)
    const admissible = rows + sizes.second(bin) >= minNode && node.size - rows >= minNode
    const most = mostWithin(low, high, expected, rest)
    if (admissible && !(most < gain * (1 - 1e-6))) promising[bin] = 1
    residual += sums.first(bin)
    expected += sums.second(bin)
    rows += sizes.second(bin)
  }
}

/** Sorts the rows of the promising bins into `order`, with their values in `promisingValues`. */
function sortPromising(variable: Variable): void {
  const rows = node.rows
  const binAt = buffers.binAt
  const order = buffers.order
  const chosen = buffers.spareInts
  let count = 0
  for (let i = 0, n = node.size; i < n; i++) {
    order[count] = i
    count += promising[binAt[i]]
  }
  for (let k = 0; k < count; k++) chosen[k] = rows[order[k]]
  gather(variable.index, chosen, count, buffers.promisingValues)
  sort(buffers.promisingValues, order, count, buffers.keys, buffers.spareInts)
}

/**
 * Each bin that is not promising becomes one run, since the best cut cannot be inside it. Returns a gain that some cut
 * attains.
 */
export function arrangePromising(variable: Variable, minNode: i32): f64 {
  sumBins(variable)
  const hasMissing = sizes.second(BINS) > 0
  const gain = max(gainBetweenBins(0, minNode), hasMissing ? gainBetweenBins(1, minNode) : 0)
  promising.clear(BINS + 1)
  for (let side = 0; side <= i32(hasMissing); side++) markBins(side, minNode, gain)
  sortPromising(variable)

  const values = buffers.promisingValues
  let count = 0
  for (let bin = 0, below = 0, entry = 0, sorted = 0; bin <= BINS; bin++) {
    const size = sizes.second(bin) as i32
    const whole = !promising[bin]
    for (let left = size; left > 0; ) {
      const step = whole ? size : 1
      const key = whole ? variable.tops[bin] : values[sorted]
      buffers.entries[entry++] = whole ? sums[bin] : entryAt(buffers.order[sorted++])
      left -= step
      below += step
      buffers.keys[count] = key
      buffers.runEnds[count + 1] = entry
      buffers.runRows[count + 1] = below
      count += i32(left === 0 || values[sorted] !== key)
    }
  }
  finishRuns(count)
  return gain
}
