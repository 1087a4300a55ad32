/** Forests of rates and hazards: a log rate in each leaf, and for hazards one baseline. */

import type { Line, Outcome } from '../../shared/model.js'
import type { LearnerMaker } from '../families/definition.js'
import type { Loss } from '../learners/losses/loss.js'
import { RateCost } from '../learners/sums.js'
import type { Problem } from '../problem/problem.js'
import { poissonDeviance } from '../stats/losses.js'
import { sum } from '../stats/order.js'
import { withEnoughEvents } from '../tree/costs.js'
import type { Family } from '../tree/family.js'
import type { Held } from './held-out.js'

/** A leaf has this many more events, at the overall rate. */
const PRIOR_EVENTS = 1

interface RateFit {
  loss: number
  /** Observed over expected, as it is and shrunk. */
  ratio: number
  shrunk: number
}

/** Trees of each row's events against those expected with no predictors. Undefined if the loss is not that of a rate. */
export function rateLearner(whole: Problem, loss: Loss): LearnerMaker | undefined {
  const { rowCount, options } = whole
  const sampleLoss = loss.on(whole.rows)
  const [start] = sampleLoss.start()
  const usual = sampleLoss.exposure?.().map((exposure) => exposure * Math.exp(start))
  if (!usual) return undefined
  const [y] = whole.response.y
  const [values, means, counts, expected] = [0, 1, 2, 3].map(() => new Float64Array(rowCount))
  const contrast = { labels: new Int32Array(rowCount), labelCount: 2, residuals: { values, expected: means } }
  const cost = new RateCost(counts, expected, undefined)
  // A forest is not pruned, and has no use for the losses of its nodes.
  const pruned = options.ensemble === 'bagging'

  return ({ response: { weight } }) => {
    for (let row = 0; row < rowCount; row++) {
      counts[row] = weight[row] * y[row]
      expected[row] = weight[row] * usual[row]
    }
    const losses = (rows: Int32Array, ratio: number): Float64Array =>
      Float64Array.from(rows, (row) => weight[row] * poissonDeviance(y[row], ratio * usual[row]))
    const family: Family<RateFit> = {
      fit(rows) {
        let [count, exposed] = [0, 0]
        for (let i = 0; i < rows.length; i++) {
          count += counts[rows[i]]
          exposed += expected[rows[i]]
        }
        const shrunk = (count + PRIOR_EVENTS) / (exposed + PRIOR_EVENTS)
        const ratio = count / exposed
        return { ratio, shrunk, loss: pruned ? sum(losses(rows, ratio)) : 1 }
      },
      contrast(rows, { ratio }) {
        for (let i = 0; i < rows.length; i++) {
          const row = rows[i]
          means[row] = ratio * usual[row]
          values[row] = y[row] - means[row]
          contrast.labels[row] = +(values[row] > 1e-9 * means[row])
        }
        return contrast
      },
      splitCost: () => cost,
      ...(options.minEvents && { restrict: (own) => withEnoughEvents(own, y, usual, options.minEvents as number) }),
      losses: (rows, { shrunk }) => losses(rows, shrunk),
      leaf: ({ shrunk }) => Math.round(100 * Math.log(shrunk)) / 100 + 0,
      outcome: (leaves) => ({ ...sampleLoss.settle([]).outcome, leaves }) as Outcome,
      describe: () => ({}),
    }
    return () => family
  }
}

const GOLDEN = (Math.sqrt(5) - 1) / 2

/** A mean of shrunk logarithms is too flat and too low, so the leaves take the slope and level that suit the held rows. */
export function settleRates(
  { rows: all, rowCount }: Problem,
  loss: Loss,
  leaves: Line[],
  { rows, leafAt }: Held,
): { outcome: Outcome; held: Held; oobLoss: number } {
  const sampleLoss = loss.on(all)
  const scoresAt = (slope: number): { scores: Float64Array[]; outcome: Outcome; level: number } => {
    const scores = [new Float64Array(rowCount)]
    for (const row of rows) scores[0][row] = slope * (leafAt(row) as number)
    const { outcome, shift: [level] = [0] } = sampleLoss.settle(scores)
    return { scores: [scores[0].map((score) => score + level)], outcome, level }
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
    held: { rows, leafAt: (row) => scores[0][row] },
    oobLoss: sampleLoss.total(scores) / all.length,
  }
}
