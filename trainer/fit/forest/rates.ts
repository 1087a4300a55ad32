/** Forests of rates and hazards: a log rate in each leaf, and for hazards one baseline. */

import { leafOfScores } from '../../../shared/ensembles/boosted.js'
import type { Line, Outcome } from '../../../shared/model.js'
import type { Training } from '../../../shared/training.js'
import type { LearnerMaker } from '../../families/definition.js'
import type { Loss, SampleLoss } from '../../families/loss.js'
import { RateCost } from '../../families/split-costs.js'
import { shrunkRatio } from '../../kernels/shrunk-ratio.js'
import type { Problem } from '../../problem/problem.js'
import { poissonDeviance } from '../../stats/losses.js'
import { sum } from '../../stats/order.js'
import { withEnoughEvents } from '../../tree/costs.js'
import type { Fitter } from '../../tree/fitter.js'
import type { Tally } from '../../tree/tally.js'
import { workspaceOf } from '../../tree/workspace.js'
import type { Held } from '../validation/ensemble.js'

interface RateFit {
  loss: number
  /** Observed over expected, as it is and shrunk. */
  ratio: number
  shrunk: number
}

const roundedLog = (ratio: number): number => Math.round(100 * Math.log(ratio)) / 100 + 0

/** Trees of each row's events against those expected with no predictors. */
function rateLearner(
  { rowCount, options }: Problem,
  sampleLoss: SampleLoss,
  y: Float64Array,
  usual: Float64Array,
): LearnerMaker {
  // A forest is not pruned, and has no use for the losses of its nodes.
  const pruned = options.ensemble === 'bagging'

  return ({ response: { weight, weighted }, variables }) => {
    const tally: Tally = {
      kind: 'rates',
      response: y,
      exposure: usual,
      weight: weighted ? weight : undefined,
      scored: true,
      leastEvents: options.minEvents ?? 0,
      leaf: roundedLog,
    }
    let cost: RateCost | undefined
    const losses = (rows: Int32Array, ratio: number): Float64Array =>
      Float64Array.from(rows, (row) => weight[row] * poissonDeviance(y[row], ratio * usual[row]))
    const fitter: Fitter<RateFit> = {
      tally,
      fit(rows, parent) {
        const sums = workspaceOf(variables, rowCount).sums(rows, tally)
        const ratio = sums[0] / sums[1]
        const shrunk = shrunkRatio(sums[0], sums[1], sums[3], parent?.shrunk ?? 1)
        return { ratio, shrunk, loss: pruned ? sum(losses(rows, ratio)) : 1 }
      },
      contrast: (_, { ratio }) => ({ labelCount: 2, tallied: { tally, center: ratio, tolerance: 0 } }),
      splitCost() {
        const weigh = (values: Float64Array): Float64Array => values.map((value, row) => weight[row] * value)
        cost ??= new RateCost(weigh(y), weigh(usual))
        return cost
      },
      ...(options.minEvents && { restrict: (own) => withEnoughEvents(own, y, usual, options.minEvents as number) }),
      losses: (rows, { shrunk }) => losses(rows, shrunk),
      leaf: ({ shrunk }) => roundedLog(shrunk),
      outcome: (leaves) => ({ ...sampleLoss.settle([]).outcome, leaves }) as Outcome,
      describe: () => ({}),
    }
    return () => fitter
  }
}

/** One for each score. Undefined if the loss is not that of a rate. */
export function rateLearners(problem: Problem, loss: Loss): LearnerMaker[] | undefined {
  const sampleLoss = loss.on(problem.rows)
  return sampleLoss.rates?.().map(({ events, expected }) => rateLearner(problem, sampleLoss, events, expected))
}

const GOLDEN = (Math.sqrt(5) - 1) / 2

/**
 * A mean of shrunk log rates varies too little and is too low, so it is recalibrated by a slope and an intercept fitted
 * to the out-of-bag rows.
 */
export function settleRates(
  { rows: all, rowCount }: Problem,
  loss: Loss,
  leaves: Line[],
  { rows, leafAt }: Held,
): { outcome: Outcome; held: Held } & Partial<Training> {
  const sampleLoss = loss.on(all)
  const means = Array.from({ length: loss.outputs }, () => new Float64Array(rowCount))
  for (const row of rows) for (const [k, mean] of ([leafAt(row)].flat() as number[]).entries()) means[k][row] = mean
  const scoresAt = (slope: number): { scores: Float64Array[]; outcome: Outcome; level: number } => {
    const scores = means.map((own) => own.map((mean) => slope * mean))
    const { outcome, shift: [level] = [0] } = sampleLoss.settle(scores)
    return { scores: scores.map((own) => own.map((score) => score + level)), outcome, level }
  }
  const lossAt = (slope: number): number => sampleLoss.total(scoresAt(slope).scores)
  let [low, high] = [0.5, 2]
  while (high - low > 0.03) {
    const inset = GOLDEN * (high - low)
    if (lossAt(high - inset) < lossAt(low + inset)) high = low + inset
    else low = high - inset
  }
  const { scores, outcome, level } = scoresAt(low)
  return {
    outcome: {
      ...outcome,
      leaves: leaves.map((leaf) => Math.round(1e4 * (low * (leaf as number) + level)) / 1e4 + 0),
    } as Outcome,
    held: {
      rows,
      leafAt: (row) =>
        leafOfScores(
          outcome,
          scores.map((own) => own[row]),
        ),
    },
    ...(rows.length > 0 && loss.assess?.(rows, scores)),
    oobLoss: sampleLoss.total(scores) / all.length,
  }
}
