/** Split costs for constant fits, which need only a numerator and a denominator per side. */
import type { SplitCost } from '../tree/fitter.js'

/**
 * Running sums of two per-row amounts in each cell (an arm, or the single cell of a plain tree). A side's cost is the
 * sum over its cells of `cellCost`.
 */
export abstract class RatioCost implements SplitCost {
  readonly subsetLimit: number
  readonly levelKey: SplitCost['levelKey']
  /** Per cell: left numerator, left denominator, total numerator, total denominator. */
  private readonly sums: Float64Array

  constructor(
    private readonly numerators: Float64Array,
    private readonly denominators: Float64Array,
    private readonly cells?: { codes: Int32Array; size: number },
  ) {
    this.sums = new Float64Array(4 * (cells?.size ?? 1))
    this.subsetLimit = cells ? 9 : 2
    this.levelKey = cells
      ? undefined
      : (rows, from, to) => {
          let numerator = 0
          let denominator = 0
          for (let i = from; i < to; i++) {
            numerator += numerators[rows[i]]
            denominator += denominators[rows[i]]
          }
          return numerator / denominator
        }
  }

  protected abstract cellCost(numerator: number, denominator: number): number

  private add(rows: Int32Array, from: number, to: number, direction: number, slot: number): void {
    const { sums, numerators, denominators, cells } = this
    if (cells) {
      for (let i = from; i < to; i++) {
        const at = 4 * cells.codes[rows[i]] + slot
        sums[at] += direction * numerators[rows[i]]
        sums[at + 1] += direction * denominators[rows[i]]
      }
      return
    }
    let numerator = 0
    let denominator = 0
    for (let i = from; i < to; i++) {
      numerator += numerators[rows[i]]
      denominator += denominators[rows[i]]
    }
    sums[slot] += direction * numerator
    sums[slot + 1] += direction * denominator
  }

  reset(rows: Int32Array): void {
    for (let k = 0; k < this.sums.length; k++) this.sums[k] = 0
    this.add(rows, 0, rows.length, 1, 2)
  }

  move(rows: Int32Array, from: number, to: number, direction: number): void {
    this.add(rows, from, to, direction, 0)
  }

  cost(): number {
    const { sums } = this
    let total = 0
    for (let at = 0; at < sums.length; at += 4) {
      const least = 1e-12 * sums[at + 3]
      if (sums[at + 1] > least) total += this.cellCost(sums[at], sums[at + 1])
      if (sums[at + 3] - sums[at + 1] > least)
        total += this.cellCost(sums[at + 2] - sums[at], sums[at + 3] - sums[at + 1])
    }
    return total
  }
}

/** Squared error about the mean, from weighted residuals and weights. */
export class MeanCost extends RatioCost {
  protected cellCost(total: number, weight: number): number {
    return (-total * total) / weight
  }
}

/** Poisson deviance about the rate, from weighted counts and expected counts. */
export class RateCost extends RatioCost {
  protected cellCost(count: number, expected: number): number {
    return count > 1e-12 * expected ? -2 * count * Math.log(count / expected) : 0
  }
}

/** Binomial deviance about the share, from weighted events and weights. */
export class ShareCost extends RatioCost {
  protected cellCost(events: number, total: number): number {
    const part = (count: number): number => (count > 1e-12 * total ? count * Math.log(count / total) : 0)
    return -2 * (part(events) + part(total - events))
  }
}
