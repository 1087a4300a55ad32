/** Split costs built from other split costs. */

import type { SplitCost } from './fitter.js'
import type { Category } from './variable.js'

/** For a variable with only one possible split, which needs no comparing. */
export const NO_COST: SplitCost = { reset() {}, move() {}, cost: () => 0, subsetLimit: 2 }

/** Always a plain object, which a caller may spread. */
export function summedCost(parts: SplitCost[]): SplitCost {
  return {
    subsetLimit: parts[0].subsetLimit,
    grid: parts[0].grid,
    shortlist: parts[0].shortlist,
    reset(rows) {
      for (const part of parts) part.reset(rows)
    },
    move(rows, from, to, direction) {
      for (const part of parts) part.move(rows, from, to, direction)
    },
    cost: () => parts.reduce((total, part) => total + part.cost(), 0),
  }
}

const restricted = (inner: SplitCost, own: Pick<SplitCost, 'reset' | 'move' | 'cost'>): SplitCost => ({
  subsetLimit: inner.subsetLimit,
  grid: inner.grid,
  shortlist: inner.shortlist,
  levelKey: inner.levelKey?.bind(inner),
  ...own,
})

/**
 * Makes a split infinitely costly when a side has fewer than `least` events and also expects fewer at the node's rate.
 * Expected events count as well as observed ones, so a few early deaths cannot make a leaf, but many rows with no death
 * can.
 */
export function withEnoughEvents(
  inner: SplitCost,
  events: Float64Array,
  exposure: Float64Array,
  least: number,
): SplitCost {
  const all = { events: 0, exposure: 0 }
  const left = { events: 0, exposure: 0, rows: 0 }
  const enough = (observed: number, exposed: number): boolean =>
    Math.max(observed, (exposed * all.events) / all.exposure) >= least - 1e-9
  return restricted(inner, {
    reset(rows) {
      all.events = all.exposure = left.events = left.exposure = left.rows = 0
      for (let i = 0; i < rows.length; i++) {
        all.events += events[rows[i]]
        all.exposure += exposure[rows[i]]
      }
      inner.reset(rows)
    },
    move(rows, from, to, direction) {
      for (let i = from; i < to; i++) {
        left.events += direction * events[rows[i]]
        left.exposure += direction * exposure[rows[i]]
      }
      left.rows += direction * (to - from)
      inner.move(rows, from, to, direction)
    },
    cost: () =>
      left.rows === 0 ||
      (enough(left.events, left.exposure) && enough(all.events - left.events, all.exposure - left.exposure))
        ? inner.cost()
        : Number.POSITIVE_INFINITY,
  })
}

/** Makes a split infinitely costly when a side has fewer than `least` rows of some arm. */
export function withEveryArm(inner: SplitCost, { codes, size }: Category, least: number): SplitCost {
  const totals = new Int32Array(size)
  const left = new Int32Array(size)
  let moved = 0
  return restricted(inner, {
    reset(rows) {
      totals.fill(0)
      left.fill(0)
      moved = 0
      for (let i = 0; i < rows.length; i++) totals[codes[rows[i]]]++
      inner.reset(rows)
    },
    move(rows, from, to, direction) {
      for (let i = from; i < to; i++) left[codes[rows[i]]] += direction
      moved += direction * (to - from)
      inner.move(rows, from, to, direction)
    },
    cost() {
      for (let arm = 0; arm < size; arm++) {
        if (totals[arm] - left[arm] < least || (moved > 0 && left[arm] < least)) return Number.POSITIVE_INFINITY
      }
      return inner.cost()
    },
  })
}
