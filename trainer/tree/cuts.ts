/** Where a numeric variable is cut into groups for the χ² tests: the rules of Loh (2002, 2009) and Loh and Zhou (2021). */
import type { GrowthRules } from './family.js'

export interface Cuts {
  /** Multiples of the SD about the mean. Without them, the cuts are at the quantiles of `parts` equal parts. */
  spreads: number[] | undefined
  parts: number
  /** For importance: up to four values are their own groups, and missing values take the place of one part. */
  ownValues: boolean
}

export const byQuantiles = (parts: number, ownValues = false): Cuts => ({ spreads: undefined, parts, ownValues })

const THIRD = 1 / Math.sqrt(3)
const BY_MOMENTS = [[0], [-THIRD, THIRD], [-1.5 * THIRD, 0, 1.5 * THIRD]].map(
  (spreads): Cuts => ({ spreads, parts: 0, ownValues: false }),
)

export function mainCuts(grouping: GrowthRules['grouping'], n: number, labelCount: number): Cuts {
  if (grouping === 'moments') return BY_MOMENTS[n >= 20 * labelCount ? 2 : 1]
  return grouping === 'quartiles' ? byQuantiles(n < 40 ? 3 : 4) : byQuantiles(n < 60 ? 3 : 4, true)
}

export function pairCuts(grouping: GrowthRules['grouping'], n: number, labelCount: number): Cuts {
  return grouping === 'moments' ? BY_MOMENTS[n < 45 * labelCount ? 0 : 1] : byQuantiles(2)
}
