/** Weighted cross products of columns. */
import { withScratch } from '../scratch.js'
import { dot } from './solver.js'

/** Up to this many columns all products are formed at once, a block of rows at a time. */
const MOST_AT_ONCE = 48

const blockProducts = withScratch(() => {
  const BLOCK = 256
  const block = new Float64Array(BLOCK * (MOST_AT_ONCE + 4))
  const weights = new Float64Array(BLOCK)
  const scaled = new Float64Array(BLOCK)
  const places = new Int32Array(BLOCK)

  /** Adds one column's products with those up to it. Only its nonzero rows are visited, which suits indicators. */
  function addColumn(a: number, length: number, width: number, products: number[]): void {
    let count = 0
    for (let i = 0; i < length; i++) {
      const value = block[a * BLOCK + i] * weights[i]
      scaled[count] = value
      places[count] = i
      count += +(value !== 0)
    }
    for (let b = 0; b <= a; b += 4) {
      let s0 = 0
      let s1 = 0
      let s2 = 0
      let s3 = 0
      for (let k = 0; k < count; k++) {
        const at = b * BLOCK + places[k]
        const value = scaled[k]
        s0 += value * block[at]
        s1 += value * block[at + BLOCK]
        s2 += value * block[at + 2 * BLOCK]
        s3 += value * block[at + 3 * BLOCK]
      }
      products[a * width + b] += s0
      products[a * width + b + 1] += s1
      products[a * width + b + 2] += s2
      products[a * width + b + 3] += s3
    }
  }

  return (columns: Float64Array[], weight: Float64Array, width: number): number[] => {
    const products = new Array<number>(columns.length * width).fill(0)
    for (let from = 0; from < weight.length; from += BLOCK) {
      const length = Math.min(BLOCK, weight.length - from)
      const part = (values: Float64Array): Float64Array =>
        length === values.length ? values : values.subarray(from, from + length)
      weights.set(part(weight))
      for (let a = 0; a < columns.length; a++) {
        block.set(part(columns[a]), a * BLOCK)
        addColumn(a, length, width, products)
      }
    }
    return products
  }
})

/** Beyond a few dozen columns a product is formed only when first asked for, since most subsets are never tried. */
export function crossProducts(columns: Float64Array[], weight: Float64Array): (a: number, b: number) => number {
  if (columns.length <= MOST_AT_ONCE) {
    const width = columns.length + 3
    const products = blockProducts(0)(columns, weight, width)
    return (a, b) => (a < b ? products[b * width + a] : products[a * width + b])
  }
  const known: number[][] = columns.map(() => [])
  return (a, b) => {
    const row = known[Math.max(a, b)]
    row[Math.min(a, b)] ??= dot(columns[a], columns[b], weight)
    return row[Math.min(a, b)]
  }
}
