/** The search for a tally's split, which the kernels do. */
import { MOST_SUBSET_LEVELS } from '../kernels/constants.js'
import type { GrowthRules } from './rules.js'
import { midpoint } from './search.js'
import type { Candidate } from './shortlist.js'
import type { Tallied, Tally } from './tally.js'
import type { Variable } from './variable.js'
import { type Workspace, workspaceOf } from './workspace.js'

/** The kernels try every cut, count events without weights, and cannot order levels by more than two classes. */
export function kernelsCanSearch(tally: Tally, { kind, size }: Variable, rules: GrowthRules): boolean {
  if (rules.arms || rules.randomMissing || (rules.splitPoints ?? rules.splitFraction) !== undefined) return false
  if (tally.kind === 'rates') return !(tally.weight && tally.leastEvents > 0)
  return tally.kind === 'means' || tally.factors.length <= 2 || kind !== 'categorical' || size < MOST_SUBSET_LEVELS
}

export function foundSplit({ found, buffers }: Workspace, { kind }: Variable): Candidate {
  const cut =
    kind === 'categorical'
      ? Array.from(buffers.levels.subarray(0, found[4]))
      : Number.isNaN(found[2])
        ? null
        : midpoint(found[1], found[2])
  return { cost: found[0], cut, missingLeft: found[3] === 1 }
}

/** The cheapest split that leaves `minNode` rows on each side, if there is one. */
export function searchTallied(
  variables: Variable[],
  variable: number,
  rows: Int32Array,
  tallied: Tallied,
  minNode: number,
): Candidate | undefined {
  const workspace = workspaceOf(variables)
  workspace.weigh(rows, tallied)
  return workspace.kernels.search(variable, minNode) ? foundSplit(workspace, variables[variable]) : undefined
}

/** Gives the cost of a cut on a pair's first variable, when each side is then split on the second. */
export function talliedCostAhead(
  variables: Variable[],
  [first, second]: number[],
  rows: Int32Array,
  tallied: Tallied,
  minNode: number,
): (candidate: Candidate) => number {
  const workspace = workspaceOf(variables)
  const { kernels, buffers } = workspace
  workspace.weigh(rows, tallied)
  kernels.lookAhead(first, second)
  return ({ cut, missingLeft }) => {
    if (!Array.isArray(cut)) return kernels.costAhead(cut ?? Number.POSITIVE_INFINITY, 0, missingLeft, minNode)
    buffers.levels.set(cut)
    return kernels.costAhead(0, cut.length, missingLeft, minNode)
  }
}
