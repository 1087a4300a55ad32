/** Finds the cheapest splits on one variable, for any cost. */

import { firstAxis } from '../stats/contingency.js'
import { POWERS_OF_TEN } from '../stats/decimal.js'
import type { Random } from '../stats/random.js'
import type { Contrast, SplitCost } from './fitter.js'
import type { GrowthRules } from './rules.js'
import { Runs } from './runs.js'
import { type Candidate, Shortlist } from './shortlist.js'
import { type Ranked, ranksOf, type Variable } from './variable.js'

export type Searchable = Pick<Variable, 'kind' | 'values'> & Ranked

export const searchable = (variable: Variable): Searchable => ({
  kind: variable.kind,
  values: variable.values,
  ...ranksOf(variable),
})

/** A threshold that separates `low` from `high` even when they are adjacent doubles, in few digits where it can be. */
export function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2
  const scale = POWERS_OF_TEN[Math.max(1, 4 - Math.floor(Math.log10(high - low)))]
  const short = Math.round(middle * scale) / scale + 0
  if (short > low && short < high) return short
  return middle >= low && middle < high ? middle : low
}

/** The candidate that sends the chosen runs one way. Unseen levels go right, so the larger child is put there. */
export function levelCandidate(runs: Runs, size: number, chosen: (run: number) => boolean, cost: number): Candidate {
  let rowCount = 0
  for (let k = 0; k < runs.count; k++) if (chosen(k)) rowCount += runs.starts[k + 1] - runs.starts[k]
  const flip = 2 * rowCount > runs.starts[runs.count]
  const cut: number[] = []
  for (let k = 0; k < runs.count; k++) if (chosen(k) !== flip) cut.push(runs.codes[k])
  const missingLeft = cut[cut.length - 1] === size
  if (missingLeft) cut.pop()
  return { cost, cut, missingLeft }
}

/** Runs in the order of the first discriminant coordinate of their labels. */
export function orderByLabels(
  { rows, starts, count }: Runs,
  labelOf: (row: number) => number,
  labelCount: number,
): number[] {
  const table = new Int32Array(count * labelCount)
  for (let k = 0; k < count; k++)
    for (let i = starts[k]; i < starts[k + 1]; i++) table[k * labelCount + labelOf(rows[i])]++
  return orderOf(firstAxis(table, count, labelCount))
}

const orderOf = (keys: ArrayLike<number>): number[] => Array.from(keys, (_, k) => k).sort((a, b) => keys[a] - keys[b])

export class SplitSearch {
  private readonly runs: Runs
  private readonly best = new Shortlist()

  constructor(
    capacity: number,
    private readonly rules: GrowthRules,
    private readonly random: Random,
  ) {
    this.runs = new Runs(capacity)
  }

  /** Candidates from the cheapest up; none if no split leaves `minNode` rows on each side. */
  find(
    variable: Searchable,
    rows: Int32Array,
    contrast: Contrast,
    cost: SplitCost,
    minNode: number,
    most: number,
  ): Candidate[] {
    this.runs.arrange(variable, rows)
    this.best.clear(most)
    if (this.runs.count < 2) return []
    if (variable.kind !== 'categorical') return this.thresholds(variable, rows, cost, minNode)
    return this.runs.count <= cost.subsetLimit
      ? this.subsets(variable, rows, cost, minNode)
      : this.orderedLevels(variable, rows, contrast, cost, minNode)
  }

  /** A candidate's id is twice the number of runs on the left, plus one if missing values join them. */
  private thresholds({ values, size }: Searchable, rows: Int32Array, cost: SplitCost, minNode: number): Candidate[] {
    const { runs, best, rules } = this
    const n = rows.length
    const hasMissing = runs.codes[runs.count - 1] === size
    const present = runs.count - Number(hasMissing)
    const forced = rules.randomMissing ? Number(this.random() < 0.5) : undefined
    const asked =
      rules.splitPoints ?? (rules.splitFraction === undefined ? n : Math.max(1, Math.round(rules.splitFraction * n)))
    const limit = Math.min(asked, cost.grid ?? n)
    const step = limit < present - 1 ? runs.starts[present] / (limit + 1) : 0
    for (let side = 0; side <= Number(hasMissing); side++) {
      if (!hasMissing || forced === undefined || forced === side)
        this.scan(rows, cost, minNode, present, side, 0, n, step)
    }
    if (step > 1 && limit < asked && best.length > 0) {
      const around = runs.starts[best.ids[0] >> 1]
      this.scan(rows, cost, minNode, present, best.ids[0] & 1, around - step, around + step, (2 * step) / limit)
    }

    const found: Candidate[] = []
    for (let k = 0; k < best.length; k++) {
      const boundary = best.ids[k] >> 1
      const at = runs.starts[boundary]
      const cut = boundary === present ? null : midpoint(values[runs.rows[at - 1]], values[runs.rows[at]])
      const missingLeft = hasMissing ? (best.ids[k] & 1) === 1 : forced === undefined ? 2 * at >= n : forced === 1
      found.push({ cost: best.costs[k], cut, missingLeft })
    }
    return found
  }

