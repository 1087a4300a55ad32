/**
 * Rounds a round's derivatives so that every sum of them is exact, and so the same however threads divide the rows.
 * Each becomes a multiple of the last binary digit of a bound on their total, which is about what summing would lose.
 */
import { pool } from '../host'
import { List } from '../list'
import { data } from './data'
import { output } from './sums'

const totals = changetype<List<f64>>(memory.data(32, 16))

/**
 * One and a half times a power of two above the total. The total's own last digits depend on the threads; the
 * irrational factor keeps a round total from lying where that would change the power.
 */
function rounderFor(total: f64): f64 {
  const power = reinterpret<f64>(reinterpret<u64>(2 * Math.E * total) & 0x7ff0000000000000)
  return isFinite(2 * power) ? 1.5 * power : 0
}

export function makeSumsExact(rows: List<i32>, n: i32): void {
  const gradients = output.gradients
  const curvatures = output.curvatures
  let sizes = f64x2.splat(0)
  let moments = f64x2.splat(0)
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    const gradient = gradients[row]
    sizes = f64x2.add(sizes, f64x2(abs(gradient), gradient * gradient))
    if (!data.plain)
      moments = f64x2.add(moments, f64x2(curvatures[row], data.weighted ? data.weight[row] * curvatures[row] : 0))
  }
  v128.store(changetype<usize>(totals), sizes)
  v128.store(changetype<usize>(totals), moments, 16)
  if (data.pooled) pool(changetype<usize>(totals), 4)
  const gradientRounder = rounderFor(totals[0])
  const curvatureRounder = rounderFor(totals[2])
  output.squareRounder = rounderFor(totals[1])
  output.varianceRounder = rounderFor(totals[3])
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    gradients[row] = gradients[row] + gradientRounder - gradientRounder
    if (!data.plain) curvatures[row] = curvatures[row] + curvatureRounder - curvatureRounder
  }
}
