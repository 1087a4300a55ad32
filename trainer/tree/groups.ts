/** Divides a node's rows into a few groups by one variable, and tests them. Missing is always a group of its own. */
import { LIMITS } from '../data/table.js'
import { scoreFromRatio, tableScore } from '../stats/contingency.js'
import { select } from '../stats/order.js'
import { withScratch } from '../stats/scratch.js'
import type { Cuts } from './cuts.js'
import { FEW_VALUES, type Variable } from './variable.js'

export interface Grouper {
  /** By position in the node: the labels, renumbered to those present, and the groups after `assign`. */
  readonly labels: Int32Array
  readonly groups: Int32Array
  /** Values for `assignKeys`, by position. */
  readonly keys: Float64Array
  /** Takes up a table, forgetting any other. */
  begin(variables: Variable[]): void
  /** Takes up a node, and returns how many labels occur in it. */
  load(rows: Int32Array, labels?: Int32Array): number
  /** Fills `groups` and returns a bound on their number, or 0 if the variable is constant in the node. */
  assign(variable: Variable, cuts: Cuts): number
  assignKeys(cuts: Cuts): number
  scoreGroups(groupCount: number): number
  /** The χ² of the variable's groups against the labels, or −1 if it is constant in the node. */
  score(variable: Variable, cuts: Cuts): number
}

