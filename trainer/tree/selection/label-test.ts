/** Pearson's χ² of a node's labels against groups, every row counting once. */
import { scoreFromRatio, tableScore } from '../../stats/contingency.js'
import { BINS, type Variable } from '../variable.js'
import type { Cuts } from './cuts.js'
import type { Cutter } from './cutter.js'
import { type Grouper, suitsBins } from './groups.js'
import type { NodeTest } from './test.js'

export interface LabelTest extends NodeTest {
  /** By position in the node, renumbered to those present. */
  readonly labels: Int32Array
  /** Takes up the node that the grouper has loaded, and returns how many labels occur in it. */
  load(n: number, byRow: Int32Array): number
}

export function createLabelTest(capacity: number, cutter: Cutter, grouper: Grouper): LabelTest {
  const { binSizes, groupOfBin, cutBins } = cutter
  const { rows, groups, assign, assignExactly } = grouper
  const labels = new Int32Array(capacity)
  /** One more than each label's new number; all zero between calls. */
  const renumbered = new Int32Array(capacity)
  const original = new Int32Array(capacity)
  const inverseTotals = new Float64Array(capacity)
  const byBin = new Int32Array(capacity)
  const byGroup = new Int32Array(capacity)
  const node = { size: 0, labelCount: 0 }

  function load(n: number, byRow: Int32Array): number {
    let present = 0
    for (let i = 0; i < n; i++) {
      const label = byRow[rows[i]]
      if (renumbered[label] === 0) {
        inverseTotals[present] = 0
        original[present] = label
        renumbered[label] = ++present
      }
      labels[i] = renumbered[label] - 1
      inverseTotals[labels[i]]++
    }
    for (let j = 0; j < present; j++) {
      renumbered[original[j]] = 0
      inverseTotals[j] = 1 / inverseTotals[j]
    }
    node.size = n
    node.labelCount = present
    return present
  }

  function scoreTable(groupCount: number): number {
    const { labelCount } = node
    let ratio = 0
    let filled = 0
    for (let group = 0, at = 0; group < groupCount; group++) {
      let total = 0
      let squares = 0
      for (let j = 0; j < labelCount; j++, at++) {
        total += byGroup[at]
        squares += byGroup[at] * inverseTotals[j] * byGroup[at]
      }
      if (total === 0) continue
      filled++
      ratio += squares / total
    }
    return scoreFromRatio(ratio, node.size, filled, labelCount)
  }

  function ofGroups(groupCount: number): number {
    const { size: n, labelCount } = node
    if (groupCount * labelCount > capacity) {
      const large = new Int32Array(groupCount * labelCount)
      for (let i = 0; i < n; i++) large[groups[i] * labelCount + labels[i]]++
      return tableScore(large, groupCount, labelCount)
    }
    for (let cell = groupCount * labelCount - 1; cell >= 0; cell--) byGroup[cell] = 0
    for (let i = 0; i < n; i++) byGroup[groups[i] * labelCount + labels[i]]++
    return scoreTable(groupCount)
  }

  function countBins(bins: Uint8Array, binCount: number): void {
    const { size: n, labelCount } = node
    for (let cell = (binCount + 1) * labelCount - 1; cell >= 0; cell--) byBin[cell] = 0
    for (let i = 0; i < n; i++) byBin[(Math.imul(bins[rows[i]], labelCount) + labels[i]) | 0]++
    for (let bin = 0, at = 0; bin <= binCount; bin++) {
      let total = 0
      for (let j = 0; j < labelCount; j++) total += byBin[at++]
      binSizes[bin] = total
    }
  }

  function ofVariable(variable: Variable, rule: Cuts): number {
    const { size: n, labelCount } = node
    const { binCount } = variable
    if (!suitsBins(variable, rule, n, 2 * labelCount) || (BINS + 1) * labelCount > capacity)
      return orConstant(assign(variable, rule))
    countBins(variable.bins as Uint8Array, binCount)
    const groupCount = cutBins(variable, n, rule)
    if (groupCount <= 0) return orConstant(groupCount && assignExactly(variable, rule))
    for (let cell = groupCount * labelCount - 1; cell >= 0; cell--) byGroup[cell] = 0
    for (let bin = 0; bin <= binCount; bin++) {
      if (binSizes[bin] === 0) continue
      for (let j = 0, at = groupOfBin[bin] * labelCount; j < labelCount; j++)
        byGroup[at + j] += byBin[bin * labelCount + j]
    }
    return scoreTable(groupCount)
  }

  const orConstant = (groupCount: number): number => (groupCount === 0 ? -1 : ofGroups(groupCount))

  return { labels, load, ofGroups, ofVariable }
}
