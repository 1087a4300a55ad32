/** Folds and test samples. Where rows have groups, a group is held out whole. */
import { sharedInts } from '../../stats/memory.js'
import { type Random, shuffled } from '../../stats/random.js'
import { type Design, membersOf } from './design.js'

export interface Folds {
  count: number
  /** By row. */
  foldOf: Int32Array
}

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
  return { count: sizes.length, foldOf }
}

/** At most `most` folds of the ascending rows. Every stratum is dealt out evenly. */
export function assignFolds(rows: Int32Array, { strata, groups }: Design, most: number, random: Random): Folds {
  if (groups) return foldsOfGroups(rows, groups, strata, most, random)
  const count = Math.min(most, rows.length)
  const foldOf = sharedInts(rows[rows.length - 1] + 1)
  const next: number[] = []
  const sizes: number[] = []
  if (strata) for (let i = 0; i < rows.length; i++) sizes[strata[rows[i]]] = (sizes[strata[rows[i]]] ?? 0) + 1
  else sizes[0] = rows.length
  sizes.reduce((dealt, size, stratum) => {
    next[stratum] = dealt
    return dealt + size
  }, 0)
  const order = shuffled(rows, random)
  for (let i = 0; i < order.length; i++) {
    const row = order[i]
    foldOf[row] = next[strata ? strata[row] : 0]++ % count
  }
  return { count, foldOf }
}

/** Writes the rows outside a fold from the start, and those in it from the end. Returns how many are outside. */
function deal(rows: Int32Array, foldOf: Int32Array, fold: number, both: Int32Array): number {
  let keptCount = 0
  for (let i = 0, heldFrom = rows.length; i < rows.length; i++)
    both[foldOf[rows[i]] === fold ? --heldFrom : keptCount++] = rows[i]
  return keptCount
}

export function splitFold(rows: Int32Array, foldOf: Int32Array, fold: number): { kept: Int32Array; held: Int32Array } {
  const both = new Int32Array(rows.length)
  const keptCount = deal(rows, foldOf, fold, both)
  return { kept: both.subarray(0, keptCount), held: both.subarray(keptCount).reverse() }
}

/** About this share of the rows, ascending. */
export function testSample(
  rows: Int32Array,
  groups: Int32Array | undefined,
  share: number,
  random: Random,
): Int32Array {
  const wanted = Math.max(1, Math.round(share * rows.length))
  if (!groups) return shuffled(rows, random).slice(0, wanted).sort()
  const held: number[] = []
  for (const own of membersOf(rows, groups, random).slice(1))
    if (held.length < wanted) for (const row of own) held.push(row)
  return Int32Array.from(held).sort()
}
