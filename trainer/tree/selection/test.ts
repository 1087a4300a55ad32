import type { Variable } from '../variable.js'
import type { Cuts } from './cuts.js'

/** A test of the node at hand. Statistics are on the scale of a χ² with one degree of freedom. */
export interface NodeTest {
  /** Of the groups that the grouper holds. */
  ofGroups(groupCount: number): number
  /** Of a variable's groups, or −1 if it is constant in the node. */
  ofVariable(variable: Variable, cuts: Cuts): number
}
