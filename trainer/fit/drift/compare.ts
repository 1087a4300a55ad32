/** Two samples counted into the same bins: whether they differ by more than chance, and by how much. */
import type { Comparison } from '../../../shared/drift.js'
import { sum } from '../../stats/order.js'
import { logChiSquareTail, twoSidedP } from '../../stats/tails.js'

export interface Binned {
  /** The last is of missing values. */
  shares: number[]
  /** The effective number. */
  rows: number
}

function normalized({ shares, rows }: Binned): Binned {
  const total = sum(shares)
  return { shares: shares.map((share) => share / (total || 1)), rows: rows * total }
}

const present = ({ shares, rows }: Binned): Binned => normalized({ shares: shares.slice(0, -1), rows })

const presence = ({ shares, rows }: Binned): Binned => ({
  shares: [sum(shares.slice(0, -1)), shares[shares.length - 1]],
  rows,
})

const pooled = (one: Binned, other: Binned): number[] =>
  one.shares.map((share, k) => (one.rows * share + other.rows * other.shares[k]) / (one.rows + other.rows))

/** The likelihood-ratio test, which holds up better than Pearson's when one sample is far the larger. */
function homogeneityP(one: Binned, other: Binned): number {
  const both = pooled(one, other)
  const part = ({ shares, rows }: Binned): number =>
    2 * rows * sum(shares.map((share, k) => (share > 0 ? share * Math.log(share / both[k]) : 0)))
  const df = both.filter((share) => share > 0).length - 1
  return df > 0 ? Math.exp(logChiSquareTail(part(one) + part(other), df)) : 1
}

/** Wilcoxon's test, with the rows of one bin tied. Its size is the shift in mean rank, over the ranks' deviation. */
function rankShift(one: Binned, other: Binned): Comparison {
  const both = pooled(one, other)
  const ranks = both.map((share, k) => sum(both.slice(0, k)) + share / 2 - 0.5)
  const sd = Math.sqrt(sum(ranks.map((rank, k) => both[k] * rank ** 2)))
  if (!(sd > 1e-9)) return { p: 1, size: 0 }
  const size = Math.abs(sum(ranks.map((rank, k) => rank * (other.shares[k] - one.shares[k])))) / sd
  return { p: twoSidedP(size / Math.sqrt(1 / one.rows + 1 / other.rows), Infinity), size }
}

/**
 * Twice the angle between the square roots of the shares, less what noise adds to it. For two bins this is Cohen's h,
 * and for a small shift of a normal distribution it is about that shift in standard deviations.
 */
function distance(one: Binned, other: Binned): number {
  const overlap = sum(one.shares.map((share, k) => Math.sqrt(share * other.shares[k])))
  const df = pooled(one, other).filter((share) => share > 0).length - 1
  return Math.sqrt(Math.max(0, (2 * Math.acos(Math.min(1, overlap))) ** 2 - df * (1 / one.rows + 1 / other.rows)))
}

/**
 * Tests the missing rate, the shares of the other bins, and if those are `ordered` a shift along them. The p-value
 * allows for making several tests. Where a value is `optional`, its absence means nothing.
 */
export function compareBins(before: Binned, after: Binned, { ordered = true, optional = false } = {}): Comparison {
  const [one, other] = [before, after].map(present)
  const tests: Comparison[] = []
  const test = (a: Binned, b: Binned): Comparison => ({ p: homogeneityP(a, b), size: distance(a, b) })
  if (!optional) tests.push(test(normalized(presence(before)), normalized(presence(after))))
  if (one.rows > 0 && other.rows > 0) tests.push(test(one, other), ...(ordered ? [rankShift(one, other)] : []))
  const p = Math.min(1, ...tests.map((own) => own.p * tests.length))
  // A test that noise could explain says nothing of the size of a change that another test has found.
  const telling = tests.filter((own) => own.p <= Math.max(0.001, p))
  return { p, size: Math.max(0, ...telling.map(({ size }) => size)) }
}

export function compareMeans(
  before: { mean: number; sd: number; rows: number },
  after: { mean: number; rows: number },
): Comparison {
  const size = before.sd > 0 ? Math.abs(after.mean - before.mean) / before.sd : 0
  return { p: twoSidedP(size / Math.sqrt(1 / before.rows + 1 / after.rows), Infinity), size }
}
