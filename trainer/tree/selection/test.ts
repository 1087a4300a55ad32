/** The test that a contrast asks for, in the node that is loaded into the workspace. */

import { LIMITS } from '../../limits.js'
import { weightedLabelTest } from '../../stats/contingency.js'
import { gather } from '../../stats/order.js'
import type { GroupTest } from '../../stats/score.js'
import type { Contrast } from '../fitter.js'
import type { Variable } from '../variable.js'
import { categoryAt } from '../variable.js'
import type { Workspace } from '../workspace.js'

/** Statistics are on the scale of a χ² with one degree of freedom, and −1 where a variable is constant in the node. */
export class NodeTest {
  readonly byResiduals: boolean
  /** Set where the kernels do not know the test. */
  readonly own: GroupTest | undefined

  constructor(
    readonly workspace: Workspace,
    readonly rows: Int32Array,
    contrast: Contrast,
    labelCount: number,
    weight: Float64Array | undefined,
  ) {
    this.byResiduals = !!(contrast.residuals ?? contrast.tallied?.tally.scored)
    this.own =
      contrast.test ??
      (weight && !this.byResiduals
        ? weightedLabelTest(workspace.buffers.labels, labelCount, gather(weight, rows))
        : undefined)
  }

  /** The statistic for the groups that the workspace holds. */
  ofGroups(groupCount: number, ordered = false): number {
    const { kernels, buffers } = this.workspace
    if (!this.own || groupCount === 0) return kernels.testGroups(groupCount, this.byResiduals)
    return Math.fround(this.own(buffers.groups, groupCount, ordered))
  }

  /** Writes the statistics of `chosen[from..to)` to the workspace's `scores`. */
  ofVariables(variables: Variable[], chosen: number[], from: number, to: number): void {
    const { kernels, buffers } = this.workspace
    let count = 0
    for (let k = from; k < to; k++) {
      const v = chosen[k]
      if (variables[v].flag !== undefined) buffers.scores[v] = this.ofFlagged(variables, v)
      else if (this.own)
        buffers.scores[v] = this.ofGroups(kernels.groupVariable(v), variables[v].kind !== 'categorical')
      else buffers.candidates[count++] = v
    }
    kernels.testVariables(buffers.candidates.byteOffset, count, this.byResiduals)
  }

  /** Each flag among the missing rows is a group of its own. */
  private ofFlagged(variables: Variable[], variable: number): number {
    const { rows } = this
    const { groups } = this.workspace.buffers
    const { values, flag } = variables[variable]
    const flags = categoryAt(variables, flag as number)
    if (this.workspace.kernels.groupVariable(variable) === 0) groups.fill(0, 0, rows.length)
    const numbers = new Map<number, number>()
    for (let i = 0; i < rows.length; i++) {
      const key = Number.isNaN(values[rows[i]]) ? ~flags.codes[rows[i]] : groups[i]
      groups[i] = numbers.get(key) ?? numbers.set(key, Math.min(numbers.size, LIMITS.levels)).get(key) ?? 0
    }
    return numbers.size < 2 ? -1 : this.ofGroups(Math.min(numbers.size, LIMITS.levels + 1))
  }
}
