/** The scores of a boosted model, as a reader is shown them. */
import { scoreNames } from '../../../shared/ensembles/boosted.js'
import { periodCount } from '../../../shared/ensembles/scores.js'
import type { Boosting, Model } from '../../../shared/model.js'
import { formatNumber } from '../../format.js'

const MOST_SCORES = 4
const MOST_HAZARDS = 8

/** The mean of some of the model's scores. */
export interface ShownScore {
  name?: string
  outputs: number[]
}

function periodNames(cuts: number[]): string[] {
  const ends = cuts.map((cut) => formatNumber(cut))
  return [...ends.map((end, j) => (j === 0 ? `up to ${end}` : `${ends[j - 1]} to ${end}`)), `after ${ends.at(-1)}`]
}

/** Each cause with its scores, one for each period. Without competing risks, all the scores are one set. */
export function scoresByCause(model: Model, { start }: Boosting): ShownScore[] {
  const outputs = [...start.keys()]
  if (!('causes' in model && model.causes)) return [{ outputs }]
  const count = periodCount(model)
  return model.causes.map((cause, c) => ({
    name: `cause ${cause}`,
    outputs: outputs.slice(c * count, (c + 1) * count),
  }))
}

/** The first few scores. For survival: the first cause in each period, and each other cause over all periods. */
export function plottedScores(model: Model, boosting: Boosting): ShownScore[] {
  if (!('baseline' in model))
    return boosting.start.slice(0, MOST_SCORES).map((_, k) => ({ name: scoreNames(model)?.[k], outputs: [k] }))
  const [first, ...others] = scoresByCause(model, boosting)
  const byPeriod =
    model.periods &&
    periodNames(model.periods).map((period, j) => ({
      name: `${first.name ? `${first.name}, ` : ''}time ${period}`,
      outputs: [j],
    }))
  return [...(byPeriod ?? [first]), ...others].slice(0, MOST_HAZARDS)
}
