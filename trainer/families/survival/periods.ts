/** Causes and periods of follow-up, each of which has a relative risk of its own. */
import type { Training } from '../../../shared/training.js'
import type { Options } from '../../options/training.js'
import type { Problem } from '../../problem/problem.js'
import { gather, sum } from '../../stats/order.js'

/** The problem with these as its only events. */
export const withEvents = (problem: Problem, event: Float64Array): Problem => ({
  ...problem,
  response: { ...problem.response, y: [event], causes: undefined },
})

/** The problem whose event is any of the causes. */
export function anyCause(problem: Problem): Problem {
  const { y } = problem.response
  return withEvents(
    problem,
    y.length === 1 ? y[0] : y[0].map((_, row) => y.reduce((total, own) => total + own[row], 0)),
  )
}

/** The period of each event time, given the events at each, so that up to `count` periods hold about as many. */
export function periodsOf(events: number[], count: number): number[] {
  const total = sum(events)
  let [before, period, last] = [0, -1, -1]
  return events.map((own) => {
    const slice = Math.floor((count * before) / total)
    period += Number(slice > last)
    last = slice
    before += own
    return period
  })
}

/** The numbers of periods that an ensemble tries in turn, for as long as held-out rows favour more. */
const TRIED = [3, 6]
const EVENTS_PER_PERIOD = 40
/** The χ² for each event below which a drift is too slight to be worth the time, however sure it is. */
const LEAST_PER_EVENT = 0.005

/** The options of an ensemble that is worth trying after this one, whose hazards may not be proportional. */
export function morePeriods(problem: Problem, { proportionality }: Training): Partial<Options> | undefined {
  const { options, response, rows } = problem
  const { hazardPeriods: periods = 1, ensemble, trees = 0 } = options
  const events = sum(response.y.map((own) => sum(gather(own, rows))))
  if (periods === 1 && !(proportionality && proportionality.p <= 0.05 * Math.exp((-LEAST_PER_EVENT * events) / 2)))
    return undefined
  // A forest's trees are divided among the scores.
  const room = ensemble === 'boosting' ? Number.POSITIVE_INFINITY : trees / (10 * response.y.length)
  const next = Math.floor(Math.min(TRIED.find((count) => count > periods) ?? 0, events / EVENTS_PER_PERIOD, room))
  return next > periods ? { hazardPeriods: next } : undefined
}
