/**
 * The score test that residuals are level across groups. A row gives three terms: w·r, w·e and w²·v, for its weight w,
 * its residual r, the amount e by which r would move with the node's parameter, and its variance v.
 */
import { cochran } from '../kernels/one-degree.js'

/** Arrays are indexed by row. */
export interface Residuals {
  /** NaN leaves a row out. */
  values: Float64Array
  /** For counts, the fitted means. Without them, all rows are alike. */
  expected?: Float64Array
  /** Up to a common factor; by default, as `expected`. */
  variances?: Float64Array
}

/** `ordered` says that the groups are ranges of a number, in order, and then the missing values. */
export type GroupTest = (groups: Int32Array, groupCount: number, ordered?: boolean) => number

/** Halfway between a residual and its sign: it sees a change of size, yet a long tail does not drown the rest. */
export const signedRoot = (residual: number): number => Math.sign(residual) * Math.sqrt(Math.abs(residual))

/** Writes each position's three terms, centred, with the variances scaled by the rows' own dispersion. */
function writeTerms(
  rows: Int32Array,
  { values, expected, variances = expected }: Residuals,
  weight: Float64Array | undefined,
  terms: Float64Array,
): void {
  const n = rows.length
  let total = 0
  let mass = 0
  let variance = 0
  let size = 0
  for (let i = 0; i < n; i++) {
    const row = rows[i]
    const w = Number.isNaN(values[row]) ? 0 : weight ? weight[row] : 1
    total += terms[3 * i] = w && w * values[row]
    mass += terms[3 * i + 1] = expected ? w * expected[row] : w
    variance += terms[3 * i + 2] = variances ? w * w * variances[row] : w * w
    size += terms[3 * i] * terms[3 * i]
  }
  const center = total / mass
  let squares = 0
  for (let i = 0; i < n; i++) {
    terms[3 * i] -= center * terms[3 * i + 1]
    squares += terms[3 * i] * terms[3 * i]
  }
  // Equal residuals leave only rounding error, which is nothing to test.
  const dispersion = squares > 1e-20 * size ? squares / variance : 0
  for (let i = 0; i < n; i++) terms[3 * i + 2] *= dispersion
}

/** Cochran's Q of the groups' summed terms, on the one-degree scale. With no weights it is Σ (O − E)² / V. */
function scoreOfSums(sums: Float64Array, groupCount: number): number {
  let squares = 0
  let pooled = 0
  let precision = 0
  let filled = 0
  for (let at = 0; at < 3 * groupCount; at += 3) {
    const variance = sums[at + 2]
    if (!(variance > 0)) continue
    filled++
    squares += (sums[at] * sums[at]) / variance
    pooled += (sums[at] * sums[at + 1]) / variance
    precision += (sums[at + 1] * sums[at + 1]) / variance
  }
  return cochran(squares, pooled, precision, filled)
}

/** The test for groups of `rows`. On labels of 0 and 1 without weights, it is Pearson's χ². */
export function scoreTest(rows: Int32Array, residuals: Residuals, weight: Float64Array | undefined): GroupTest {
  const terms = new Float64Array(3 * rows.length)
  writeTerms(rows, residuals, weight, terms)
  return (groups, groupCount) => {
    const sums = new Float64Array(3 * groupCount)
    for (let i = 0; i < rows.length; i++) {
      const at = 3 * groups[i]
      sums[at] += terms[3 * i]
      sums[at + 1] += terms[3 * i + 1]
      sums[at + 2] += terms[3 * i + 2]
    }
    return scoreOfSums(sums, groupCount)
  }
}

export const summedTest =
  (tests: GroupTest[], factors?: number[]): GroupTest =>
  (groups, groupCount) =>
    tests.reduce((total, test, k) => total + (factors?.[k] ?? 1) * test(groups, groupCount), 0)
