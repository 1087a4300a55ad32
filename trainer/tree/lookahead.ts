/** Splits on an interacting pair. Neither variable may help alone, so each first cut is judged two levels down. */
import { MOST_ROWS_AHEAD } from '../kernels/constants.js'
import { countOf, gather, indices } from '../stats/order.js'
import { type Random, thinned } from '../stats/random.js'
import { sortRows } from '../stats/ranks.js'
import type { Contrast, SplitCost } from './fitter.js'
import { partition, type Split } from './partition.js'
import type { GrowthRules } from './rules.js'
import { Runs } from './runs.js'
import { levelCandidate, midpoint, orderByLabels, SplitSearch, searchable } from './search.js'
import { groupRows } from './selection/groups.js'
import type { Candidate } from './shortlist.js'
import { kernelsCanSearch, talliedCostAhead } from './tallied-search.js'
import type { Variable } from './variable.js'
import { workspaceOf } from './workspace.js'

const MOST_CUTS = 100
/** All subsets of this many levels number 63. */
const MOST_LEVELS_AHEAD = 7

/** Cuts between the sorted values, at about as many quantiles as may be tried. NaN comes last. */
function thresholds(sorted: Float64Array): Candidate[] {
  const n = sorted.length
  const present = n - countOf(sorted, Number.NaN)
  const boundaries: number[] = []
  for (let at = 1; at < present; at++) if (sorted[at] > sorted[at - 1]) boundaries.push(at)
  const step = boundaries.length >= MOST_CUTS ? present / (MOST_CUTS + 1) : 0
  const found: Candidate[] = present < n ? [{ cost: 0, cut: null, missingLeft: false }] : []
  let due = step
  for (const at of boundaries) {
    if (at < due) continue
    if (step > 0) due = (Math.floor(at / step) + 1) * step
    const cut = midpoint(sorted[at - 1], sorted[at])
    for (const missingLeft of present < n ? [false, true] : [2 * at >= n]) found.push({ cost: 0, cut, missingLeft })
  }
  return found
}

export class Lookahead {
  private readonly runs: Runs
  private readonly search: SplitSearch

  constructor(
    private readonly variables: Variable[],
    capacity: number,
    private readonly rules: GrowthRules,
    random: Random,
  ) {
    const size = Math.min(capacity, MOST_ROWS_AHEAD)
    this.runs = new Runs(size)
    this.search = new SplitSearch(size, rules, random)
  }

  find(pair: [number, number], all: Int32Array, contrast: Contrast, cost: () => SplitCost): Split | undefined {
    const rows = thinned(all, MOST_ROWS_AHEAD)
    const minNode = Math.ceil((this.rules.minNode * rows.length) / all.length)
    const { variables } = this
    const { tallied } = contrast
    let best: Split | undefined
    let least = Number.POSITIVE_INFINITY
    for (const own of [pair, pair.toReversed()]) {
      const candidates = this.firstCuts(own, rows, contrast)
      const costOf =
        tallied && kernelsCanSearch(tallied.tally, variables[own[1]], this.rules)
          ? talliedCostAhead(variables, own, rows, tallied, minNode)
          : this.costAhead(own, rows, contrast, cost(), minNode)
      for (const candidate of candidates) {
        const total = costOf(candidate)
        if (!(total + 1e-10 * Math.abs(total) < least)) continue
        best = { variable: own[0], derived: undefined, cut: candidate.cut, missingLeft: candidate.missingLeft }
        least = total
      }
    }
    return best
  }

  /** Gives the cost of a cut on the first variable, when each side is then split on the second. */
  private costAhead(
    [variable, second]: number[],
    rows: Int32Array,
    contrast: Contrast,
    cost: SplitCost,
    minNode: number,
  ): (candidate: Candidate) => number {
    const other = searchable(this.variables[second])
    // A partition keeps this order, so each side's search has nothing to sort.
    const ordered = sortRows(rows, other.values)
    const sideCost = (side: Int32Array): number => {
      const [found] = side.length < 2 * minNode ? [] : this.search.find(other, side, contrast, cost, minNode, 1)
      if (found) return found.cost
      cost.reset(side)
      return cost.cost()
    }
    const sides = new Int32Array(rows.length)
    return ({ cut, missingLeft }) => {
      sides.set(ordered)
      const leftCount = partition(sides, { variable, derived: undefined, cut, missingLeft }, this.variables)
      if (Math.min(leftCount, rows.length - leftCount) < minNode) return Number.POSITIVE_INFINITY
      return sideCost(sides.subarray(0, leftCount)) + sideCost(sides.subarray(leftCount))
    }
  }

  private firstCuts([variable, other]: number[], rows: Int32Array, contrast: Contrast): Candidate[] {
    const own = this.variables[variable]
    if (own.kind !== 'categorical') return thresholds(gather(own.values, rows).sort())
    // These runs are of positions in `rows`.
    this.runs.arrange({ codes: rows.map((row) => own.codes[row]), size: own.size }, indices(rows.length))
    return this.runs.count < 2 ? [] : this.levelCuts(own, other, rows, contrast)
  }

  /**
   * With many levels, they are ordered by how the labels relate to the other variable, since in an interaction their
   * class shares may all be equal.
   */
  private levelCuts({ size }: Variable, other: number, rows: Int32Array, contrast: Contrast): Candidate[] {
    const { runs } = this
    if (runs.count <= MOST_LEVELS_AHEAD) {
      return Array.from({ length: 2 ** (runs.count - 1) - 1 }, (_, k) =>
        levelCandidate(runs, size, (run) => ((k + 1) & (1 << run)) !== 0, 0),
      )
    }
    const workspace = workspaceOf(this.variables)
    workspace.take(rows, contrast, this.rules.weight)
    const { labels, labelCount } = contrast
    const labelAt = (i: number): number => (labels ? labels[rows[i]] : workspace.buffers.labels[i])
    const { count, groups } = groupRows(this.variables, other, rows, 'ranks', 3)
    const order = orderByLabels(runs, (i) => (count && groups[i]) * labelCount + labelAt(i), (count || 1) * labelCount)
    return order.slice(1).map((_, last) => levelCandidate(runs, size, (run) => order.indexOf(run) <= last, 0))
  }
}
