import { gather, mean } from '../stats/order.js'
import type { Random } from '../stats/random.js'
import { arcSplit, flaggedSplit, flagsAmong, type KeySearch, project } from './conditions.js'
import { NO_COST, withEveryArm } from './costs.js'
import type { Contrast, Growing, SplitCost } from './fitter.js'
import { Lookahead } from './lookahead.js'
import type { Fitted } from './node.js'
import { derivedAt, partition, type Split } from './partition.js'
import type { GrowthRules } from './rules.js'
import { type Searchable, SplitSearch, searchable } from './search.js'
import type { Direction } from './selection/discriminant.js'
import type { Pair } from './selection/pairs.js'
import { creditOf, type Selection } from './selection/select.js'
import { kernelsCanSearch, searchTallied } from './tallied-search.js'
import type { Variable } from './variable.js'
import { categoryAt } from './variable.js'
import { workspaceOf } from './workspace.js'

export interface Choice {
  split: Split
  partner: number | undefined
}

/**
 * A variable with cuts to choose from gains a little by chance, which must not decide between equals. To win a run-off
 * it must gain this many times as much as the strongest variable by the test.
 */
const RUN_OFF_MARGIN = 1.5

export class Splitter<Fit extends Fitted> {
  private general: SplitSearch | undefined
  private lookahead: Lookahead | undefined
  private projected: Searchable | undefined
  // The node at hand.
  private rows!: Int32Array
  private fit!: Fit
  private contrast!: Contrast
  private prepared: SplitCost | undefined

  constructor(
    private readonly variables: Variable[],
    private readonly fitter: Growing<Fit>,
    private readonly rules: GrowthRules,
    private readonly capacity: number,
    private readonly random: Random,
  ) {}

  private get search(): SplitSearch {
    this.general ??= new SplitSearch(this.capacity, this.rules, this.random)
    return this.general
  }

  /** Falls back on the next variable in the ranking whenever a choice has no admissible split. */
  choose(rows: Int32Array, fit: Fit, contrast: Contrast, selection: Selection): Choice | undefined {
    const { direction, pair, ranking, contenders } = selection
    this.rows = rows
    this.fit = fit
    this.contrast = contrast
    this.prepared = undefined
    const joint = direction ?? pair
    const jointSplit = direction ? this.alongDirection(direction) : pair && this.onPair(pair)
    if (joint && jointSplit)
      return { split: jointSplit, partner: jointSplit.variable === joint.first ? joint.second : joint.first }
    let split = contenders > 1 ? this.runOff(selection) : undefined
    for (let k = contenders > 1 ? contenders : 0; !split && k < ranking.length; k++) split = this.onItsOwn(ranking[k])
    return split && { split, partner: undefined }
  }

  /** A test ranks variables by certainty and not by size, so a rare and huge effect would lose to a mild and common one. */
  private runOff(selection: Selection): Split | undefined {
    const { variables, rules, contrast } = this
    const contenders = selection.ranking.slice(0, selection.contenders)
    const inKernels = contenders.every((v) => {
      const own = variables[v]
      return (
        contrast.tallied &&
        !own.period &&
        own.flag === undefined &&
        kernelsCanSearch(contrast.tallied.tally, own, rules)
      )
    })
    let best: Split | undefined
    let needed = 0
    for (const variable of contenders) {
      const split = this.onItsOwn(variable)
      if (!split) continue
      const apparent = inKernels ? workspaceOf(variables).kernels.gainOfFound() : this.gainOf(split)
      const searched = variables[variable].size > 2
      const gain = searched ? (apparent * creditOf(selection, variable)) / (best ? RUN_OFF_MARGIN : 1) : apparent
      if (best && !(gain > needed)) continue
      needed = Math.max(0, gain) * (1 + 1e-9)
      best = split
    }
    return best
  }

  /** By the cost that the search lowers, or by refitting where that only approximates the loss. */
  private gainOf(split: Split): number {
    const cost = this.cost()
    if (cost.shortlist) return this.fit.loss - this.refittedLoss(split)
    const rows = this.rows.slice()
    const leftCount = partition(rows, split, this.variables)
    cost.reset(rows)
    const whole = cost.cost()
    cost.move(rows, 0, leftCount, 1)
    return whole - cost.cost()
  }

  private constrained(cost: SplitCost): SplitCost {
    const { arms } = this.rules
    const own = this.fitter.restrict?.(cost) ?? cost
    return arms ? withEveryArm(own, categoryAt(this.variables, arms.variable), arms.least) : own
  }

  private cost(): SplitCost {
    this.prepared ??= this.constrained(this.fitter.splitCost(this.rows, this.fit))
    return this.prepared
  }

