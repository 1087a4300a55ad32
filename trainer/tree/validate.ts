/** Folds, the pruning table, and the choice of a size. */
import { countUpTo } from '../../shared/outcomes/survival.js'
import type { PruningRow } from '../../shared/training.js'
import { mean, median, standardDeviation, sum } from '../stats/order.js'
import { type Random, shuffled } from '../stats/random.js'
import type { Scores, Step } from './prune.js'

const RESAMPLES = 200

export interface SizeRule {
  se: number
  statistic: 'mean' | 'median'
  seMethod: 'naive' | 'bootstrap'
}

/** Each row's fold. Every stratum is dealt out evenly. */
export function assignFolds(
  rows: Int32Array,
  strata: Int32Array | undefined,
  folds: number,
  random: Random,
): Int32Array {
  const foldOf = new Int32Array(rows[rows.length - 1] + 1)
  const next: number[] = []
  const sizes: number[] = []
  for (let i = 0; i < rows.length; i++) {
    const stratum = strata ? strata[rows[i]] : 0
    sizes[stratum] = (sizes[stratum] ?? 0) + 1
  }
  sizes.reduce((dealt, size, stratum) => {
    next[stratum] = dealt
    return dealt + size
  }, 0)
  const order = shuffled(rows, random)
  for (let i = 0; i < order.length; i++) {
    const row = order[i]
    foldOf[row] = next[strata ? strata[row] : 0]++ % folds
  }
  return foldOf
}

export function splitFold(rows: Int32Array, foldOf: Int32Array, fold: number): { kept: Int32Array; held: Int32Array } {
  const both = new Int32Array(rows.length)
  let keptCount = 0
  let heldFrom = rows.length
  for (let i = 0; i < rows.length; i++) both[foldOf[rows[i]] === fold ? --heldFrom : keptCount++] = rows[i]
  return { kept: both.subarray(0, keptCount), held: both.subarray(heldFrom).reverse() }
}

/** Scores each subtree by the folds' subtrees at the geometric mean of its own penalty and the next. */
export function pruningTable(steps: Step[], folds: Scores[], random: Random): PruningRow[] {
  const n = sum(folds.map((fold) => fold.count))
  const resamples = Array.from({ length: folds.length > 1 ? RESAMPLES : 0 }, () =>
    folds.map(() => Math.floor(random() * folds.length)),
  )
  const finite = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE)
  let previous: { at: string; row: PruningRow } | undefined
  return steps.map(({ alpha, leaves }, k) => {
    const typical = k + 1 < steps.length ? Math.sqrt(alpha) * Math.sqrt(steps[k + 1].alpha) : Number.POSITIVE_INFINITY
    const at = folds.map((fold) => countUpTo(fold.alphas, typical) - 1)
    if (previous?.at === String(at)) return { ...previous.row, leaves, alpha }
    const loss = sum(folds.map((fold, f) => fold.sums[at[f]])) / n
    const variance = sum(folds.map((fold, f) => fold.squares[at[f]])) / n - loss * loss
    const row: PruningRow = { leaves, alpha, loss: finite(loss), se: finite(Math.sqrt(Math.max(0, variance) / n)) }
    if (resamples.length > 0) {
      const means = folds.map((fold, f) => fold.sums[at[f]] / fold.count)
      const drawn = resamples.map((picks) => picks.map((f) => means[f]))
      row.bootstrapSe = finite(standardDeviation(drawn.map(mean)))
      row.medianLoss = finite(median(means))
      row.medianSe = finite(standardDeviation(drawn.map(median)))
    }
    previous = { at: String(at), row }
    return row
  })
}

export function estimateOf(
  row: PruningRow,
  { statistic, seMethod }: Omit<SizeRule, 'se'>,
): { loss: number; se: number } {
  if (statistic === 'median') return { loss: row.medianLoss ?? row.loss, se: row.medianSe ?? row.se }
  return { loss: row.loss, se: seMethod === 'bootstrap' ? (row.bootstrapSe ?? row.se) : row.se }
}

/** The smallest subtree whose loss is within the given number of standard errors of the least. */
export function chooseSize(table: PruningRow[], rule: SizeRule): Step {
  const estimates = table.map((row) => estimateOf(row, rule))
  const best = estimates.reduce((least, estimate) => (estimate.loss <= least.loss ? estimate : least))
  return table[estimates.findLastIndex(({ loss }) => loss <= best.loss * (1 + 1e-12) + rule.se * best.se)]
}
