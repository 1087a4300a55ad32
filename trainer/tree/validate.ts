/** The pruning table, and the choice of a size. */

import { countUpTo } from '../../shared/leaves/sorted.js'
import { estimateOf, type SizeRule } from '../../shared/pruning.js'
import type { HeldOutLoss, PruningRow } from '../../shared/training.js'
import { median, standardDeviation, sum } from '../stats/order.js'
import type { Random } from '../stats/random.js'
import { orderOf } from '../stats/ranks.js'
import { ratioError } from './held-out-error.js'
import type { Step } from './node.js'
import type { SubtreeLosses } from './prune.js'

const RESAMPLES = 200

const finite = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE)

/** A row of average weight counts one. */
const weightOf = ({ units, count }: SubtreeLosses): number => units?.weight ?? count

/** How often each fold is drawn, resample after resample. */
function resampleFolds(count: number, random: Random): Int32Array {
  const draws = new Int32Array(count > 1 ? RESAMPLES * count : 0)
  for (let at = 0; at < draws.length; at++) draws[at - (at % count) + Math.floor(random() * count)]++
  return draws
}

/** Writes each resample's mean and median of the folds' losses, which are walked in their order. */
function summarizeDraws(
  losses: Float64Array,
  order: Int32Array,
  draws: Int32Array,
  means: Float64Array,
  medians: Float64Array,
): void {
  const count = losses.length
  for (let b = 0; b < RESAMPLES; b++) {
    let total = 0
    let middle = 0
    for (let k = 0, below = 0; k < count; k++) {
      const times = draws[b * count + order[k]]
      if (times === 0) continue
      const loss = losses[order[k]]
      total += times * loss
      if (below <= (count - 1) >> 1 && (count - 1) >> 1 < below + times) middle += loss
      if (below <= count >> 1 && count >> 1 < below + times) middle += loss
      below += times
    }
    means[b] = total / count
    medians[b] = middle / 2
  }
}

/** `places` holds, for each subtree, its step in each fold's sequence. */
function heldOutLosses(folds: SubtreeLosses[], places: number[][], resamples: Int32Array): HeldOutLoss[] {
  const [drawnMeans, drawnMedians] = [new Float64Array(RESAMPLES), new Float64Array(RESAMPLES)]
  const n = sum(folds.map(weightOf))
  const units = folds.flatMap((fold) => fold.units ?? [])
  let previous: HeldOutLoss
  return places.map((at, k) => {
    if (k > 0 && at.every((step, f) => step === places[k - 1][f])) return { ...previous }
    const loss = sum(folds.map((fold, f) => fold.sums[at[f]])) / n
    const variance = sum(folds.map((fold, f) => fold.squares[at[f]])) / n - loss * loss
    const se = units.length > 0 ? ratioError(units, at, loss) : Math.sqrt(Math.max(0, variance) / n)
    previous = { loss: finite(loss), se: finite(se) }
    if (resamples.length > 0) {
      const means = Float64Array.from(folds, (fold, f) => fold.sums[at[f]] / weightOf(fold))
      summarizeDraws(means, orderOf(means), resamples, drawnMeans, drawnMedians)
      previous.bootstrapSe = finite(standardDeviation(drawnMeans))
      previous.medianLoss = finite(median(means))
      previous.medianSe = finite(standardDeviation(drawnMedians))
    }
    return previous
  })
}

/**
 * Most of a loss's variance is common to all the subtrees, above all with rare events or a long tail. Its standard
 * error is then so large that a clear effect would be pruned, so that of the difference from the best subtree is used.
 */
function addDifferenceErrors(losses: HeldOutLoss[], folds: SubtreeLosses[], places: number[][]): void {
  const best = places[losses.reduce((least, { loss }, k) => (loss <= losses[least].loss ? k : least), 0)]
  const n = sum(folds.map(weightOf))
  losses.forEach((own, k) => {
    const differences = folds.map((fold, f) => fold.sums[places[k][f]] - fold.sums[best[f]])
    const perRow = sum(differences) / n
    const squares = sum(differences.map((difference, f) => (difference - perRow * weightOf(folds[f])) ** 2))
    own.differenceSe = finite(Math.sqrt((squares * folds.length) / (folds.length - 1)) / n)
  })
}

/** A subtree stands for the folds' subtrees at the geometric mean of its own penalty and the next. */
export const typicalPenalty = (steps: Step[], k: number): number =>
  k + 1 < steps.length ? Math.sqrt(steps[k].alpha) * Math.sqrt(steps[k + 1].alpha) : Number.POSITIVE_INFINITY

export function pruningTable(
  steps: Step[],
  folds: SubtreeLosses[],
  random: Random,
  byDifference = false,
): PruningRow[] {
  const resamples = resampleFolds(folds.length, random)
  const places = steps.map((_, k) => folds.map((fold) => countUpTo(fold.alphas, typicalPenalty(steps, k)) - 1))
  const losses = heldOutLosses(folds, places, resamples)
  if (byDifference && folds.length > 1) addDifferenceErrors(losses, folds, places)
  const errors =
    folds[0].errors &&
    heldOutLosses(
      folds.map((fold) => fold.errors as SubtreeLosses),
      places,
      resamples,
    )
  return steps.map(({ leaves, alpha }, k) => ({
    leaves,
    alpha,
    ...(errors ? { ...errors[k], brier: losses[k] } : losses[k]),
  }))
}

/**
 * However large the loss's own standard error, pruning by it gives up no more than this share of the gain over the
 * root.
 */
const GAIN_PER_ERROR = 0.1

/** The position of the smallest subtree whose loss is within the given number of standard errors of the least. */
function smallestWithin(losses: HeldOutLoss[], rule: SizeRule): number {
  const estimates = losses.map((own) => estimateOf(own, rule))
  const best = estimates.reduce((least, estimate) => (estimate.loss <= least.loss ? estimate : least))
  const slight = GAIN_PER_ERROR * (estimates[estimates.length - 1].loss - best.loss)
  const errorOf = ({ differenceSe = best.se }: HeldOutLoss): number => Math.min(best.se, Math.max(differenceSe, slight))
  return estimates.findLastIndex(({ loss }, k) => loss <= best.loss * (1 + 1e-12) + rule.se * errorOf(losses[k]))
}

/** A tree that earns its splits by the Brier score is then made larger if that clearly lowers the cost of its errors. */
export function chooseSize(table: PruningRow[], rule: SizeRule): Step {
  const scores = table.map((row) => row.brier ?? row)
  const chosen = smallestWithin(scores, rule)
  if (!table[0].brier || chosen === table.length - 1) return table[chosen]
  const larger = table.filter((_, k) => k <= chosen && scores[k].loss < scores[table.length - 1].loss)
  return larger[smallestWithin(larger, rule)]
}