  private onItsOwn(variable: number): Split | undefined {
    const { variables, rows } = this
    const own = variables[variable]
    if (!own.period && own.flag === undefined) return this.onValues(variable)
    const search: KeySearch = (keys, levels) =>
      this.search.find(this.projection(keys, levels), rows, this.contrast, this.cost(), this.rules.minNode, 1)[0]
    if (own.period) return arcSplit(variable, own, rows, search)
    return flagsAmong(own, categoryAt(variables, own.flag as number), rows).length > 1
      ? flaggedSplit(variable, variables, rows, search)
      : this.onValues(variable)
  }

  private onValues(variable: number): Split | undefined {
    const { variables, rules } = this
    const { tallied } = this.contrast
    if (!tallied || !kernelsCanSearch(tallied.tally, variables[variable], rules))
      return this.onVariable(variable, searchable(variables[variable]), undefined)
    const found = searchTallied(variables, variable, this.rows, tallied, rules.minNode)
    return found && { variable, derived: undefined, cut: found.cut, missingLeft: found.missingLeft }
  }

  private projection(keys: Float64Array, levels?: number): Searchable {
    const rowCount = this.variables[0].values.length
    this.projected ??= { kind: 'numeric', values: new Float64Array(rowCount), codes: new Int32Array(rowCount), size: 0 }
    return project(this.projected, this.rows, keys, levels)
  }

  private onVariable(variable: number, keys: Searchable, derived: Split['derived']): Split | undefined {
    const cost = hasOneSplit(keys, this.rows) ? this.constrained(NO_COST) : this.cost()
    const found = this.search.find(keys, this.rows, this.contrast, cost, this.rules.minNode, cost.shortlist ?? 1)
    if (found.length === 0) return undefined
    if (found.length === 1) return { variable, derived, cut: found[0].cut, missingLeft: found[0].missingLeft }
    return this.cheapestRefit(found.map(({ cut, missingLeft }) => ({ variable, derived, cut, missingLeft })))
  }

  /** The split whose children, refitted, have the least loss. */
  private cheapestRefit(splits: Split[]): Split | undefined {
    let best: Split | undefined
    let least = Number.POSITIVE_INFINITY
    for (const split of splits) {
      const loss = this.refittedLoss(split)
      if (!(loss * (1 + 1e-10) < least)) continue
      best = split
      least = loss
    }
    return best
  }

  private refittedLoss(split: Split): number {
    const sides = this.sides(split)
    if (!sides) return Number.POSITIVE_INFINITY
    return this.fitter.fit(sides[0], this.fit).loss + this.fitter.fit(sides[1], this.fit).loss
  }

  private sides(split: Split): [Int32Array, Int32Array] | undefined {
    const rows = this.rows.slice()
    const leftCount = partition(rows, split, this.variables)
    if (Math.min(leftCount, rows.length - leftCount) < this.rules.minNode) return undefined
    const check = this.constrained(NO_COST)
    check.reset(rows)
    check.move(rows, 0, leftCount, 1)
    return check.cost() === 0 ? [rows.subarray(0, leftCount), rows.subarray(leftCount)] : undefined
  }

  /** Loh (2002): a regressor's effect is already in the leaf, so the other variable of the pair is preferred. */
  private onPair({ first, second }: Pair): Split | undefined {
    const { variables, rows } = this
    const plain = (v: number): Split | undefined => this.onItsOwn(v)
    const isRegressor = (v: number): boolean => variables[v].fits && variables[v].kind !== 'categorical'
    if (isRegressor(first) !== isRegressor(second)) return plain(isRegressor(first) ? second : first)
    if (isRegressor(first)) {
      const atMean = (variable: number): Split => {
        const cut = mean(gather(variables[variable].values, rows).filter((value) => !Number.isNaN(value)))
        return { variable, derived: undefined, cut, missingLeft: false }
      }
      const better = this.cheapestRefit([atMean(first), atMean(second)])
      return better && plain(better.variable)
    }
    this.lookahead ??= new Lookahead(variables, this.capacity, this.rules, this.random)
    const split = this.lookahead.find([first, second], rows, this.contrast, () => this.cost())
    return split && this.sides(split) && split
  }

  private alongDirection({ first, second, weights }: Direction): Split | undefined {
    const { variables, rows } = this
    // Six digits keep the rule readable, and the threshold is searched after the rounding.
    const terms = [
      { variable: first, weight: 1 },
      { variable: second, weight: Number((weights[1] / weights[0]).toPrecision(6)) },
    ]
    if (!Number.isFinite(terms[1].weight)) return undefined
    const derived = { kind: 'sum' as const, terms }
    const values = Float64Array.from(rows, (row) => derivedAt(derived, row, variables))
    return this.onVariable(first, this.projection(values), derived)
  }
}

function hasOneSplit({ codes, size }: Searchable, rows: Int32Array): boolean {
  if (size > 2) return false
  if (size === 2) for (let i = 0; i < rows.length; i++) if (codes[rows[i]] === size) return false
  return true
}
