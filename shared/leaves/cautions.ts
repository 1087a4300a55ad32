/** Warnings about where a survival curve has too little data behind it. They are no errors, even when strict. */
import { type Baseline, cumulativeHazardAt, type Steps } from './hazards.js'

/** How each kind of warning ends. */
export const CAUTIONS = {
  few_at_risk: 'to predict for those who were still free of events then',
  past_follow_up: 'the curve is only carried forward',
  no_survivors: 'no probability can be given',
}

/** Whether a leaf's own curve is 0 at this time, so that nothing can be conditioned on surviving it. */
export const hasEnded = (own: Steps, time: number): boolean => Math.exp(-cumulativeHazardAt(own, time)) === 0

export function cautionOf({ thinUntil, lastFollowUp }: Baseline, after: number, ended: boolean): string | undefined {
  if (ended) return `after is ${after}, by which time this leaf's curve has reached 0; ${CAUTIONS.no_survivors}`
  if (after >= lastFollowUp)
    return `after is ${after}, but follow-up ended at ${lastFollowUp}; ${CAUTIONS.past_follow_up}`
  if (thinUntil === undefined || after >= thinUntil) return undefined
  return `so few were at risk up to time ${thinUntil} that the curve means little; set after to ${thinUntil} ${CAUTIONS.few_at_risk}`
}
