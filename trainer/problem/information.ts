/** How much a table can teach, which its number of rows overstates where events are rare or rows are not independent. */
import { countOf, gather, median, squaresAbout, sum } from '../stats/order.js'
import { unitsOf } from './design/variance.js'
import type { Draft } from './problem.js'

/** However many rows a group has, it counts for no more events than this. */
const EVENTS_PER_GROUP = 5

/** For a survival time its events, and otherwise the rows whose response is not the usual one. */
function eventCount({ response: { labels, classes, y, time }, rows, options }: Draft): number {
  if (labels.length > 0) {
    const counts = classes.map(() => 0)
    for (let i = 0; i < rows.length; i++) counts[labels[rows[i]]]++
    return rows.length - Math.max(...counts)
  }
  const values = gather(y[0], rows)
  if (time.length > 0) return sum(values)
  const inTails = (options.quantiles ?? []).map((tau) => rows.length * Math.min(tau, 1 - tau))
  return Math.min(rows.length - countOf(values, median(values)), ...inTails)
}

/** Unequal weights count for Kish's effective share of their rows. */
export function effectiveEvents(draft: Draft): number {
  const { design, rows } = draft
  const weights = design.weight && gather(design.weight, rows)
  const events = eventCount(draft) * (weights ? sum(weights) ** 2 / squaresAbout(weights, 0) / rows.length : 1)
  return design.groups ? Math.min(events, EVENTS_PER_GROUP * unitsOf(design, rows).count) : events
}
