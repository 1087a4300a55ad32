/** Product-limit estimates: Kaplan and Meier's of freedom from every cause, and Aalen and Johansen's of each cause. */

import type { OwnCurve } from '../../../shared/families/survival.js'
import { ticks } from '../../../shared/ticks.js'
import type { Response } from '../../problem/problem.js'
import { extent } from '../../stats/order.js'
import { sortRows } from '../../stats/ranks.js'
import { thinStart } from './thin.js'

interface Step {
  time: number
  survival: number
  /** Greenwood's sum, which is the variance of the log of the survival. */
  variance: number
  /** By cause; empty without competing risks. */
  incidence: number[]
}

/** A leaf's rows in the order of their times, and of their entries. */
interface Ordered {
  order: Int32Array
  arrivals: Int32Array
}

const inOrder = ({ time, entry }: Response, rows: Int32Array): Ordered => ({
  order: sortRows(rows, time),
  arrivals: entry ? sortRows(rows, entry) : rows,
})

/** The share that is taken to survive when all at risk fail before others enter, so that the curve can be read from a later time. */
const ALL_BUT_NONE = 1e-9

/** The steps, and then the last follow-up. With more rows than `most`, a step is kept once it has fallen by one part in that many. */
function productLimit(
  { time, entry, weight, y, causes = [] }: Response,
  { order, arrivals }: Ordered,
  most: number,
): Step[] {
  const n = order.length
  const leastDrop = n > most ? 1 / most : 0
  const steps: Step[] = []
  const incidence = causes.map(() => 0)
  let atRisk = 0
  let squares = 0
  let variance = 0
  for (let i = 0, arrived = 0, survival = 1, kept = 1, scale = 1; i < n; ) {
    const now = time[order[i]]
    for (; arrived < n && !(entry && entry[arrivals[arrived]] >= now); arrived++) {
      atRisk += weight[arrivals[arrived]]
      squares += weight[arrivals[arrived]] * weight[arrivals[arrived]]
    }
    const present = atRisk
    const perRow = squares / atRisk
    let events = 0
    for (; i < n && time[order[i]] === now; i++) {
      const w = weight[order[i]]
      for (let c = 0; c < y.length; c++) {
        const failed = w * y[c][order[i]]
        events += failed
        if (c < causes.length) incidence[c] += (survival * failed) / present
      }
      atRisk -= w
      squares -= w * w
    }
    const spared = present - events > 1e-9 * present ? present - events : 0
    // Incidences are kept as sums from time 0, which have digits enough for only one new start.
    const restarts = spared === 0 && arrived < n && (scale === 1 || causes.length === 0)
    survival *= restarts ? ALL_BUT_NONE : spared / present
    if (restarts) scale = survival
    if (spared > 0) variance += (perRow * events) / (present * spared)
    if (i < n && kept - survival < Math.max(Number.MIN_VALUE, scale * leastDrop)) continue
    steps.push({ time: now, survival, variance, incidence: incidence.slice() })
    kept = survival
  }
  return steps
}

/** How many of the rows, which are in the order of their values, come before the first that passes. */
function countBefore(rows: Int32Array, passes: (row: number) => boolean): number {
  let low = 0
  for (let high = rows.length; low < high; ) {
    const middle = (low + high) >>> 1
    if (passes(rows[middle])) high = middle
    else low = middle + 1
  }
  return low
}

const rounded = (share: number): number => Math.round(1e5 * share) / 1e5

const marksOf = new WeakMap<Float64Array, number[]>()

/** A thinned curve, for a plot. */
export function kaplanMeier(
  response: Response,
  rows: Int32Array,
): { times: number[]; survival: number[]; atRisk: [number, number][]; incidence?: number[][] } {
  const ordered = inOrder(response, rows)
  const steps = productLimit(response, ordered, 200)
  const { time, entry, causes } = response
  const marks = marksOf.get(time) ?? ticks(0, extent(time)[1], 8)
  marksOf.set(time, marks)
  const countAt = (now: number): number =>
    (entry ? countBefore(ordered.arrivals, (row) => entry[row] > now) : rows.length) -
    countBefore(ordered.order, (row) => time[row] >= now)
  return {
    times: [0, ...steps.map(({ time }) => time)],
    survival: [1, ...steps.map(({ survival }) => rounded(survival))],
    ...(causes && { incidence: causes.map((_, c) => [0, ...steps.map(({ incidence }) => rounded(incidence[c]))]) }),
    atRisk: marks.map((now) => [now, countAt(now)]),
  }
}

/** The cumulative hazard that stands for a survival of 0. */
const CERTAIN = 750

/** The cumulative hazard that a leaf stores for prediction. */
export function ownCurve(response: Response, rows: Int32Array): OwnCurve {
  const all = productLimit(response, inOrder(response, rows), 2000)
  const steps = all.filter(({ survival }, k) => survival < (all[k - 1]?.survival ?? 1))
  const cumulativeHazard = steps.map(({ survival }) => Math.min(CERTAIN, -Math.log(survival)))
  const { causes } = response
  const thin = thinStart(response, rows)
  return {
    times: steps.map(({ time }) => time),
    cumulativeHazard,
    lastFollowUp: all[all.length - 1].time,
    variances: steps.map(({ variance }, k) => Number((variance / cumulativeHazard[k] ** 2).toPrecision(7))),
    ...(causes && { incidence: causes.map((_, c) => steps.map(({ incidence }) => incidence[c])) }),
    ...(thin && { thinUntil: thin.until }),
  }
}
