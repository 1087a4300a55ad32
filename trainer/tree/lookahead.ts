/** Splits on an interacting pair. Neither variable may help alone, so each first cut is judged two levels down. */
import { type Random, thinned } from '../stats/random.js'
import type { Contrast, GrowthRules, SplitCost } from './family.js'
import { partition, type Split } from './partition.js'
import { Runs } from './runs.js'
import { levelCandidate, midpoint, orderByLabels, SplitSearch } from './search.js'
import { BY_RANKS } from './selection/cuts.js'
import { kernelsFor } from './selection/kernels.js'
import type { Candidate } from './shortlist.js'
import type { Variable } from './variable.js'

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

  find(pair: [number, number], all: Int32Array, contrast: Contrast, cost: SplitCost): Split | undefined {
    const rows = thinned(all, MOST_ROWS).slice()
    const minNode = Math.ceil((this.rules.minNode * rows.length) / all.length)
    const sideCost = (side: Int32Array, variable: Variable): number => {
      const [found] = side.length < 2 * minNode ? [] : this.search.find(variable, side, contrast, cost, minNode, 1)
      if (found) return found.cost
      cost.reset(side)
      return cost.cost()
    }
    let best: Split | undefined
    let least = Number.POSITIVE_INFINITY
    for (const [first, second] of [pair, [pair[1], pair[0]]]) {
      const other = this.variables[second]
      for (const { cut, missingLeft } of this.firstCuts(this.variables[first], other, rows, contrast)) {
        const split: Split = { variable: first, derived: undefined, cut, missingLeft }
        const leftCount = partition(rows, split, this.variables)
        if (Math.min(leftCount, rows.length - leftCount) < minNode) continue
        const total = sideCost(rows.subarray(0, leftCount), other) + sideCost(rows.subarray(leftCount), other)
        if (!(total + 1e-10 * Math.abs(total) < least)) continue
        best = split
        least = total
      }
    }
    return best
  }

  private firstCuts(variable: Variable, other: Variable, rows: Int32Array, contrast: Contrast): Candidate[] {
    const { runs } = this
    runs.arrange(variable, rows)
    if (runs.count < 2) return []
    return variable.kind === 'categorical'
      ? this.levelCuts(variable, other, rows, contrast)
      : this.thresholds(variable, rows.length)
  }

  private thresholds({ values, size }: Variable, n: number): Candidate[] {
    const { runs } = this
    const hasMissing = runs.codes[runs.count - 1] === size
    const present = runs.count - Number(hasMissing)
    const step = present > MOST_CUTS ? runs.starts[present] / (MOST_CUTS + 1) : 0
    const found: Candidate[] = hasMissing ? [{ cost: 0, cut: null, missingLeft: false }] : []
    for (let boundary = 1, due = step; boundary < present; boundary++) {
      const at = runs.starts[boundary]
      if (at < due) continue
      if (step > 0) due = (Math.floor(at / step) + 1) * step
      const cut = midpoint(values[runs.rows[at - 1]], values[runs.rows[at]])
      for (const missingLeft of hasMissing ? [false, true] : [2 * at >= n]) found.push({ cost: 0, cut, missingLeft })
    }
    return found
  }

  /** Many levels are ordered by how their labels go with the other variable, since their own shares may be level. */
  private levelCuts(
    { size }: Variable,
    other: Variable,
    rows: Int32Array,
    { labels, labelCount }: Contrast,
  ): Candidate[] {
    const { runs } = this
    if (runs.count <= MOST_SUBSET_LEVELS) {
      return Array.from({ length: 2 ** (runs.count - 1) - 1 }, (_, k) =>
        levelCandidate(runs, size, (run) => ((k + 1) & (1 << run)) !== 0, 0),
      )
    }
    const { grouper } = kernelsFor(rows.length)
    grouper.load(rows)
    const groupCount = Math.max(1, grouper.assign(other, BY_RANKS[3]))
    const groupOf = new Map(Array.from(rows, (row, i) => [row, groupCount > 1 ? grouper.groups[i] : 0]))
    const order = orderByLabels(
      runs,
      (row) => (groupOf.get(row) as number) * labelCount + labels[row],
      groupCount * labelCount,
    )
    return order.slice(1).map((_, last) => levelCandidate(runs, size, (run) => order.indexOf(run) <= last, 0))
  }
}
