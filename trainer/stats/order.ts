/** Order statistics and ranks. */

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

export function standardDeviation(values: ArrayLike<number>): number {
  const center = mean(values)
  let squares = 0
  for (let i = 0; i < values.length; i++) squares += (values[i] - center) ** 2
  return values.length > 1 ? Math.sqrt(squares / (values.length - 1)) : 0
}

export function gather(values: ArrayLike<number>, rows: Int32Array): Float64Array {
  const result = new Float64Array(rows.length)
  for (let i = 0; i < rows.length; i++) result[i] = values[rows[i]]
  return result
}

/** Least and greatest value over the rows, NaN aside. */
export function extent(values: ArrayLike<number>, rows?: Int32Array): [number, number] {
  let low = Number.POSITIVE_INFINITY
  let high = Number.NEGATIVE_INFINITY
  for (let i = 0, n = (rows ?? values).length; i < n; i++) {
    const value = values[rows ? rows[i] : i]
    if (value < low) low = value
    if (value > high) high = value
  }
  return [low, high]
}

export function indices(count: number): Int32Array {
  const result = new Int32Array(count)
  for (let i = 0; i < count; i++) result[i] = i
  return result
}

/** Small whole numbers are ranked by marking which occur. */
function rankWhole(values: Float64Array, codes: Int32Array, low: number, span: number): Float64Array {
  const ranks = new Int32Array(span + 1)
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) ranks[values[i] - low] = 1
  const distinct: number[] = []
  for (let k = 0; k <= span; k++) if (ranks[k]) ranks[k] = distinct.push(low + k) - 1
  for (let i = 0; i < values.length; i++) codes[i] = Number.isNaN(values[i]) ? distinct.length : ranks[values[i] - low]
  return Float64Array.from(distinct)
}

/** The values that are present, ascending. Dealing them into equal slices of their range leaves little to sort. */
function sortedWithin(values: Float64Array, low: number, high: number): Float64Array {
  const slices = values.length >> 2
  const perUnit = slices / (high - low)
  if (slices < 100 || !(perUnit > 0 && Number.isFinite(perUnit)))
    return values.filter((value) => !Number.isNaN(value)).sort()
  const ends = new Int32Array(slices + 2)
  for (let i = 0; i < values.length; i++) if (values[i] >= low) ends[(((values[i] - low) * perUnit) | 0) + 1]++
  for (let s = 1; s < ends.length; s++) ends[s] += ends[s - 1]
  const sorted = new Float64Array(ends[slices + 1])
  for (let i = 0; i < values.length; i++)
    if (values[i] >= low) sorted[ends[((values[i] - low) * perUnit) | 0]++] = values[i]
  for (let s = 0, from = 0; s <= slices; from = ends[s++]) {
    if (ends[s] - from > 40) sorted.subarray(from, ends[s]).sort()
    else {
      for (let i = from + 1; i < ends[s]; i++) {
        const value = sorted[i]
        let at = i
        for (; at > from && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1]
        sorted[at] = value
      }
    }
  }
  return sorted
}

/** Writes each value's position among the distinct values, which are returned. NaN gets their count. */
export function rank(values: Float64Array, codes: Int32Array): Float64Array {
  const n = values.length
  const [low, high] = extent(values)
  let whole = high >= low && high - low <= 4 * n && Math.abs(low) < 2 ** 50
  for (let i = 0; whole && i < n; i++) whole = Number.isInteger(values[i]) || Number.isNaN(values[i])
  if (whole) return rankWhole(values, codes, low, high - low)

  const sorted = sortedWithin(values, low, high)
  let size = 0
  for (let i = 0; i < sorted.length; i++) if (size === 0 || sorted[i] !== sorted[size - 1]) sorted[size++] = sorted[i]
  // An index over equal slices of the range leaves the binary search only a few steps.
  const slices = Math.max(1, size >> 2)
  const perUnit = Number.isFinite(slices / (high - low)) && Number.isFinite(high - low) ? slices / (high - low) : 0
  const sliceOf = (value: number): number => (perUnit === 0 ? 0 : Math.floor((value - low) * perUnit))
  const starts = new Int32Array(slices + 2)
  for (let k = 0; k < size; k++) starts[sliceOf(sorted[k]) + 1]++
  for (let s = 1; s < starts.length; s++) starts[s] += starts[s - 1]
  for (let i = 0; i < n; i++) {
    const value = values[i]
    let from = size
    if (!Number.isNaN(value)) {
      const slice = sliceOf(value)
      from = starts[slice]
      for (let to = starts[slice + 1] - 1; from < to; ) {
        const middle = (from + to) >>> 1
        if (sorted[middle] < value) from = middle + 1
        else to = middle
      }
    }
    codes[i] = from
  }
  return sorted.subarray(0, size)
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
