/**
 * Iterates a slowly contracting map, leaping ahead after every two steps as in SQUAREM (Varadhan and Roland 2008).
 * The leap is bounded, and the bound grows only while the map keeps heading the same way.
 */
export function fixedPoint(
  step: (point: Float64Array) => Float64Array,
  start: Float64Array,
  tolerance: number,
  rounds: number,
): { point: Float64Array; converged: boolean } {
  let point = start
  for (let round = 0, longest = 2; round < rounds; round++) {
    const once = step(point)
    if (once.every((value, k) => Math.abs(value - point[k]) < tolerance)) return { point: once, converged: true }
    const twice = step(once)
    if (!twice.every((value) => Math.abs(value) < 60)) break
    const first = once.map((value, k) => value - point[k])
    const bend = twice.map((value, k) => value - once[k] - first[k])
    const squares = (values: Float64Array): number => values.reduce((total, value) => total + value * value, 0)
    const leap = Math.max(1, Math.min(longest, Math.sqrt(squares(first) / squares(bend))))
    if (leap === longest) longest *= 2
    point = step(point.map((value, k) => value + 2 * leap * first[k] + leap * leap * bend[k]))
    if (!point.every(Number.isFinite)) return { point: twice, converged: false }
  }
  return { point, converged: false }
}
