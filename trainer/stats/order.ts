/** Sums and order statistics. */

/** The k-th smallest of the first n values (Hoare's selection). Reorders them. */
export function select(values: Float64Array, n: number, k: number): number {
  let low = 0
  let high = n - 1
  while (low < high) {
    const pivot = values[k]
    let i = low
    let j = high
    while (i <= j) {
      while (values[i] < pivot) i++
      while (values[j] > pivot) j--
      if (i > j) break
      const held = values[i]
      values[i++] = values[j]
      values[j--] = held
    }
    if (j < k) low = i
    if (k < i) high = j
  }
  return values[k]
}

/** Interpolated quantile of ascending values: R's default, type 7. */
export function sortedQuantile(sorted: ArrayLike<number>, p: number): number {
  const position = (sorted.length - 1) * p
  const below = Math.floor(position)
  return position === below ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below])
}

export function median(values: ArrayLike<number>): number {
  const copy = new Float64Array(values)
  const n = copy.length
  const upper = select(copy, n, n >> 1)
  return n % 2 === 1 ? upper : (upper + select(copy, n >> 1, (n >> 1) - 1)) / 2
}

export function sum(values: ArrayLike<number>): number {
  let total = 0
  for (let i = 0; i < values.length; i++) total += values[i]
  return total
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length

export function productsAbout(
  one: ArrayLike<number>,
  center: number,
  other: ArrayLike<number>,
  otherCenter: number,
): number {
  let total = 0
  for (let i = 0; i < one.length; i++) total += (one[i] - center) * (other[i] - otherCenter)
  return total
}

export const squaresAbout = (values: ArrayLike<number>, center: number): number =>
  productsAbout(values, center, values, center)

export const standardDeviation = (values: ArrayLike<number>): number =>
  values.length > 1 ? Math.sqrt(squaresAbout(values, mean(values)) / (values.length - 1)) : 0

export function gather(values: ArrayLike<number>, rows: Int32Array): Float64Array {
  const result = new Float64Array(rows.length)
  for (let i = 0; i < rows.length; i++) result[i] = values[rows[i]]
  return result
}

/** Least and greatest value over the rows, NaN aside. */
export function extent(values: ArrayLike<number>, rows?: Int32Array): [number, number] {
  const range = Float64Array.of(Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY)
  const own = rows ? gather(values, rows) : values
  widen(range, own instanceof Float64Array ? own : new Float64Array(own))
  return [range[0], range[1]]
}

/** A loop with nothing after it and one kind of array is optimised once, and stays so. */
function widen(range: Float64Array, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    if (values[i] < range[0]) range[0] = values[i]
    if (values[i] > range[1]) range[1] = values[i]
  }
}

/** How many of the values are this one, which may be NaN. Most columns have none, which the engine finds quickly. */
export function countOf(values: Int32Array | Float64Array, value: number): number {
  if (!values.includes(value)) return 0
  let count = 0
  for (let i = 0; i < values.length; i++) count += +Object.is(values[i], value)
  return count
}

export function joined(parts: Int32Array[]): Int32Array {
  const result = new Int32Array(parts.reduce((length, part) => length + part.length, 0))
  let at = 0
  for (const part of parts) {
    result.set(part, at)
    at += part.length
  }
  return result
}

export function indices(count: number, first = 0): Int32Array {
  const result = new Int32Array(count)
  for (let i = 0; i < count; i++) result[i] = first + i
  return result
}

export function weightedQuantile(values: Float64Array, weights: ArrayLike<number>, p: number): number {
  let rest = p * sum(weights)
  const order = [...values.keys()].sort((a, b) => values[a] - values[b])
  const reached = order.find((i) => {
    rest -= weights[i]
    return rest <= 0
  })
  return values[reached ?? order[order.length - 1]]
}
