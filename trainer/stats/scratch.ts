/**
 * Hot loops close over their scratch arrays instead of taking them as arguments. V8 reloads a typed array's address and
 * length at every access, unless the array is a constant of a closure that has been created only once; then it compiles
 * them in, and such loops run three to four times faster. So each thread makes one roomy set of kernels and keeps it.
 * Pages that are never touched cost nothing, and outgrowing the set loses only the speed.
 *
 * The arrays are shared by all callers in the thread: what a kernel leaves there holds only until its next use.
 */
export function withScratch<T>(create: (capacity: number) => T, least = 1 << 18): (needed: number) => T {
  let capacity = 0
  let kernels: T
  return (needed) => {
    if (needed > capacity || capacity === 0) {
      capacity = Math.max(least, Math.ceil(1.25 * needed))
      kernels = create(capacity)
    }
    return kernels
  }
}
