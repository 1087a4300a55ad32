/**
 * The variables, binned twice. Tests need only a few slots for each, which one pass over a node fills for them all; the
 * fine bins are counted for the chosen variable alone.
 */
import { binEnd } from '../../kernels/ranks.js'
import type { Problem } from '../../problem/problem.js'
import { ranksOf, type Variable } from '../../tree/variable.js'
import type { Derivatives } from './sums.js'

const NUMERIC_SLOTS = 32
/** Rarer levels than the commonest are tested as one. */
const LEVEL_SLOTS = 250
/** The most slots that one variable has, missing included. */
export const MOST_SLOTS = LEVEL_SLOTS + 1
/** A slot's sums are its rows, gradient, curvature and variance. */
export const SLOT_SUMS = 4

export interface Axis {
  /** Its position among the problem's variables. */
  variable: number
  ordered: boolean
  /** Its slots run from `first` to `last`, which is that of missing. */
  first: number
  last: number
  /** Whether a slot may hold several bins. */
  coarse: boolean
  /** Each row's bin; missing is `binCount`. */
  bins: Uint8Array | Int32Array
  binCount: number
  /** The least and greatest value in each bin. */
  lows: Float64Array
  highs: Float64Array
}

export interface Grid {
  axes: Axis[]
  slotCount: number
  /** A slot for each row and axis, row by row. */
  slots: Uint16Array | Uint32Array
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

function axisOf(own: Variable, variable: number, rows: Int32Array, first: number): Axis & { slotOf: Int32Array } {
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
  const slotOf = slotsOfBins(counts, ordered)
  const coarse = slotOf[binCount] < binCount
  return { variable, ordered, first, last: first + slotOf[binCount], coarse, bins, binCount, lows, highs, slotOf }
}

export function gridOf({ variables, rows, rowCount }: Problem): Grid {
  let slotCount = 0
  const axes = variables.flatMap((own, variable) => {
    if (!own.splits) return []
    const axis = axisOf(own, variable, rows, slotCount)
    slotCount = axis.last + 1
    return [axis]
  })
  const slots = new (slotCount <= 2 ** 16 ? Uint16Array : Uint32Array)(rowCount * axes.length)
  axes.forEach(({ bins, first, slotOf }, a) => {
    for (let row = 0; row < rowCount; row++) slots[row * axes.length + a] = first + slotOf[bins[row]]
  })
  return { axes, slotCount, slots }
}

export function sumSlots({ axes, slots }: Grid, rows: Int32Array, derivatives: Derivatives, sums: Float64Array): void {
  const { gradients, curvatures, weight } = derivatives
  const width = axes.length
  sums.fill(0)
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]
    const gradient = gradients[row]
    const curvature = curvatures[row]
    const variance = weight ? weight[row] * curvature : curvature
    for (let at = row * width, end = at + width; at < end; at++) {
      const slot = slots[at] << 2
      sums[slot]++
      sums[slot + 1] += gradient
      sums[slot + 2] += curvature
      sums[slot + 3] += variance
    }
  }
}