export const grouperFor = withScratch((capacity): Grouper => {
  /** Keeps a value that equals a cut on its lower side, however the mean was rounded. */
  const NUDGE = 1e-9
  /** Numeric groups are 0 to 3, and this for missing. */
  const MISSING = 4
  const rows = new Int32Array(capacity)
  const labels = new Int32Array(capacity)
  const groups = new Int32Array(capacity)
  const keys = new Float64Array(capacity)
  const spare = new Float64Array(capacity)
  const counts = new Int32Array(capacity)
  const table = new Int32Array(capacity)
  const slots = new Int32Array(capacity)
  const inverse = new Float64Array(capacity)
  const totals = new Int32Array(Math.max(FEW_VALUES, LIMITS.levels) + 1)
  const cuts = new Float64Array(3)
  /** The node's rows, and its labels. */
  const sizes = new Int32Array(2)
  /** Copies of the codes of variables that have few, a byte each, and where each copy starts. */
  const bytes = new Uint8Array(32 * capacity)
  let places = new WeakMap<Int32Array, number>()
  let used = 0

  /** Where the variable's codes are in `bytes`, or −1.  */
  function placeOf({ codes, size }: Variable): number {
    if (size > 255) return -1
    let place = places.get(codes)
    if (place === undefined) {
      place = used + codes.length > bytes.length ? -1 : used
      if (place >= 0) {
        bytes.set(codes, place)
        used += codes.length
      }
      places.set(codes, place)
    }
    return place
  }

  function begin(variables: Variable[]): void {
    if (variables.every(({ codes, size, splits }) => !splits || size > 255 || places.has(codes))) return
    places = new WeakMap()
    used = 0
  }

  function gatherCodes(variable: Variable): void {
    const n = sizes[0]
    const place = placeOf(variable)
    const { codes } = variable
    if (place < 0) for (let i = 0; i < n; i++) groups[i] = codes[rows[i]]
    else for (let i = 0; i < n; i++) groups[i] = bytes[place + rows[i]]
  }

  function countCodes(variable: Variable): void {
    const n = sizes[0]
    const labelCount = sizes[1]
    const place = placeOf(variable)
    const { codes } = variable
    if (place < 0) for (let i = 0; i < n; i++) counts[codes[rows[i]] * labelCount + labels[i]]++
    else for (let i = 0; i < n; i++) counts[(Math.imul(bytes[(place + rows[i]) | 0], labelCount) + labels[i]) | 0]++
  }

  function load(source: Int32Array, byRow?: Int32Array): number {
    const n = source.length
    sizes[0] = n
    if (!byRow) {
      rows.set(source)
      return 0
    }
    let present = 0
    for (let i = 0; i < n; i++) {
      const row = source[i]
      const label = byRow[row]
      if (slots[label] === 0) {
        inverse[present] = 0
        table[present] = label
        slots[label] = ++present
      }
      rows[i] = row
      labels[i] = slots[label] - 1
      inverse[slots[label] - 1]++
    }
    for (let j = 0; j < present; j++) {
      slots[table[j]] = 0
      inverse[j] = 1 / inverse[j]
    }
    sizes[1] = present
    return present
  }

  /** Numbers the levels in order of appearance, so that absent ones cost nothing. */
  function assignLevels(variable: Variable): number {
    gatherCodes(variable)
    const n = sizes[0]
    let count = 0
    for (let i = 0; i < n; i++) {
      const code = groups[i]
      if (slots[code] === 0) {
        table[count] = code
        slots[code] = ++count
      }
      groups[i] = slots[code] - 1
    }
    for (let k = 0; k < count; k++) slots[table[k]] = 0
    return count > 1 ? count : 0
  }

  function setMomentCuts(origin: number, count: number, total: number, squares: number, spreads: number[]): void {
    const sd = Math.sqrt(Math.max(0, squares - (total * total) / count) / Math.max(1, count - 1))
    for (let k = 0; k < 3; k++)
      cuts[k] = k < spreads.length ? origin + total / count + (spreads[k] + NUDGE) * sd : Number.POSITIVE_INFINITY
  }

  function momentCuts(spreads: number[]): boolean {
    const n = sizes[0]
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
    setMomentCuts(origin, count, total, squares, spreads)
    return squares > 0 || count < n
  }

  /** A value is at most the interpolated quantile exactly when it is at most the order statistic just below. */
  const positionOf = (count: number, k: number, parts: number): number => Math.floor(((count - 1) * k) / parts)

  /** A histogram finds the slices that hold the quantiles; only their few values are then searched. */
  function bucketCuts(count: number, parts: number, low: number, high: number): void {
    const slices = Math.min(2048, count >> 2)
    const perUnit = slices / (high - low)
    for (let slice = 0; slice <= slices; slice++) counts[slice] = 0
    for (let i = 0; i < count; i++) counts[((spare[i] - low) * perUnit) | 0]++
    let kept = 0
    for (let slice = 0, below = 0, k = 1, due = positionOf(count, 1, parts); slice <= slices; slice++) {
      const inside = counts[slice]
      let wanted = 0
      for (; k < parts && due < below + inside; due = positionOf(count, ++k, parts), wanted = 1)
        table[k] = kept + due - below
      counts[slice] = wanted
      kept += wanted * inside
      below += inside
    }
    for (let i = 0, at = 0; i < count; i++) {
      const key = spare[i]
      if (counts[((key - low) * perUnit) | 0] !== 0) spare[at++] = key
    }
    for (let k = 1; k < parts; k++) cuts[k - 1] = select(spare, kept, table[k])
  }

  function ownValueCuts(count: number): boolean {
    const found: number[] = []
    for (let i = 0; i < count; i++) if (!found.includes(spare[i]) && found.push(spare[i]) > 4) return false
    cuts.set(found.sort((a, b) => a - b).slice(0, 3))
    return true
  }

  function quantileCuts(rule: Cuts): boolean {
    const n = sizes[0]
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
    cuts[0] = cuts[1] = cuts[2] = Number.POSITIVE_INFINITY
    if (rule.ownValues && ownValueCuts(count)) return true
    const parts = rule.ownValues && count < n ? rule.parts - 1 : rule.parts
    if (count > 24 && Number.isFinite(count / (high - low)) && Number.isFinite(high - low))
      bucketCuts(count, parts, low, high)
    else for (let k = 1; k < parts; k++) cuts[k - 1] = select(spare, count, positionOf(count, k, parts))
    return true
  }

  const groupOf = (value: number): number =>
    Number.isNaN(value) ? MISSING : +(value > cuts[0]) + +(value > cuts[1]) + +(value > cuts[2])

  function assignKeys(rule: Cuts): number {
    if (!(rule.spreads ? momentCuts(rule.spreads) : quantileCuts(rule))) return 0
    for (let i = 0, n = sizes[0]; i < n; i++) groups[i] = groupOf(keys[i])
    return MISSING + 1
  }

  /** Sets the cuts from the count of each distinct value in `totals`. */
  function countedCuts(distinct: Float64Array, { spreads, parts }: Cuts): void {
    const size = distinct.length
    const count = sizes[0] - totals[size]
    if (!spreads) {
      for (let k = 1, code = -1, through = 0; k <= 3; k++) {
        for (const due = k < parts ? positionOf(count, k, parts) : -1; through <= due; ) through += totals[++code]
        cuts[k - 1] = k < parts ? distinct[code] : Number.POSITIVE_INFINITY
      }
      return
    }
    let first = 0
    while (totals[first] === 0) first++
    const origin = distinct[first]
    let total = 0
    let squares = 0
    for (let code = first + 1; code < size; code++) {
      const deviation = distinct[code] - origin
      total += totals[code] * deviation
      squares += totals[code] * deviation * deviation
    }
    setMomentCuts(origin, count, total, squares, spreads)
  }

  function assign(variable: Variable, rule: Cuts): number {
    if (variable.kind === 'categorical') return assignLevels(variable)
    const n = sizes[0]
    const { values, size, distinct } = variable
    if (!distinct || 2 * size > n || rule.ownValues) {
      for (let i = 0; i < n; i++) keys[i] = values[rows[i]]
      return assignKeys(rule)
    }
    for (let code = 0; code <= size; code++) totals[code] = 0
    gatherCodes(variable)
    for (let i = 0; i < n; i++) totals[groups[i]]++
    if (totals[groups[0]] === n) return 0
    countedCuts(distinct, rule)
    for (let code = 0; code <= size; code++) counts[code] = code === size ? MISSING : groupOf(distinct[code])
    for (let i = 0; i < n; i++) groups[i] = counts[groups[i]]
    return MISSING + 1
  }

  function scoreTable(groupCount: number): number {
    const labelCount = sizes[1]
    let ratio = 0
    let filled = 0
    for (let group = 0, at = 0; group < groupCount; group++) {
      let total = 0
      let squares = 0
      for (let j = 0; j < labelCount; j++, at++) {
        total += table[at]
        squares += table[at] * inverse[j] * table[at]
      }
      if (total === 0) continue
      filled++
      ratio += squares / total
    }
    return scoreFromRatio(ratio, sizes[0], filled, labelCount)
  }

  function scoreGroups(groupCount: number): number {
    const n = sizes[0]
    const labelCount = sizes[1]
    if (groupCount * labelCount > capacity) {
      const large = new Int32Array(groupCount * labelCount)
      for (let i = 0; i < n; i++) large[groups[i] * labelCount + labels[i]]++
      return tableScore(large, groupCount, labelCount)
    }
    for (let cell = groupCount * labelCount - 1; cell >= 0; cell--) table[cell] = 0
    for (let i = 0; i < n; i++) table[groups[i] * labelCount + labels[i]]++
    return scoreTable(groupCount)
  }

  /** With few distinct values one pass counts them all against the labels, and the groups follow from the counts. */
  function scoreByCounts(variable: Variable, rule: Cuts): number {
    const { size, distinct } = variable
    const n = sizes[0]
    const labelCount = sizes[1]
    for (let cell = (size + 1) * labelCount - 1; cell >= 0; cell--) counts[cell] = 0
    countCodes(variable)
    for (let code = 0; code <= size; code++) {
      let total = 0
      for (let j = 0; j < labelCount; j++) total += counts[code * labelCount + j]
      if (total === n) return -1
      totals[code] = total
    }
    if (distinct) countedCuts(distinct, rule)
    const groupCount = distinct ? MISSING + 1 : size + 1
    for (let cell = groupCount * labelCount - 1; cell >= 0; cell--) table[cell] = 0
    for (let code = 0; code <= size; code++) {
      if (totals[code] === 0) continue
      const group = !distinct ? code : code === size ? MISSING : groupOf(distinct[code])
      for (let j = 0; j < labelCount; j++) table[group * labelCount + j] += counts[code * labelCount + j]
    }
    return scoreTable(groupCount)
  }

  function score(variable: Variable, rule: Cuts): number {
    const countable = variable.kind === 'categorical' || (variable.distinct !== undefined && !rule.ownValues)
    if (countable && (variable.size + 5) * sizes[1] <= sizes[0]) return scoreByCounts(variable, rule)
    const groupCount = assign(variable, rule)
    return groupCount === 0 ? -1 : scoreGroups(groupCount)
  }

  return { labels, groups, keys, begin, load, assign, assignKeys, scoreGroups, score }
})
