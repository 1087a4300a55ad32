/** The variables as boosting's kernels read them, in a memory of their own. kernels/boosting/data.ts describes it. */

import type { Loss } from '../../families/loss.js'
import { MOST_SLOTS } from '../../kernels/constants.js'
import { binEnd } from '../../kernels/ranks.js'
import type { Problem } from '../../problem/problem.js'
import { addressesAt, type Instance, newInstance } from '../../stats/wasm.js'
import { ranksOf, type Variable } from '../../tree/variable.js'
import { directionsOf } from './monotone.js'

const NUMERIC_SLOTS = 32
/** Rarer levels than the commonest are tested as one. */
const LEVEL_SLOTS = MOST_SLOTS - 1

export interface Axis {
  /** Its position among the problem's variables. */
  variable: number
  ordered: boolean
  /** 1 if the score may only rise with it, −1 if it may only fall, and otherwise 0. */
  direction: number
  /** Each row's bin; missing is `binCount`. */
  bins: Uint8Array | Int32Array
  binCount: number
  /** The slot, and the least and greatest value, of each bin. */
  slotOf: Int32Array
  lows: Float64Array
  highs: Float64Array
}

export interface Grid {
  axes: Axis[]
  instance: Instance
  /** The most numbers that the kernels sum at once for a node. */
  mostSums: number
  // Views of the kernels' memory.
  drawn: Int32Array
  rows: Int32Array
  gradients: Float64Array[]
  curvatures: Float64Array[]
  sides: Uint8Array
  news: Float64Array
}

function slotsOfBins(counts: Int32Array, ordered: boolean): Int32Array {
  const binCount = counts.length - 1
  const slotOf = Int32Array.from(counts.keys())
  if (binCount <= (ordered ? NUMERIC_SLOTS : LEVEL_SLOTS)) return slotOf
  if (ordered) {
    const present = counts.reduce((a, b) => a + b) - counts[binCount]
    for (let bin = 0, below = 0, slot = 0; bin < binCount; below += counts[bin++]) {
      while (below + counts[bin] / 2 > present * binEnd(slot + 1, NUMERIC_SLOTS)) slot++
      slotOf[bin] = slot
    }
  } else {
    const order = slotOf.slice(0, binCount).sort((a, b) => counts[b] - counts[a])
    order.forEach((bin, place) => {
      slotOf[bin] = Math.min(place, LEVEL_SLOTS - 1)
    })
  }
  slotOf[binCount] = ordered ? NUMERIC_SLOTS : LEVEL_SLOTS
  return slotOf
}

function axisOf(own: Variable, variable: number, direction: number, rows: Int32Array): Axis {
  const { values, binCount, bins = ranksOf(own).codes } = own
  const counts = new Int32Array(binCount + 1)
  const lows = new Float64Array(binCount + 1).fill(Number.POSITIVE_INFINITY)
  const highs = new Float64Array(binCount + 1).fill(Number.NEGATIVE_INFINITY)
  for (let i = 0; i < rows.length; i++) {
    const bin = bins[rows[i]]
    const value = values[rows[i]]
    counts[bin]++
    if (value < lows[bin]) lows[bin] = value
    if (value > highs[bin]) highs[bin] = value
  }
  const ordered = own.kind !== 'categorical'
  return { variable, ordered, direction, bins, binCount, slotOf: slotsOfBins(counts, ordered), lows, highs }
}

export function axesOf(problem: Problem): Axis[] {
  const directions = directionsOf(problem)
  return problem.variables.flatMap((own, v) => (own.splits ? [axisOf(own, v, directions[v], problem.rows)] : []))
}

/** A row's slots lie side by side, so they are filled for this many rows at a time, which stay in the cache. */
const FILLED_AT_ONCE = 2048

function fill(slots: Uint8Array, width: number, ownBins: Uint16Array, { bins, slotOf }: Axis, rows: Int32Array): void {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]
    ownBins[row] = bins[row]
    slots[row * width] = slotOf[bins[row]]
  }
}

/** Only the rows in `samples` are copied, and the others take no memory. */
export function gridOf(
  problem: Problem,
  { outputs, weight, logarithmic }: Loss,
  axes: Axis[],
  samples: Int32Array[],
): Grid {
  const { rowCount, rules } = problem
  const width = 4 * Math.max(1, Math.ceil(axes.length / 4))
  let [slotCount, mostBins] = [0, 1]
  const fields = axes.flatMap(({ ordered, slotOf, binCount, direction }) => {
    const first = slotCount
    slotCount += slotOf[binCount] + 1
    mostBins = Math.max(mostBins, binCount + 1)
    return [+ordered, first, slotCount - 1, binCount, direction]
  })
  while (fields.length < 5 * width) fields.push(0, slotCount, slotCount++, 0, 0)

  const instance = newInstance()
  const kernels = instance.exports
  const address = kernels.reserveBoosting(
    rowCount,
    axes.length,
    width,
    outputs,
    slotCount,
    mostBins,
    rules.maxDepth,
    rules.minNode,
    !!weight,
    logarithmic,
  )
  const [axesAt, slotsAt, binsAt, drawnAt, rowsAt, gradientsAt, curvaturesAt, weightAt, sidesAt, newsAt] = addressesAt(
    kernels,
    address,
    10,
    rowCount,
  )
  const { buffer } = kernels.memory
  new Int32Array(buffer, axesAt).set(fields)
  if (weight) new Float64Array(buffer, weightAt).set(weight)
  const slots = axes.map((_, a) => new Uint8Array(buffer, slotsAt + a))
  const bins = axes.map((_, a) => new Uint16Array(buffer, binsAt + 2 * a * rowCount))
  for (const rows of samples)
    for (let from = 0; from < rows.length; from += FILLED_AT_ONCE)
      for (const [a, axis] of axes.entries())
        fill(slots[a], width, bins[a], axis, rows.subarray(from, from + FILLED_AT_ONCE))
  const byOutput = (at: number): Float64Array[] =>
    Array.from({ length: outputs }, (_, k) => new Float64Array(buffer, at + 8 * k * rowCount, rowCount))
  return {
    axes,
    instance,
    mostSums: 4 * Math.max(slotCount + 1, mostBins),
    drawn: new Int32Array(buffer, drawnAt, rowCount),
    rows: new Int32Array(buffer, rowsAt, rowCount),
    gradients: byOutput(gradientsAt),
    curvatures: byOutput(curvaturesAt),
    sides: new Uint8Array(buffer, sidesAt, mostBins),
    news: new Float64Array(buffer, newsAt, 4),
  }
}
