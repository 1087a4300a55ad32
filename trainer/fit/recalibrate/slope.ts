/** When new rows can be trusted with a slope, as well as a level. */
import { InputError } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import { formatNumber } from '../../format.js'
import { extent } from '../../stats/order.js'

/** A slope from fewer events would add more error than it removes, and under the second number it is rough. */
const [LEAST_EVENTS, ENOUGH_EVENTS] = [20, 100]

/** What every way of recalibrating is given beside its rows. */
export interface Occasion {
  model: Model
  source: string
  notes: string[]
}

function whyNoSlope({ model }: Occasion, scores: ArrayLike<number>, events: number, what: string): string | undefined {
  const [low, high] = extent(scores)
  if (!(high - low > 1e-9 * Math.abs(high))) return 'the model gives these rows one prediction'
  if ('treatment' in model && model.treatment !== undefined) return "a slope would change the treatment's effects"
  return events < LEAST_EVENTS
    ? `a slope needs ${LEAST_EVENTS} ${what}, and there are ${Math.round(events)}`
    : undefined
}

/**
 * The slope that `fit` gives, or else 1. `events` counts what it is learned from, and `what` names that. `fit` gives
 * nothing where no finite slope exists.
 */
export function trustedSlope(
  occasion: Occasion,
  scores: ArrayLike<number>,
  { events, what }: { events: number; what: string },
  fit: () => number | null | undefined,
): number {
  const { notes, source } = occasion
  const reason = whyNoSlope(occasion, scores, events, what)
  const slope = reason ? undefined : fit()
  if (typeof slope !== 'number' || !Number.isFinite(slope)) {
    notes.push(`only the level was fitted, since ${reason ?? 'the predictions part the outcomes perfectly'}`)
    return 1
  }
  // Trees for competing risks may be of use for the other causes alone.
  if (slope <= 0 && 'causes' in occasion.model) {
    notes.push('only the levels were fitted, since the event of interest does not rise with its predicted hazard')
    return 1
  }
  if (slope <= 0)
    throw new InputError(
      `${source}: the outcomes do not rise with the predictions (slope ${formatNumber(slope, 2)}), so no level and slope can mend this model; check that the columns are coded as in training, or train on these rows`,
    )
  if (events < ENOUGH_EVENTS)
    notes.push(`the slope rests on ${Math.round(events)} ${what}; about ${ENOUGH_EVENTS} are needed to fix it well`)
  return slope
}

export function noLevel({ source }: Occasion, lack: string): never {
  throw new InputError(`${source} has ${lack}, so no level can be fitted; recalibrate on more rows`)
}
