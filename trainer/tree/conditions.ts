/** Splits that no single cut can state: an arc of a circle, and a cut that parts the missing rows by their flags. */

import type { Cut } from '../../shared/model.js'
import { withinPeriod } from '../../shared/values.js'
import { gather } from '../stats/order.js'
import { rank } from '../stats/ranks.js'
import type { Split } from './partition.js'
import { midpoint, type Searchable } from './search.js'
import type { Candidate } from './shortlist.js'
import type { Variable } from './variable.js'
import { type Category, categoryAt } from './variable.js'

/** The cheapest cut of the node on some keys, by position: numbers with NaN for missing, or with `levels` that many codes. */
export type KeySearch = (keys: Float64Array, levels?: number) => Candidate | undefined

/** One end of an arc is tried at this many places, and the other everywhere. */
const ORIGINS = 12
const CONDITION = { cut: 0.5 }

/** Writes keys into a variable's arrays, for the rows of one node. */
export function project(target: Searchable, rows: Int32Array, keys: Float64Array, levels?: number): Searchable {
  const codes = levels === undefined ? new Int32Array(rows.length) : Int32Array.from(keys)
  const size = levels ?? rank(keys, codes).length
  rows.forEach((row, i) => {
    target.values[row] = keys[i]
    target.codes[row] = codes[i]
  })
  return { ...target, kind: levels === undefined ? 'numeric' : 'categorical', size }
}

/** Fixes one end of the arc and searches for the other, then fixes that end and searches for the first, and so on. */
export function arcSplit(
  variable: number,
  { values }: Variable,
  rows: Int32Array,
  search: KeySearch,
): Split | undefined {
  const places = new Int32Array(rows.length)
  const distinct = rank(gather(values, rows), places)
  const count = distinct.length
  const openAt = (origin: number): (Candidate & { origin: number; end: number }) | undefined => {
    const found = search(
      Float64Array.from(places, (place) => (place < count ? withinPeriod(place - origin, count) : Number.NaN)),
    )
    return found && { ...found, origin, end: (origin + Math.ceil(Number(found.cut))) % count }
  }
  let best = openAt(0)
  const consider = (origin: number): void => {
    const other = openAt(origin)
    if (other && (!best || other.cost < best.cost - 1e-12 * Math.abs(best.cost))) best = other
  }
  for (let k = 1, tries = Math.min(count, ORIGINS); k < tries; k++) consider(Math.floor((k * count) / tries))
  for (let round = 0; round < 3 && best; round++) consider(best.end)
  if (!best) return undefined
  const { origin, end, cut, missingLeft } = best
  if (cut === null) return { variable, derived: undefined, cut, missingLeft }
  const [low, high] = [Math.min(origin, end), Math.max(origin, end)].map((place) =>
    midpoint(distinct[place - 1], distinct[place]),
  )
  if (origin === 0 || end === 0)
    return { variable, derived: undefined, cut: high, missingLeft: missingLeft === (origin === 0) }
  return {
    variable,
    derived: { kind: 'between', variable, low, high },
    ...CONDITION,
    missingLeft: missingLeft === origin < end,
  }
}

interface Parting {
  cut: Cut
  /** The flags that go left. */
  codes: number[]
}

/** A flag is one more level. */
function partLevels(
  { codes, size }: Category,
  flags: Category,
  rows: Int32Array,
  search: KeySearch,
): Parting | undefined {
  const keys = Float64Array.from(rows, (row) => (codes[row] < size ? codes[row] : size + flags.codes[row]))
  const left = search(keys, size + flags.size + 1)?.cut as number[] | undefined
  return (
    left && { cut: left.filter((key) => key < size), codes: left.filter((key) => key >= size).map((key) => key - size) }
  )
}

/** Flags that go left are put below every value, and the others above. They change sides one at a time while that helps. */
function partNumbers(
  { values }: Variable,
  flags: Category,
  rows: Int32Array,
  present: number[],
  search: KeySearch,
): Parting | undefined {
  const places = new Int32Array(rows.length)
  const distinct = rank(gather(values, rows), places)
  const count = distinct.length
  const tryLeft = (codes: number[]): (Candidate & { codes: number[] }) | undefined => {
    const found = search(
      Float64Array.from(places, (place, i) =>
        place < count ? place : codes.includes(flags.codes[rows[i]]) ? -1 : count,
      ),
    )
    return found && { ...found, codes }
  }
  let best = tryLeft([])
  const consider = (codes: number[]): void => {
    const other = tryLeft(codes)
    if (other && (!best || other.cost < best.cost)) best = other
  }
  consider(present)
  for (const code of [...present, ...present]) {
    const codes = best?.codes ?? []
    consider(codes.includes(code) ? codes.filter((other) => other !== code) : [...codes, code])
  }
  if (!best) return undefined
  const above = Math.ceil(best.cut as number)
  return {
    cut: above <= 0 ? [] : above >= count ? null : midpoint(distinct[above - 1], distinct[above]),
    codes: best.codes,
  }
}

/** The flags of the node's missing rows. With fewer than two, an ordinary split will do. */
export function flagsAmong({ values }: Variable, flags: Category, rows: Int32Array): number[] {
  return [...new Set(rows.filter((row) => Number.isNaN(values[row])).map((row) => flags.codes[row]))].sort(
    (a, b) => a - b,
  )
}

export function flaggedSplit(
  variable: number,
  variables: Variable[],
  rows: Int32Array,
  search: KeySearch,
): Split | undefined {
  const own = variables[variable]
  const flag = own.flag as number
  const flags = categoryAt(variables, flag)
  const present = flagsAmong(own, flags, rows)
  const parting =
    own.kind === 'categorical' ? partLevels(own, flags, rows, search) : partNumbers(own, flags, rows, present, search)
  if (!parting) return undefined
  const { cut, codes } = parting
  const nothingLeft = own.kind !== 'categorical' && Array.isArray(cut)
  if (codes.length === 0 || codes.length === present.length)
    return {
      variable,
      derived: undefined,
      cut: nothingLeft ? null : cut,
      missingLeft: codes.length > 0 && !nothingLeft,
    }
  const levels = codes.filter((code) => code < flags.size).sort((a, b) => a - b)
  return {
    variable,
    derived: { kind: 'flagged', variable, cut, flag, levels },
    ...CONDITION,
    missingLeft: codes.includes(flags.size),
  }
}
