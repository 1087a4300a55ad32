/** Validation on later rows: each fold is a stretch of time, and its model is trained on all that came before. */
import { orderOf } from '../../stats/ranks.js'
import type { Split } from './folds.js'

/** The share of the rows, from the earliest, that is never held out. */
const ALWAYS_TRAINED = 1 / 3

/** By position in `rows`: the share of them that comes earlier. Rows of one time share the middle of their stretch. */
export function placesInTime(rows: Int32Array, order: Float64Array): Float64Array {
  const times = Float64Array.from(rows, (row) => order[row])
  const sorted = orderOf(times)
  const places = new Float64Array(rows.length)
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    while (to < sorted.length && times[sorted[to]] === times[sorted[from]]) to++
    for (let k = from; k < to; k++) places[sorted[k]] = from === 0 ? 0 : (from + to) / 2 / rows.length
  }
  return places
}

/** Of the groups that have rows on both sides, one in this many is held out. The others are trained on. */
const ONE_GROUP_IN = 3

/**
 * Makes the held-out rows those of new groups. Groups that first appear among them are taken. Where those have few of the
 * rows, as in a panel, so are some that appeared before, and their earlier rows are then not trained on.
 */
function withNewGroups({ kept, held }: Split, groups: Int32Array, turn: number): Split {
  const seen = new Set(kept.map((row) => groups[row]))
  const fresh = held.filter((row) => !seen.has(groups[row]))
  if (ONE_GROUP_IN * fresh.length >= held.length) return { kept, held: fresh }
  const both = [...new Set(held.map((row) => groups[row]))].filter((group) => seen.has(group)).sort((a, b) => a - b)
  const taken = new Set(both.filter((_, k) => (k + turn) % Math.min(ONE_GROUP_IN, both.length) === 0))
  return {
    kept: kept.filter((row) => !taken.has(groups[row])),
    held: held.filter((row) => taken.has(groups[row]) || !seen.has(groups[row])),
  }
}

/** At most `most` splits, earliest first. There are fewer where many rows share a time. */
export function forwardSplits(
  rows: Int32Array,
  order: Float64Array,
  groups: Int32Array | undefined,
  most: number,
): Split[] {
  const places = placesInTime(rows, order)
  const count = Math.min(most, rows.length)
  const edge = (fold: number): number => ALWAYS_TRAINED + ((1 - ALWAYS_TRAINED) * fold) / count
  return Array.from({ length: count }, (_, fold) => {
    const [from, to] = [edge(fold), edge(fold + 1)]
    const kept = rows.filter((_, i) => places[i] < from)
    const held = rows.filter((_, i) => places[i] >= from && places[i] < to)
    return groups ? withNewGroups({ kept, held }, groups, fold) : { kept, held }
  }).filter(({ kept, held }) => kept.length > 0 && held.length > 0)
}
