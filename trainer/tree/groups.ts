/** Divides a node's rows into a few groups by one variable, for the χ² tests. Missing is always a group of its own. */
import { tableScore } from '../stats/contingency.js'
import { select } from '../stats/order.js'
import type { GrowthRules } from './family.js'
import type { Variable } from './variable.js'

/** Cuts at sample quantiles, at multiples of the SD about the mean, or between the values themselves. */
export type Cuts = { parts: number; ownValues?: boolean } | { spreads: number[] }

const THIRD = 1 / Math.sqrt(3)
const BY_MOMENTS = [{ spreads: [0] }, { spreads: [-THIRD, THIRD] }, { spreads: [-1.5 * THIRD, 0, 1.5 * THIRD] }]
const BY_QUANTILES = [{ parts: 2 }, { parts: 3 }, { parts: 4 }]

/** The rules of Loh (2002, 2009) and of Loh and Zhou (2021), for a variable alone. */
export function mainCuts(grouping: GrowthRules['grouping'], n: number, labelCount: number): Cuts {
  if (grouping === 'moments') return BY_MOMENTS[n >= 20 * labelCount ? 2 : 1]
  return grouping === 'quartiles' ? BY_QUANTILES[n < 40 ? 1 : 2] : { parts: n < 60 ? 3 : 4, ownValues: true }
}

export function pairCuts(grouping: GrowthRules['grouping'], n: number, labelCount: number): Cuts {
  return grouping === 'moments' ? BY_MOMENTS[n < 45 * labelCount ? 0 : 1] : BY_QUANTILES[0]
}

/** Keeps a value that equals a cut on its lower side, however the mean was rounded. */
const NUDGE = 1e-9
const NO_CUT = Number.POSITIVE_INFINITY
/** Numeric groups are 0 to 3, and this for missing. */
const MISSING = 4
export const NUMERIC_GROUPS = 5

export class Grouper {
  /** The group of the node's i-th row, after `assign`. */
  readonly groups: Int32Array
  private readonly keys: Float64Array
  private readonly spare: Float64Array
  private readonly cuts = new Float64Array(3)
  private counts = new Int32Array(256)
  private table = new Int32Array(256)
  private slots = new Int32Array(0)

  constructor(capacity: number) {
    this.groups = new Int32Array(capacity)
    this.keys = new Float64Array(capacity)
    this.spare = new Float64Array(capacity)
  }

  /** Fills `groups` and returns a bound on their number, or 0 if the variable is constant in the node. */
  assign(variable: Variable, rows: Int32Array, cuts: Cuts): number {
    if (variable.kind === 'categorical') return this.assignLevels(variable, rows)
    const { keys } = this
    const { values } = variable
    const n = rows.length
    for (let i = 0; i < n; i++) keys[i] = values[rows[i]]
    return this.assignValues(keys, n, cuts)
  }

  assignValues(keys: Float64Array, n: number, rule: Cuts): number {
    if (!('spreads' in rule ? this.momentCuts(keys, n, rule.spreads) : this.quantileCuts(keys, n, rule))) return 0
    const { groups } = this
    const a = this.cuts[0]
    const b = this.cuts[1]
    const c = this.cuts[2]
    for (let i = 0; i < n; i++) {
      const key = keys[i]
      groups[i] = Number.isNaN(key) ? MISSING : +(key > a) + +(key > b) + +(key > c)
    }
    return NUMERIC_GROUPS
  }

  /** The χ² of the variable's groups against labels given by position, or −1 if it is constant in the node. */
  score(variable: Variable, rows: Int32Array, cuts: Cuts, labels: Int32Array, labelCount: number): number {
    const n = rows.length
    const { size, codes, distinct } = variable
    const cells = (size + 1) * labelCount
    if (cells > n + 16 || (variable.kind !== 'categorical' && (!distinct || 'ownValues' in cuts))) {
      const groupCount = this.assign(variable, rows, cuts)
      return groupCount === 0 ? -1 : this.scoreGroups(groupCount, n, labels, labelCount)
    }
    // With few distinct values one pass counts them all, and the groups follow from the counts.
    if (this.counts.length < cells) this.counts = new Int32Array(2 * cells)
    const counts = this.counts.fill(0, 0, cells)
    for (let i = 0; i < n; i++) counts[codes[rows[i]] * labelCount + labels[i]]++
    const totals = this.spare.length > size ? this.spare : new Float64Array(size + 1)
    for (let code = 0; code <= size; code++) {
      let total = 0
      for (let j = 0; j < labelCount; j++) total += counts[code * labelCount + j]
      if (total === n) return -1
      totals[code] = total
    }
    if (!distinct) return tableScore(counts, size + 1, labelCount)
    this.countedCuts(distinct, totals, n - totals[size], cuts)
    const table = this.emptyTable(NUMERIC_GROUPS * labelCount)
    for (let code = 0; code <= size; code++) {
      if (totals[code] === 0) continue
      const value = code === size ? 0 : distinct[code]
      const group =
        code === size ? MISSING : +(value > this.cuts[0]) + +(value > this.cuts[1]) + +(value > this.cuts[2])
      for (let j = 0; j < labelCount; j++) table[group * labelCount + j] += counts[code * labelCount + j]
    }
    return tableScore(table, NUMERIC_GROUPS, labelCount)
  }

  scoreGroups(groupCount: number, n: number, labels: Int32Array, labelCount: number): number {
    const { groups } = this
    const table = this.emptyTable(groupCount * labelCount)
    for (let i = 0; i < n; i++) table[groups[i] * labelCount + labels[i]]++
    return tableScore(table, groupCount, labelCount)
  }

