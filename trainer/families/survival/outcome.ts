/** The part of a saved survival model that does not depend on its leaves. */
import type { Hazards } from '../../../shared/families/survival.js'
import type { Baseline } from '../../../shared/leaves/hazards.js'
import { ticks } from '../../../shared/ticks.js'
import type { Problem } from '../../problem/problem.js'

export function hazardsOutcome(baseline: Baseline, { options, response }: Problem): Omit<Hazards, 'leaves'> {
  const { event } = options
  const { entry, entryName, timeName, causes, thin } = response
  return {
    family: 'survival',
    baseline: thin ? { ...baseline, thinUntil: thin.until } : baseline,
    times: ticks(entry ? baseline.times[0] : 0, baseline.lastFollowUp, 6).filter((time) => time > 0),
    ...(options.median === 'step' && { stepped: true }),
    observed: { time: timeName as string, ...(event !== undefined && { event }), ...(entry && { entry: entryName }) },
    ...(causes && { causes }),
  }
}