  /** Tries the boundaries between positions `from` and `to`, about `step` rows apart. */
  private scan(
    rows: Int32Array,
    cost: SplitCost,
    minNode: number,
    present: number,
    side: number,
    from: number,
    to: number,
    step: number,
  ): void {
    const { rows: ordered, starts, count } = this.runs
    const n = rows.length
    const head = side * (n - starts[present])
    const last = side === 0 && count > present ? present : present - 1
    cost.reset(rows)
    if (side === 1) cost.move(ordered, starts[present], n, 1)
    for (let boundary = 1, moved = 0, due = from + step; boundary <= last; boundary++) {
      const at = starts[boundary]
      if (at > to || n - head - at < minNode) break
      // Of the two boundaries around a point of the grid, the nearer is tried.
      if (head + at < minNode || (boundary < last && at + starts[boundary + 1] < 2 * due && boundary + 1 < present))
        continue
      cost.move(ordered, moved, at, 1)
      moved = at
      this.best.offer(cost.cost(), 2 * boundary + side)
      if (step > 0) due += step * Math.max(1, Math.ceil((at - due) / step))
      if (step > 0 && due > Math.min(to, starts[present]) - step / 2) {
        if (last < present) break
        boundary = Math.max(boundary, present - 1)
      }
    }
  }

  /** Walks the subsets in Gray-code order, so each step moves one level, and the smallest levels move most often. */
  private subsets({ size }: Searchable, rows: Int32Array, cost: SplitCost, minNode: number): Candidate[] {
    const { runs, best } = this
    const { starts, count } = runs
    const bySize = orderOf(Array.from({ length: count }, (_, k) => starts[k + 1] - starts[k]))
    cost.reset(rows)
    for (let step = 1, members = 0, leftCount = 0; step < 1 << (count - 1); step++) {
      const k = bySize[31 - Math.clz32(step & -step)]
      members ^= 1 << k
      const direction = members & (1 << k) ? 1 : -1
      cost.move(runs.rows, starts[k], starts[k + 1], direction)
      leftCount += direction * (starts[k + 1] - starts[k])
      if (leftCount >= minNode && rows.length - leftCount >= minNode) best.offer(cost.cost(), members)
    }
    return best.ids
      .slice(0, best.length)
      .map((members, k) => levelCandidate(runs, size, (run) => (members & (1 << run)) !== 0, best.costs[k]))
  }

  private orderedLevels(
    { size }: Searchable,
    rows: Int32Array,
    { labels, labelCount }: Contrast,
    cost: SplitCost,
    minNode: number,
  ): Candidate[] {
    const { runs, best } = this
    const { starts, count } = runs
    const order = cost.levelKey
      ? orderOf(Array.from({ length: count }, (_, k) => cost.levelKey?.(runs.rows, starts[k], starts[k + 1]) as number))
      : orderByLabels(runs, (row) => (labels as Int32Array)[row], labelCount)
    const places = new Int32Array(count)
    cost.reset(rows)
    let leftCount = 0
    order.forEach((k, place) => {
      places[k] = place
      leftCount += starts[k + 1] - starts[k]
      if (rows.length - leftCount < minNode) return
      cost.move(runs.rows, starts[k], starts[k + 1], 1)
      if (leftCount >= minNode) best.offer(cost.cost(), place)
    })
    return best.ids
      .slice(0, best.length)
      .map((place, k) => levelCandidate(runs, size, (run) => places[run] <= place, best.costs[k]))
  }
}
