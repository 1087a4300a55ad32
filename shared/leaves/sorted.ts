/** How many of the ascending values are at most `limit`. */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let low = 0
  let high = sorted.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sorted[middle] <= limit) low = middle + 1
    else high = middle
  }
  return low
}

export const ascending = (values: number[]): boolean => values.every((value, k) => k === 0 || value >= values[k - 1])