  private emptyTable(cells: number): Int32Array {
    if (this.table.length < cells) this.table = new Int32Array(2 * cells)
    const { table } = this
    for (let cell = 0; cell < cells; cell++) table[cell] = 0
    return table
  }

  /** Numbers the levels in order of appearance, so that absent ones cost nothing. */
  private assignLevels({ codes, size }: Variable, rows: Int32Array): number {
    if (this.slots.length <= size) this.slots = new Int32Array(size + 1)
    const { groups, slots } = this
    let count = 0
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]]
      if (slots[code] === 0) slots[code] = ++count
      groups[i] = slots[code] - 1
    }
    if (size < rows.length) for (let code = 0; code <= size; code++) slots[code] = 0
    else for (let i = 0; i < rows.length; i++) slots[codes[rows[i]]] = 0
    return count > 1 ? count : 0
  }

  private setMomentCuts(origin: number, count: number, total: number, squares: number, spreads: number[]): void {
    const sd = Math.sqrt(Math.max(0, squares - (total * total) / count) / Math.max(1, count - 1))
    for (let k = 0; k < 3; k++)
      this.cuts[k] = k < spreads.length ? origin + total / count + (spreads[k] + NUDGE) * sd : NO_CUT
  }

  private momentCuts(keys: Float64Array, n: number, spreads: number[]): boolean {
    let first = 0
    while (first < n && Number.isNaN(keys[first])) first++
    if (first === n) return false
    const origin = keys[first]
    let count = 0
    let total = 0
    let squares = 0
    for (let i = first; i < n; i++) {
      const deviation = keys[i] - origin
      if (Number.isNaN(deviation)) continue
      count++
      total += deviation
      squares += deviation * deviation
    }
    this.setMomentCuts(origin, count, total, squares, spreads)
    return squares > 0 || count < n
  }

  /** A value is at most the interpolated quantile exactly when it is at most the order statistic just below. */
  private quantileCuts(keys: Float64Array, n: number, rule: { parts: number; ownValues?: boolean }): boolean {
    const { spare, cuts } = this
    let count = 0
    let low = Number.POSITIVE_INFINITY
    let high = Number.NEGATIVE_INFINITY
    for (let i = 0; i < n; i++) {
      const key = keys[i]
      if (Number.isNaN(key)) continue
      spare[count++] = key
      if (key < low) low = key
      if (key > high) high = key
    }
    if (count === 0 || (low === high && count === n)) return false
    cuts[0] = cuts[1] = cuts[2] = NO_CUT
    if (rule.ownValues && this.ownValueCuts(count)) return true
    const parts = rule.ownValues && count < n ? rule.parts - 1 : rule.parts
    if (count > 48 && Number.isFinite(count / (high - low)) && Number.isFinite(high - low))
      this.bucketCuts(count, parts, low, high)
    else for (let k = 1; k < parts; k++) cuts[k - 1] = select(spare, count, Math.floor(((count - 1) * k) / parts))
    return true
  }

  /** A histogram finds the slices that hold the quantiles; only their few values are then searched. */
  private bucketCuts(count: number, parts: number, low: number, high: number): void {
    const { spare, cuts } = this
    const slices = Math.min(2048, count >> 1)
    if (this.counts.length <= slices) this.counts = new Int32Array(2 * slices)
    const counts = this.counts.fill(0, 0, slices + 1)
    const perUnit = slices / (high - low)
    for (let i = 0; i < count; i++) counts[((spare[i] - low) * perUnit) | 0]++
    const positions = [0, 0, 0]
    let kept = 0
    for (let slice = 0, below = 0, k = 1; slice <= slices; slice++) {
      const inside = counts[slice]
      let wanted = 0
      for (; k < parts && Math.floor(((count - 1) * k) / parts) < below + inside; k++, wanted = 1) {
        positions[k - 1] = kept + Math.floor(((count - 1) * k) / parts) - below
      }
      counts[slice] = wanted
      kept += wanted * inside
      below += inside
    }
    for (let i = 0, at = 0; i < count; i++) {
      const key = spare[i]
      spare[at] = key
      at += counts[((key - low) * perUnit) | 0]
    }
    for (let k = 1; k < parts; k++) cuts[k - 1] = select(spare, kept, positions[k - 1])
  }

  private ownValueCuts(count: number): boolean {
    const found: number[] = []
    for (let i = 0; i < count; i++) if (!found.includes(this.spare[i]) && found.push(this.spare[i]) > 4) return false
    this.cuts.set(found.sort((a, b) => a - b).slice(0, 3))
    return true
  }

  private countedCuts(distinct: Float64Array, totals: Float64Array, count: number, rule: Cuts): void {
    if ('spreads' in rule) {
      let first = 0
      while (totals[first] === 0) first++
      let total = 0
      let squares = 0
      for (let code = first; code < distinct.length; code++) {
        const deviation = distinct[code] - distinct[first]
        total += totals[code] * deviation
        squares += totals[code] * deviation * deviation
      }
      this.setMomentCuts(distinct[first], count, total, squares, rule.spreads)
      return
    }
    for (let k = 1, code = -1, through = 0; k <= 3; k++) {
      while (k < rule.parts && through <= Math.floor(((count - 1) * k) / rule.parts)) through += totals[++code]
      this.cuts[k - 1] = k < rule.parts ? distinct[code] : NO_CUT
    }
  }
}
