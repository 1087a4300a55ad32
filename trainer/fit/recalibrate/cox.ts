/** A Cox model whose one covariate is a model's score. */
import { periodCount } from '../../../shared/ensembles/scores.js'
import type { Baseline } from '../../../shared/leaves/hazards.js'
import type { ModelOf } from '../../../shared/model.js'
import { type Case, type Subject, weightsOf } from '../../families/measures.js'
import { RiskSets } from '../../families/survival/baseline.js'
import { followUpOf } from '../../families/survival/follow-up.js'
import { coxSlope } from '../../families/survival/slope.js'
import type { Options } from '../../options/training.js'
import type { Response } from '../../problem/problem.js'
import { indices, mean, sum } from '../../stats/order.js'
import { ranked } from '../../tree/variable.js'
import { noLevel, type Occasion, trustedSlope } from './slope.js'

/** A subject's follow-up within one period, with its log relative hazard there. */
export interface Episode extends Subject {
  /** The position of its case. */
  owner: number
  count: number
  score: number
}

/** Up to this many, rows that have a count are copied, which Efron's ties tell from one heavy row. */
const MOST_COPIES = 1_000_000

/** `scores` are each case's, by cause and then by period. */
export function episodesOf(occasion: Occasion, cause: number, cases: Case[], scores: number[][]): Episode[] {
  const model = occasion.model as ModelOf<'survival'>
  if (!cases.some(({ observed }) => observed[cause] === 1))
    noLevel(occasion, model.causes ? `no event coded ${model.causes[cause]}` : 'no event')
  const { periods = [] } = model
  const weights = weightsOf(cases)
  const delayed = periods.length > 0 || cases.some(({ entry }) => entry !== undefined)
  return cases.flatMap(({ times: [end], observed, entry = -1, count = 1 }, i) =>
    Array.from(indices(periodCount(model))).flatMap((j) => {
      const [from, to] = [Math.max(entry, periods[j - 1] ?? -1), Math.min(Number(end), periods[j] ?? Number(end))]
      if (to <= from) return []
      const [event, score] = [to === end && observed[cause] === 1, scores[i][cause * periodCount(model) + j]]
      return [{ time: to, event, ...(delayed && { entry: from }), weight: weights[i], owner: i, count, score }]
    }),
  )
}

/** The baseline, and the shift that makes a relative risk of one the average of these rows. */
export function baselineFor(all: Episode[], slope: number): { baseline: Baseline; shift: number } {
  const copied = sum(all.map(({ count }) => count)) <= MOST_COPIES
  const episodes = copied
    ? all.flatMap((own) => Array<Episode>(own.count).fill({ ...own, weight: (own.weight ?? 1) / own.count }))
    : all
  const column = (read: (own: Episode) => number): Float64Array => Float64Array.from(episodes, read)
  const [event, weight] = [column((own) => Number(own.event)), column((own) => own.weight ?? 1)]
  const entry = episodes[0].entry === undefined ? undefined : column((own) => own.entry ?? -1)
  const response = { y: [event], weight, weighted: true, entry } as Response
  const options = { ties: 'efron' } as Options
  const sets = new RiskSets({ response, options }, ranked(column(({ time }) => time)), indices(episodes.length))
  const center = slope * mean(column(({ score }) => score))
  const risks = column(({ score }) => Math.exp(slope * score - center))
  const hazard = sets.hazard(risks)
  const expected = sum(sets.whileAtRisk(hazard).map((own, i) => weight[i] * risks[i] * own))
  const shift = Math.log(sum(event.map((own, i) => weight[i] * own)) / expected) - center
  return { baseline: sets.baseline(hazard.jumps), shift }
}

export function slopeOf(occasion: Occasion, episodes: Episode[]): number {
  const [scores, counts] = [episodes.map(({ score }) => score), episodes.map(({ count }) => count)]
  const events = sum(episodes.map(({ event, count }) => Number(event) * count))
  return trustedSlope(occasion, scores, { events, what: 'events' }, () =>
    coxSlope(followUpOf(episodes), counts, scores),
  )
}
