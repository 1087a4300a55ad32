/** The rules by which a numeric variable is cut into groups for the tests. */
import { BY_MOMENTS, BY_QUARTILES, BY_RANKS, FOR_IMPORTANCE } from '../constants'
import { groupCountFor } from '../ranks'
import { node } from '../table'

@unmanaged
class Rule {
  parts!: i32
  /** The cuts are at multiples of the SD about the mean, and not at quantiles. */
  byMoments!: bool
  /**
   * Values tied at a cut join the side where most of their ranks lie, so a variable and its negation group alike.
   * Otherwise they go below it, as in GUIDE, unless that would leave one group.
   */
  byMidrank!: bool
  /** Up to four values are their own groups. */
  ownValues!: bool
  /** Missing values take the place of one part. */
  missingTakesPart!: bool
}
export const rule = changetype<Rule>(memory.data(offsetof<Rule>()))

export function cutInto(grouping: i32, parts: i32): void {
  rule.parts = parts
  rule.byMoments = grouping === BY_MOMENTS
  rule.byMidrank = grouping === BY_RANKS
  rule.missingTakesPart = grouping === FOR_IMPORTANCE
  rule.ownValues = rule.missingTakesPart || (rule.byMidrank && parts > 2)
}

export function cutForSingles(grouping: i32): void {
  const n = node.size
  if (grouping === BY_RANKS) cutInto(grouping, groupCountFor(n, node.labelCount) as i32)
  else
    cutInto(
      grouping,
      n < (grouping === BY_MOMENTS ? 20 * node.labelCount : grouping === BY_QUARTILES ? 40 : 60) ? 3 : 4,
    )
}

/** If `fine`, variables are cut in three once there are rows enough, which lets a pair see a chessboard. */
export function cutForPairs(grouping: i32, fine: bool): void {
  cutInto(grouping === FOR_IMPORTANCE ? BY_QUARTILES : grouping, fine && node.size >= 45 * node.labelCount ? 3 : 2)
}

const THIRD: f64 = 1 / Math.sqrt(3)

/** The k-th cut by moments, in SDs from the mean. */
export function spreadAt(k: i32): f64 {
  return (2 * k + 2 - rule.parts) * (rule.parts === 3 ? THIRD : 0.75 * THIRD)
}

/** A value is at most the interpolated quantile exactly when it is at most the order statistic just below. */
export function positionOf(count: i32, k: i32, parts: i32): i32 {
  return ((count - 1) * k) / parts
}
