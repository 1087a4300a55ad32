/** Orders, ranks and bins of numbers, among which NaN is missing and comes last. */
import { BINS } from '../kernels/constants.js'
import { sharedBytes } from './memory.js'
import { gather } from './order.js'
import { addressesAt, type Exports, instanceKeeper, takeInstance } from './wasm.js'

/** Ranks may be asked for while a tree is growing, so they have a memory of their own. */
const takeSorter = instanceKeeper()

/** Returns the addresses of the lists in kernels/column.ts. */
function load(kernels: Exports, values: ArrayLike<number>): Uint32Array {
  const n = values.length
  const addresses = addressesAt(kernels, kernels.reserveColumn(n), 5, n)
  new Float64Array(kernels.memory.buffer, addresses[0], n).set(values)
  return addresses
}

/** The positions of the values from the least up. Ties keep their order. */
export function orderOf(values: ArrayLike<number>): Int32Array {
  const kernels = takeSorter({}).exports
  const orderAt = load(kernels, values)[1]
  kernels.sortColumn(values.length)
  return new Int32Array(kernels.memory.buffer, orderAt, values.length).slice()
}

/** Writes each value's position among the distinct values, which are returned. NaN gets their count. */
export function rank(values: ArrayLike<number>, codes: Int32Array): Float64Array {
  const kernels = takeSorter({}).exports
  const addresses = load(kernels, values)
  const size = kernels.rankColumn(values.length)
  codes.set(new Int32Array(kernels.memory.buffer, addresses[2], values.length))
  return new Float64Array(kernels.memory.buffer, addresses[0], size).slice()
}

/** The values at these places in their order, counting from 0. None may be missing. */
export function orderStatistics(values: ArrayLike<number>, places: number[]): number[] {
  const kernels = takeSorter({}).exports
  const [valuesAt] = load(kernels, values)
  return places.map((k) => kernels.kthSmallest(valuesAt, values.length, k))
}

/** Binning comes before growing, and so can use the memory that will then hold the trees. */
export function bin(values: Float64Array): { size: number; bins: Uint8Array; tops: Float64Array } {
  const kernels = takeInstance({}).exports
  const addresses = load(kernels, values)
  const size = kernels.binColumn(values.length)
  const bins = sharedBytes(values.length)
  bins.set(new Uint8Array(kernels.memory.buffer, addresses[3], values.length))
  return { size, bins, tops: new Float64Array(kernels.memory.buffer, addresses[4], Math.min(size, BINS)).slice() }
}

/** The rows in the order of their values. */
export function sortRows(rows: Int32Array, values: ArrayLike<number>): Int32Array {
  const order = orderOf(gather(values, rows))
  for (let i = 0; i < order.length; i++) order[i] = rows[order[i]]
  return order
}
