/** Splits on an interacting pair. Neither variable may help alone, so each first cut is judged two levels down. */
import { gather, indices } from '../stats/order.js'
import { type Random, thinned } from '../stats/random.js'
import type { Contrast, GrowthRules, SplitCost } from './family.js'
import { partition, type Split } from './partition.js'
import { Runs } from './runs.js'
import { levelCandidate, midpoint, orderByLabels, SplitSearch, searchable } from './search.js'
import { groupRows } from './selection/groups.js'
import type { Candidate } from './shortlist.js'
import { kernelsCanSearch, leastTalliedCost } from './tallied-search.js'
import { ranked, type Variable } from './variable.js'
import { workspaceOf } from './workspace.js'

const MOST_CUTS = 100
/** A hundred quantiles of this many rows place a cut about as well as all of them would. */
const MOST_ROWS = 4000
/** All subsets of this many levels number 63. */
const MOST_SUBSET_LEVELS = 7

export class Lookahead {
  private readonly runs: Runs
  private readonly search: SplitSearch

  constructor(
    private readonly variables: Variable[],
    capacity: number,
    private readonly rules: GrowthRules,
    random: Random,
  ) {
    const size = Math.min(capacity, MOST_ROWS)
    this.runs = new Runs(size)
    this.search = new SplitSearch(size, rules, random)
  }

  find(pair: [number, number], all: Int32Array, contrast: Contrast, cost: () => SplitCost): Split | undefined {
    const rows = thinned(all, MOST_ROWS)
    const minNode = Math.ceil((this.rules.minNode * rows.length) / all.length)
    const sides = new Int32Array(rows.length)
    let best: Split | undefined
    let least = Number.POSITIVE_INFINITY
    for (const [first, second] of [pair, [pair[1], pair[0]]]) {
      // In the order of the second variable, which a partition keeps, each side's search has nothing to sort.
      const ordered = this.arrange(second, rows).map((position) => rows[position])
      for (const { cut, missingLeft } of this.firstCuts(first, second, rows, contrast)) {
        const split: Split = { variable: first, derived: undefined, cut, missingLeft }
        sides.set(ordered)
        const leftCount = partition(sides, split, this.variables)
        if (Math.min(leftCount, rows.length - leftCount) < minNode) continue
        const total =
          this.leastCost(second, sides.subarray(0, leftCount), contrast, cost, minNode) +
          this.leastCost(second, sides.subarray(leftCount), contrast, cost, minNode)
        if (!(total + 1e-10 * Math.abs(total) < least)) continue
        best = split
        least = total
      }
    }
    return best
  }

  private leastCost(v: number, side: Int32Array, contrast: Contrast, costOf: () => SplitCost, minNode: number): number {
    const { variables } = this
    const { tallied } = contrast
    if (tallied && kernelsCanSearch(tallied.tally, variables[v], this.rules))
      return leastTalliedCost(variables, v, side, tallied, minNode)
    const cost = costOf()
    const [found] =
      side.length < 2 * minNode ? [] : this.search.find(searchable(variables[v]), side, contrast, cost, minNode, 1)
    if (found) return found.cost
    cost.reset(side)
    return cost.cost()
  }

  /** Makes the runs of the positions in `rows`, and returns the positions in that order. */
  private arrange(variable: number, rows: Int32Array): Int32Array {
    const { kind, values, codes, size } = this.variables[variable]
    const own = kind === 'categorical' ? { codes: rows.map((row) => codes[row]), size } : ranked(gather(values, rows))
    this.runs.arrange(own, indices(rows.length))
    return this.runs.rows.subarray(0, rows.length)
  }

  private firstCuts(variable: number, other: number, rows: Int32Array, contrast: Contrast): Candidate[] {
    const own = this.variables[variable]
    const order = this.arrange(variable, rows)
    if (this.runs.count < 2) return []
    return own.kind === 'categorical'
      ? this.levelCuts(own, other, rows, contrast)
      : this.thresholds(
          gather(
            own.values,
            order.map((position) => rows[position]),
          ),
        )
  }

  private thresholds(sorted: Float64Array): Candidate[] {
    const { runs } = this
    const n = sorted.length
    const hasMissing = Number.isNaN(sorted[n - 1])
    const present = runs.count - Number(hasMissing)
    const step = present > MOST_CUTS ? runs.starts[present] / (MOST_CUTS + 1) : 0
    const found: Candidate[] = hasMissing ? [{ cost: 0, cut: null, missingLeft: false }] : []
    for (let boundary = 1, due = step; boundary < present; boundary++) {
      const at = runs.starts[boundary]
      if (at < due) continue
      if (step > 0) due = (Math.floor(at / step) + 1) * step
      const cut = midpoint(sorted[at - 1], sorted[at])
      for (const missingLeft of hasMissing ? [false, true] : [2 * at >= n]) found.push({ cost: 0, cut, missingLeft })
    }
    return found
  }

  /** Many levels are ordered by how their labels go with the other variable, since their own shares may be level. */
  private levelCuts({ size }: Variable, other: number, rows: Int32Array, contrast: Contrast): Candidate[] {
    const { runs } = this
    if (runs.count <= MOST_SUBSET_LEVELS) {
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
