/** The score test of a node's residuals against groups. */
import { type Residuals, scoreOfSums, writeTerms } from '../../stats/score.js'
import { BINS, type Variable } from '../variable.js'
import type { Cuts } from './cuts.js'
import type { Cutter } from './cutter.js'
import { type Grouper, suitsBins } from './groups.js'
import type { NodeTest } from './test.js'

export interface ResidualTest extends NodeTest {
  /** Takes up the node that the grouper has loaded. */
  load(rows: Int32Array, residuals: Residuals, weight: Float64Array | undefined): void
}

export function createResidualTest(capacity: number, cutter: Cutter, grouper: Grouper): ResidualTest {
  const { binSizes, groupOfBin, cutBins } = cutter
  const { rows, groups, assign, assignExactly } = grouper
  const terms = new Float64Array(3 * capacity)
  const byBin = new Float64Array(3 * (BINS + 1))
  const byGroup = new Float64Array(3 * capacity)
  /** Where rows are alike, the second and third sums follow from their number. */
  const node = { size: 0, alike: false, variance: 0 }
  const centered = new Float64Array(capacity)

  function load(source: Int32Array, residuals: Residuals, weight: Float64Array | undefined): void {
    node.size = source.length
    node.alike = !weight && !residuals.expected
    if (node.alike) loadAlike(source, residuals.values)
    else writeTerms(source, residuals, weight, terms)
  }

  /** What `writeTerms` gives, in a third of the memory. */
  function loadAlike(source: Int32Array, values: Float64Array): void {
    const n = source.length
    let [total, size, squares] = [0, 0, 0]
    for (let i = 0; i < n; i++) {
      centered[i] = values[source[i]]
      total += centered[i]
      size += centered[i] * centered[i]
    }
    for (let i = 0, center = total / n; i < n; i++) {
      centered[i] -= center
      squares += centered[i] * centered[i]
    }
    node.variance = squares > 1e-20 * size ? squares / n : 0
  }

  function ofGroups(groupCount: number): number {
    for (let at = 3 * groupCount - 1; at >= 0; at--) byGroup[at] = 0
    const { size, alike, variance } = node
    for (let i = 0; i < size; i++) {
      const at = 3 * groups[i]
      byGroup[at] += alike ? centered[i] : terms[3 * i]
      byGroup[at + 1] += alike ? 1 : terms[3 * i + 1]
      byGroup[at + 2] += alike ? variance : terms[3 * i + 2]
    }
    return scoreOfSums(byGroup, groupCount)
  }

  function sumBins(bins: Uint8Array): void {
    for (let i = 0, n = node.size; i < n; i++) {
      const bin = bins[rows[i]]
      binSizes[bin]++
      byBin[3 * bin] += terms[3 * i]
      byBin[3 * bin + 1] += terms[3 * i + 1]
      byBin[3 * bin + 2] += terms[3 * i + 2]
    }
  }

  function sumBinsAlike(bins: Uint8Array, binCount: number): void {
    for (let i = 0, n = node.size; i < n; i++) {
      const bin = bins[rows[i]]
      binSizes[bin]++
      byBin[3 * bin] += centered[i]
    }
    for (let bin = 0; bin <= binCount; bin++) {
      byBin[3 * bin + 1] = binSizes[bin]
      byBin[3 * bin + 2] = binSizes[bin] * node.variance
    }
  }

  function ofVariable(variable: Variable, rule: Cuts): number {
    const { binCount } = variable
    if (!suitsBins(variable, rule, node.size, 5)) return orConstant(assign(variable, rule))
    for (let bin = 0; bin <= binCount; bin++)
      byBin[3 * bin] = byBin[3 * bin + 1] = byBin[3 * bin + 2] = binSizes[bin] = 0
    if (node.alike) sumBinsAlike(variable.bins as Uint8Array, binCount)
    else sumBins(variable.bins as Uint8Array)
    const groupCount = cutBins(variable, node.size, rule)
    if (groupCount <= 0) return orConstant(groupCount && assignExactly(variable, rule))
    for (let at = 3 * groupCount - 1; at >= 0; at--) byGroup[at] = 0
    for (let bin = 0; bin <= binCount; bin++) {
      if (binSizes[bin] === 0) continue
      for (let k = 0, at = 3 * groupOfBin[bin]; k < 3; k++) byGroup[at + k] += byBin[3 * bin + k]
    }
    return scoreOfSums(byGroup, groupCount)
  }

  const orConstant = (groupCount: number): number => (groupCount === 0 ? -1 : ofGroups(groupCount))

  return { load, ofGroups, ofVariable }
}
