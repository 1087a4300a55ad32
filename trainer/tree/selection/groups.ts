/** Rows divided into a few groups by one variable, as the tests divide them. Missing is always a group of its own. */
import { BY_MOMENTS, BY_QUARTILES, BY_RANKS, FOR_IMPORTANCE } from '../../kernels/constants.js'
import type { GrowthRules } from '../rules.js'
import type { Variable } from '../variable.js'
import { workspaceOf } from '../workspace.js'

export const GROUPINGS: Record<GrowthRules['grouping'], number> = {
  ranks: BY_RANKS,
  moments: BY_MOMENTS,
  quartiles: BY_QUARTILES,
  importance: FOR_IMPORTANCE,
}

export interface Grouped {
  /** A bound on the number of groups, or 0 if the variable is constant in the rows. */
  count: number
  /** By position. */
  groups: Int32Array
}

export function groupRows(
  variables: Variable[],
  variable: number,
  rows: Int32Array,
  grouping: GrowthRules['grouping'],
  parts: number,
): Grouped {
  const { kernels, buffers } = workspaceOf(variables).load(rows)
  kernels.cutInto(GROUPINGS[grouping], parts)
  return { count: kernels.groupVariable(variable), groups: buffers.groups.slice(0, rows.length) }
}
