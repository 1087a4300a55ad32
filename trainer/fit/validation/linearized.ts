/**
 * 95% intervals for ratios of sums, by Taylor linearization, as in a survey: groups are independent, and the weights
 * are taken as known. Unlike a bootstrap's, these keep their width where few events, or none, were seen.
 */
import { shareInterval } from '../../../shared/leaves/intervals.js'
import type { Ratio } from '../../families/calibration.js'
import type { Limits } from '../../families/evaluation.js'
import type { Case } from '../../families/measures.js'
import { sum } from '../../stats/order.js'
import { twoSidedCritical } from '../../stats/tails.js'

/** How far each case moves the ratio. */
export function influenceOn({ above, below, value }: Ratio): Float64Array {
  const total = sum(below)
  return above.map((own, i) => (own - value * below[i]) / total)
}

/** The sum of the squared totals of the independent units: groups, and each copy of a row that has no group. */
function squaresByUnit(cases: Case[], terms: ArrayLike<number>): number {
  const groups = new Map<number, number>()
  let squares = 0
  cases.forEach(({ group, count = 1 }, i) => {
    if (group === undefined) squares += (terms[i] * terms[i]) / count
    else groups.set(group, (groups.get(group) ?? 0) + terms[i])
  })
  for (const total of groups.values()) squares += total * total
  return squares
}

/** Kish's effective number of units, among which this mass is shared. */
export const effectiveUnits = (cases: Case[], masses: ArrayLike<number>): number =>
  sum(masses) ** 2 / squaresByUnit(cases, masses)

/** Student's critical value, times the factor that unbiases the variance. Undefined for one unit. */
function criticalFor(cases: Case[]): number | undefined {
  const units = new Set(cases.flatMap(({ group }) => group ?? [])).size
  const df = cases.reduce((total, { group, count = 1 }) => total + (group === undefined ? count : 0), units) - 1
  return df < 1 ? undefined : Math.sqrt(1 + 1 / df) * twoSidedCritical(0.05, Math.min(df, 1e6))
}

export function waldLimits(cases: Case[], value: number, influence: ArrayLike<number>): Limits | undefined {
  const half = Number(criticalFor(cases)) * Math.sqrt(squaresByUnit(cases, influence))
  return Number.isFinite(half + value) ? [value - half, value + half] : undefined
}

/** Wilson's limits for a share, with the number of independent rows that would give its variance. */
export function shareLimits(cases: Case[], share: Ratio): Limits | undefined {
  const [p, z] = [share.value, criticalFor(cases)]
  if (z === undefined || !Number.isFinite(p)) return undefined
  const [spread, variance] = [p * (1 - p), squaresByUnit(cases, influenceOn(share))]
  const n = spread > 1e-12 && variance > 1e-20 ? spread / variance : effectiveUnits(cases, share.below)
  const { lower, upper } = shareInterval(p * n, n, z)
  return [lower, upper]
}

/** The limits that are known, by name. */
export const knownLimits = <K extends string>(all: Record<K, Limits | undefined>): Partial<Record<K, Limits>> =>
  Object.fromEntries(Object.entries(all).filter(([, limits]) => limits)) as Partial<Record<K, Limits>>
