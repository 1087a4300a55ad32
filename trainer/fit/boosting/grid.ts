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

export function gridOf(problem: Problem, { outputs, weight, logarithmic }: Loss, mostDepth: number): Grid {
  const { variables, rows, rowCount, rules } = problem
  const directions = directionsOf(problem)
  const axes = variables.flatMap((own, v) => (own.splits ? [axisOf(own, v, directions[v], rows)] : []))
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
    mostDepth,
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
  const slots = new Uint8Array(buffer, slotsAt)
  axes.forEach(({ bins, slotOf }, a) => {
    new Uint16Array(buffer, binsAt + 2 * a * rowCount).set(bins.subarray(0, rowCount))
    for (let row = 0; row < rowCount; row++) slots[row * width + a] = slotOf[bins[row]]
  })
  const byOutput = (at: number): Float64Array[] =>
    Array.from({ length: outputs }, (_, k) => new Float64Array(buffer, at + 8 * k * rowCount, rowCount))
  return {
    axes,
    instance,
    drawn: new Int32Array(buffer, drawnAt, rowCount),
    rows: new Int32Array(buffer, rowsAt, rowCount),
    gradients: byOutput(gradientsAt),
    curvatures: byOutput(curvaturesAt),
    sides: new Uint8Array(buffer, sidesAt, mostBins),
    news: new Float64Array(buffer, newsAt, 3),
  }
}
