/** Tail probabilities in log space, where the huge statistics of large nodes do not underflow. */

/** A perfect fit has an infinite statistic, which counts as this. */
const LARGEST_STATISTIC = 1e290

/** Stirling's series, after shifting the argument up to where it is accurate. */
function logGamma(x: number): number {
  let product = 1
  let z = x
  for (; z < 15; z++) product *= z
  const r = 1 / (z * z)
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / z
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product)
}

/** b0 + a1/(b1 + a2/(b2 + ...)) by Lentz's method. */
function continuedFraction(b0: number, term: (k: number) => [number, number]): number {
  const tiny = 1e-300
  let value = b0 || tiny
  let c = value
  let d = 0
  for (let k = 1; k < 20_000; k++) {
    const [a, b] = term(k)
    d = 1 / (b + a * d || tiny)
    c = b + a / c || tiny
    value *= c * d
    if (Math.abs(c * d - 1) < 1e-15) break
  }
  return value
}

export function logChiSquareTail(statistic: number, df: number): number {
  if (!(statistic > 0)) return 0
  const a = df / 2
  const x = Math.min(statistic, LARGEST_STATISTIC) / 2
  const logFront = a * Math.log(x) - x - logGamma(a)
  if (x > a + 1) return logFront - Math.log(continuedFraction(x + 1 - a, (k) => [k * (a - k), x + 2 * k + 1 - a]))
  let sum = 1 / a
  for (let k = 1, term = sum; term > sum * 1e-17; k++) {
    term *= x / (a + k)
    sum += term
  }
  return Math.log1p(-Math.exp(logFront) * sum)
}

/** The log of the regularised incomplete beta function; `y` is 1 − x, given apart to keep its digits. */
function logBeta(x: number, y: number, a: number, b: number): number {
  if (x > (a + 1) / (a + b + 2)) return Math.log1p(-Math.exp(logBeta(y, x, b, a)))
  const fraction = continuedFraction(1, (k) => {
    const m = k >> 1
    const numerator = k % 2 === 1 ? -(a + m) * (a + b + m) : m * (b - m)
    return [(numerator * x) / ((a + k - 1) * (a + k)), 1]
  })
  return a * Math.log(x) + b * Math.log(y) - logGamma(a) - logGamma(b) + logGamma(a + b) - Math.log(a * fraction)
}

export function logFTail(statistic: number, df1: number, df2: number): number {
  if (!(statistic > 0)) return 0
  const scaled = df1 * Math.min(statistic, LARGEST_STATISTIC)
  return logBeta(df2 / (df2 + scaled), scaled / (df2 + scaled), df2 / 2, df1 / 2)
}

/**
 * The tail of a sum of squares of normals, whose covariance is estimated on `df` degrees of freedom. Box's scaled F
 * matches two moments, and is too light far out; Pearson's shifted one matches three, and takes over there.
 */
export function logWeightedSquaresTail(statistic: number, covariance: number[][], df: number): number {
  let [first, second, third] = [0, 0, 0]
  covariance.forEach((row, a) => {
    first += row[a]
  })
  if (!(first > 0)) return Number.NEGATIVE_INFINITY
  const shares = covariance.map((row) => row.map((value) => value / first))
  for (const row of shares) {
    for (let b = 0; b < row.length; b++) {
      second += row[b] * row[b]
      for (let c = 0; c < row.length; c++) third += row[b] * shares[b][c] * row[c]
    }
  }
  const ratio = statistic / first
  const scaled = logFTail(ratio, 1 / second, df)
  if (ratio <= 1) return scaled
  const shape = second ** 3 / third ** 2
  return Math.max(scaled, logFTail(1 + (ratio - 1) / Math.sqrt(shape * second), shape, df))
}

/** Two-sided p-value of a t statistic; of a z statistic when `df` is infinite. */
export function twoSidedP(t: number, df: number): number {
  return Math.exp(Number.isFinite(df) ? logFTail(t * t, 1, df) : logChiSquareTail(t * t, 1))
}

/** Where a falling log tail reaches `logP`: by false position, halving the weight of an end that stays (the Illinois rule). */
function invert(logTail: (x: number) => number, logP: number): number {
  if (logP >= 0) return 0
  let [low, above] = [0, -logP]
  let [high, below] = [1, logTail(1) - logP]
  while (below > 0 && high < 1e280) [low, above, high, below] = [high, below, 2 * high, logTail(2 * high) - logP]
  for (let k = 0, lastSide = 0; k < 100 && high - low > 1e-11 * high; k++) {
    const secant = low + ((high - low) * above) / (above - below)
    const x = secant > low && secant < high ? secant : (low + high) / 2
    const gap = logTail(x) - logP
    if (Math.abs(gap) <= -1e-13 * logP) return x
    const side = Math.sign(gap)
    if (side > 0) [low, above, below] = [x, gap, side === lastSide ? below / 2 : below]
    else [high, below, above] = [x, gap, side === lastSide ? above / 2 : above]
    lastSide = side
  }
  return (low + high) / 2
}

export const chiSquareCritical = (logP: number, df: number): number => invert((x) => logChiSquareTail(x, df), logP)

/** The χ² on one degree of freedom that has this log p-value, which is the scale that tests are compared on. */
export const oneDegreeScore = (logP: number): number => (logP < 0 ? Math.min(1e30, chiSquareCritical(logP, 1)) : 0)

export const twoSidedCritical = (alpha: number, df: number): number =>
  invert((t) => Math.log(twoSidedP(t, df)), Math.log(alpha))
