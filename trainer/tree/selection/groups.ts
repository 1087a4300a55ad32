/** Divides a node's rows into a few groups by one variable. Missing is always a group of its own. */
import { LIMITS } from '../../limits.js'
import type { Variable } from '../variable.js'
import type { Cuts } from './cuts.js'
import { type Cutter, MISSING } from './cutter.js'

export interface Grouper {
  /** By position in the node: its rows, and their groups after `assign`. */
  readonly rows: Int32Array
  readonly groups: Int32Array
  load(rows: Int32Array): void
  /** Fills `groups` and returns a bound on their number, or 0 if the variable is constant in the node. */
  assign(variable: Variable, cuts: Cuts): number
  /** The same by the variable's values, and never its bins. */
  assignExactly(variable: Variable, cuts: Cuts): number
  /** The same for the cutter's keys. */
  assignKeys(cuts: Cuts): number
}

/** Whether a pass over the bins, with `width` sums in each, is sound for this rule and cheaper than one over the values. */
export const suitsBins = (
  { kind, bins, binCount, distinct }: Variable,
  rule: Cuts,
  n: number,
  width: number,
): boolean =>
  bins !== undefined &&
  (kind === 'categorical' || distinct !== undefined || rule.byMidrank) &&
  binCount * width <= 6 * n

export function createGrouper(capacity: number, cutter: Cutter): Grouper {
  const { keys, binSizes, groupOfBin, cutKeys, groupOf, cutBins } = cutter
  const rows = new Int32Array(capacity)
  const groups = new Int32Array(capacity)
  /** One more than each level's group; all zero between calls. */
  const groupOfLevel = new Int32Array(LIMITS.levels + 1)
  const levelOfGroup = new Int32Array(LIMITS.levels + 1)
  const node = { size: 0 }

  function load(source: Int32Array): void {
    node.size = source.length
    rows.set(source)
  }

  /** Numbers the levels in order of appearance, so that absent ones cost nothing. */
  function assignLevels({ codes }: Variable): number {
    let count = 0
    for (let i = 0, n = node.size; i < n; i++) {
      const level = codes[rows[i]]
      if (groupOfLevel[level] === 0) {
        levelOfGroup[count] = level
        groupOfLevel[level] = ++count
      }
      groups[i] = groupOfLevel[level] - 1
    }
    for (let group = 0; group < count; group++) groupOfLevel[levelOfGroup[group]] = 0
    return count > 1 ? count : 0
  }

  function assignKeys(rule: Cuts): number {
    const n = node.size
    if (!cutKeys(n, rule)) return 0
    for (let i = 0; i < n; i++) groups[i] = groupOf(keys[i])
    return MISSING + 1
  }

  function assignExactly(variable: Variable, rule: Cuts): number {
    if (variable.kind === 'categorical') return assignLevels(variable)
    const { values } = variable
    for (let i = 0, n = node.size; i < n; i++) keys[i] = values[rows[i]]
    return assignKeys(rule)
  }

  function assign(variable: Variable, rule: Cuts): number {
    const n = node.size
    if (variable.kind === 'categorical' || !suitsBins(variable, rule, n, 3)) return assignExactly(variable, rule)
    const bins = variable.bins as Uint8Array
    for (let bin = variable.binCount; bin >= 0; bin--) binSizes[bin] = 0
    for (let i = 0; i < n; i++) {
      groups[i] = bins[rows[i]]
      binSizes[groups[i]]++
    }
    const groupCount = cutBins(variable, n, rule)
    if (groupCount < 0) return assignExactly(variable, rule)
    for (let i = 0; i < n; i++) groups[i] = groupOfBin[groups[i]]
    return groupCount
  }

  return { rows, groups, load, assign, assignExactly, assignKeys }
}
