/** The rules by which a numeric variable is cut into groups for the tests. */
import type { GrowthRules } from '../family.js'

export interface Cuts {
  /** Multiples of the SD about the mean. Without them, the cuts are at the quantiles of `parts` equal parts. */
  spreads: number[] | undefined
  parts: number
  /**
   * Values tied at a cut join the side where most of their ranks lie, so a variable and its negation group alike.
   * Otherwise they go below it, as in GUIDE, unless that would leave one group.
   */
  byMidrank: boolean
  /** Up to four values are their own groups. */
  ownValues: boolean
  /** Missing values take the place of one part. */
  missingTakesPart: boolean
}

const PLAIN: Cuts = { spreads: undefined, parts: 4, byMidrank: false, ownValues: false, missingTakesPart: false }
const forEachCount = (rule: Partial<Cuts>): Cuts[] =>
  Array.from({ length: 9 }, (_, parts) => ({ ...PLAIN, ...rule, parts }))

/** Each list is indexed by the number of parts. */
export const BY_RANKS = forEachCount({ byMidrank: true, ownValues: true })
const BY_HALVES: Cuts = { ...PLAIN, parts: 2, byMidrank: true }
/** Loh (2002). */
const BY_QUANTILES = forEachCount({})
/** Loh and Zhou (2021). */
export const FOR_IMPORTANCE = forEachCount({ ownValues: true, missingTakesPart: true })

/** Loh (2009). */
const THIRD = 1 / Math.sqrt(3)
const BY_MOMENTS = [[], [], [0], [-THIRD, THIRD], [-1.5 * THIRD, 0, 1.5 * THIRD]].map(
  (spreads, parts): Cuts => ({ ...PLAIN, spreads, parts }),
)

export function mainCuts(grouping: GrowthRules['grouping'], n: number, labelCount: number): Cuts {
  switch (grouping) {
    case 'ranks':
      return BY_RANKS[n < 40 ? 3 : n < 200 * labelCount ? 4 : 8]
    case 'moments':
      return BY_MOMENTS[n < 20 * labelCount ? 3 : 4]
    case 'quartiles':
      return BY_QUANTILES[n < 40 ? 3 : 4]
    case 'importance':
      return FOR_IMPORTANCE[n < 60 ? 3 : 4]
  }
}

/** Classes are cut in three once there are rows enough, which lets a pair see a chessboard. */
export function pairCuts({ grouping, finePairs }: GrowthRules, n: number, labelCount: number): Cuts {
  const parts = finePairs && n >= 45 * labelCount ? 3 : 2
  if (grouping === 'ranks') return parts === 2 ? BY_HALVES : BY_RANKS[3]
  return (grouping === 'moments' ? BY_MOMENTS : BY_QUANTILES)[parts]
}
