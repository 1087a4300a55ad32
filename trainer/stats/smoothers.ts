/** Scatterplot smoothers. Both take ascending x and return the smooth at the points `at`, also ascending. */
import { median } from './order.js'
import { Cholesky } from './regression/cholesky.js'

const SPAN = 2 / 3
const ROBUSTNESS_PASSES = 3

function interpolate(x: ArrayLike<number>, y: ArrayLike<number>, at: ArrayLike<number>): Float64Array {
  const result = new Float64Array(at.length)
  for (let i = 0, k = 0; i < at.length; i++) {
    while (k + 1 < x.length && x[k + 1] <= at[i]) k++
    result[i] = k + 1 < x.length ? y[k] + ((at[i] - x[k]) / (x[k + 1] - x[k])) * (y[k + 1] - y[k]) : y[k]
  }
  return result
}

/** A line through the points from `from` on that lie within `radius` of point i, with tricube weights. */
function localLine(
  x: Float64Array,
  y: Float64Array,
  robustness: Float64Array,
  i: number,
  from: number,
  radius: number,
): number {
  const perUnit = radius > 0 ? 1 / radius : 0
  let sw = 0
  let sx = 0
  let sy = 0
  let sxx = 0
  let sxy = 0
  for (let j = from; j < x.length && x[j] - x[i] <= radius; j++) {
    const dx = x[j] - x[i]
    const u = Math.abs(dx) * perUnit
    const taper = 1 - u * u * u
    const w = taper * taper * taper * robustness[j]
    sw += w
    sx += w * dx
    sy += w * y[j]
    sxx += w * dx * dx
    sxy += w * dx * y[j]
  }
  if (!(sw > 0)) return y[i]
  const spread = sxx / sw - (sx / sw) ** 2
  const slope = Math.sqrt(spread) > 0.001 * (x[x.length - 1] - x[0]) ? (sxy / sw - (sx * sy) / (sw * sw)) / spread : 0
  return (sy - slope * sx) / sw
}

/** Cleveland's (1979) robust locally weighted regression, fitted about every hundredth of the range. */
export function lowess(x: Float64Array, y: Float64Array, at: number[]): number[] {
  const n = x.length
  const window = Math.min(n, Math.max(2, Math.floor(SPAN * n + 1e-7)))
  const stride = 0.01 * (x[n - 1] - x[0])
  const anchors = [0]
  for (let last = 0; x[last] < x[n - 1]; anchors.push(last)) {
    const from = x[last]
    while (x[last] === from) last++
    while (last + 1 < n && x[last + 1] <= from + stride) last++
  }
  const knots = anchors.map((i) => x[i])
  let robustness = new Float64Array(n).fill(1)
  for (let pass = 0; ; pass++) {
    let from = 0
    const smooth = anchors.map((i) => {
      while (from + window < n && x[i] - x[from] > x[from + window] - x[i]) from++
      return localLine(x, y, robustness, i, from, Math.max(x[i] - x[from], x[from + window - 1] - x[i]))
    })
    const sizes = interpolate(knots, smooth, x).map((fitted, i) => Math.abs(y[i] - fitted))
    const limit = pass < ROBUSTNESS_PASSES ? 6 * median(sizes) : 0
    if (limit <= (1e-7 * sizes.reduce((a, b) => a + b)) / n) return Array.from(interpolate(knots, smooth, at))
    robustness = sizes.map((size) => (size < limit ? (1 - (size / limit) ** 2) ** 2 : 0))
  }
}

const INTERVALS = 12
const BASIS = Array.from({ length: INTERVALS + 3 }, (_, k) => k)

/** A cubic P-spline (Eilers and Marx 1996), its penalty chosen by generalised cross-validation. */
export function spline(x: Float64Array, y: Float64Array, at: number[]): number[] {
  const n = x.length
  const level = y.reduce((a, b) => a + b) / n
  if (x[n - 1] === x[0]) return at.map(() => level)
  const basisAt = (point: number): { first: number; values: number[] } => {
    const position = (INTERVALS * (point - x[0])) / (x[n - 1] - x[0])
    const first = Math.max(0, Math.min(INTERVALS - 1, Math.floor(position)))
    const t = position - first
    const s = 1 - t
    return {
      first,
      values: [(s * s * s) / 6, 2 / 3 - t * t + (t * t * t) / 2, 2 / 3 - s * s + (s * s * s) / 2, (t * t * t) / 6],
    }
  }
  const [gram, penalty] = [0, 1].map(() => BASIS.map(() => BASIS.map(() => 0)))
  const moments = BASIS.map(() => 0)
  let squares = 0
  for (let i = 0; i < n; i++) {
    const { first, values } = basisAt(x[i])
    squares += (y[i] - level) ** 2
    for (let a = 0; a < 4; a++) {
      moments[first + a] += values[a] * (y[i] - level)
      for (let b = 0; b < 4; b++) gram[first + a][first + b] += values[a] * values[b]
    }
  }
  const bend = [1, -2, 1]
  for (let k = 0; k <= INTERVALS; k++)
    for (let a = 0; a < 3; a++) for (let b = 0; b < 3; b++) penalty[k + a][k + b] += bend[a] * bend[b]

  const inner = (a: number[], b: number[]): number => a.reduce((total, value, k) => total + value * b[k], 0)
  let best = BASIS.map(() => 0)
  let least = Number.POSITIVE_INFINITY
  for (let lambda = 100 * n; lambda > 1e-5 * n; lambda /= 4) {
    const cholesky = new Cholesky().factor(BASIS, (a, b) => gram[a][b] + lambda * penalty[a][b])
    if (cholesky.kept.length < BASIS.length) continue
    const inverse = cholesky.inverse()
    const coefficients = inverse.map((row) => inner(row, moments))
    const df = inverse.reduce((total, row, a) => total + inner(row, gram[a]), 0)
    const residual =
      squares -
      2 * inner(coefficients, moments) +
      inner(
        coefficients,
        gram.map((row) => inner(row, coefficients)),
      )
    const score = residual / Math.max(1e-6, n - df) ** 2
    if (score >= least) continue
    best = coefficients
    least = score
  }
  return at.map(basisAt).map(({ first, values }) => level + inner(values, best.slice(first)))
}
