/** Folds and test samples. A group is held out whole, and where rows are ordered in time, the later ones are held out. */
import { sharedInts } from '../../stats/memory.js'
import { extent } from '../../stats/order.js'
import { type Random, shuffled } from '../../stats/random.js'
import { type Design, membersOf } from './design.js'
import { forwardSplits, placesInTime } from './forward.js'

/** Both ascending. */
export interface Split {
  kept: Int32Array
  held: Int32Array
}

/** Each row's fold, or for rows in order of time, the splits themselves. The count is 0 if no row can be held out. */
export type Folds = { count: number } & ({ foldOf: Int32Array } | { splits: Split[] })

const dealt = (count: number, foldOf: Int32Array): Folds => ({ count: count > 1 ? count : 0, foldOf })

/** Each group goes to the fold with the fewest rows so far; taking them stratum by stratum spreads each evenly. */
function foldsOfGroups(
  rows: Int32Array,
  groups: Int32Array,
  strata: Int32Array | undefined,
  most: number,
  random: Random,
): Folds {
  const units = membersOf(rows, groups, random).map((own) => ({
    own,
    stratum: own.reduce((last, row) => Math.max(last, strata?.[row] ?? 0), 0),
  }))
  const foldOf = sharedInts(rows[rows.length - 1] + 1)
  const sizes = new Array<number>(Math.min(most, units.length)).fill(0)
  for (const { own } of units.sort((a, b) => a.stratum - b.stratum)) {
    const fold = sizes.reduce((least, size, k) => (size < sizes[least] ? k : least), 0)
    sizes[fold] += own.length
    for (const row of own) foldOf[row] = fold
  }
  return dealt(sizes.length, foldOf)
}

/** At most `most` folds of the ascending rows. Every stratum is dealt out evenly. */
export function assignFolds(rows: Int32Array, { strata, groups, order }: Design, most: number, random: Random): Folds {
  if (order) {
    const splits = forwardSplits(rows, order, groups, most)
    return { count: splits.length, splits }
  }
  if (groups) return foldsOfGroups(rows, groups, strata, most, random)
  const count = Math.min(most, rows.length)
  const foldOf = sharedInts(rows[rows.length - 1] + 1)
  const next: number[] = []
  const sizes: number[] = []
  if (strata) for (let i = 0; i < rows.length; i++) sizes[strata[rows[i]]] = (sizes[strata[rows[i]]] ?? 0) + 1
  else sizes[0] = rows.length
  sizes.reduce((before, size, stratum) => {
    next[stratum] = before
    return before + size
  }, 0)
  const mixed = shuffled(rows, random)
  for (let i = 0; i < mixed.length; i++) {
    const row = mixed[i]
    foldOf[row] = next[strata ? strata[row] : 0]++ % count
  }
  return dealt(count, foldOf)
}

/** Writes the rows outside a fold from the start, and those in it from the end. Returns how many are outside. */
function deal(rows: Int32Array, foldOf: Int32Array, fold: number, both: Int32Array): number {
  let keptCount = 0
  for (let i = 0, heldFrom = rows.length; i < rows.length; i++)
    both[foldOf[rows[i]] === fold ? --heldFrom : keptCount++] = rows[i]
  return keptCount
}

export function splitFold(rows: Int32Array, folds: Folds, fold: number): Split {
  if ('splits' in folds) return folds.splits[fold]
  const both = new Int32Array(rows.length)
  const keptCount = deal(rows, folds.foldOf, fold, both)
  return { kept: both.subarray(0, keptCount), held: both.subarray(keptCount).reverse() }
}

/** The latest rows, or with groups, all the rows of the groups that began last. */
function latestSample(
  rows: Int32Array,
  order: Float64Array,
  groups: Int32Array | undefined,
  share: number,
): Int32Array {
  const starts = order.slice()
  for (const own of groups ? membersOf(rows, groups) : []) {
    const start = own.reduce((least, row) => Math.min(least, order[row]), Number.POSITIVE_INFINITY)
    for (const row of own) starts[row] = start
  }
  const places = placesInTime(rows, starts)
  const from = Math.min(1 - share, extent(places)[1])
  return rows.filter((_, i) => places[i] > 0 && places[i] >= from)
}

/** About this share of the rows, ascending. */
export function testSample(rows: Int32Array, { groups, order }: Design, share: number, random: Random): Int32Array {
  if (order) return latestSample(rows, order, groups, share)
  const wanted = Math.max(1, Math.round(share * rows.length))
  if (!groups) return shuffled(rows, random).slice(0, wanted).sort()
  const held: number[] = []
  for (const own of membersOf(rows, groups, random).slice(1))
    if (held.length < wanted) for (const row of own) held.push(row)
  return Int32Array.from(held).sort()
}
