/** Product-limit estimates. */

import type { OwnCurve } from '../../../shared/families/survival.js'
import type { Response } from '../../problem/problem.js'
import { extent } from '../../stats/order.js'
import { ticks } from '../../stats/ticks.js'

interface Step {
  time: number
  survival: number
  /** Greenwood's sum, which is the variance of the log of the survival. */
  variance: number
}

/** The steps, and then the last follow-up. With more rows than `most`, a step is kept once it has fallen by one part in that many. */
function productLimit({ time, entry, weight, y: [event] }: Response, rows: Int32Array, most: number): Step[] {
  const order = rows.slice().sort((a, b) => time[a] - time[b])
  const arrivals = entry ? rows.slice().sort((a, b) => entry[a] - entry[b]) : rows
  const leastDrop = rows.length > most ? 1 / most : Number.MIN_VALUE
  const steps: Step[] = []
  let [atRisk, squares, survival, variance] = [0, 0, 1, 0]
  for (let i = 0, arrived = 0; i < order.length; ) {
    const now = time[order[i]]
    for (; arrived < rows.length && !(entry && entry[arrivals[arrived]] >= now); arrived++) {
      atRisk += weight[arrivals[arrived]]
      squares += weight[arrivals[arrived]] ** 2
    }
    const [present, perRow] = [atRisk, squares / atRisk]
    let events = 0
    for (; i < order.length && time[order[i]] === now; i++) {
      events += weight[order[i]] * event[order[i]]
      atRisk -= weight[order[i]]
      squares -= weight[order[i]] ** 2
    }
    const spared = present - events > 1e-9 * present ? present - events : 0
    survival *= spared / present
    if (spared > 0) variance += (perRow * events) / (present * spared)
    if (i === order.length || (steps.at(-1)?.survival ?? 1) - survival >= leastDrop)
      steps.push({ time: now, survival, variance })
  }
  return steps
}

/** For a plot. */
export function kaplanMeier(
  response: Response,
  rows: Int32Array,
): { times: number[]; survival: number[]; atRisk: [number, number][] } {
  const steps = productLimit(response, rows, 200)
  const { time, entry } = response
  const countAt = (now: number): number =>
    rows.reduce((count, row) => count + +(time[row] >= now && !(entry && entry[row] > now)), 0)
  return {
    times: [0, ...steps.map(({ time }) => time)],
    survival: [1, ...steps.map(({ survival }) => Number(survival.toFixed(5)))],
    atRisk: ticks(0, extent(time)[1], 8).map((now) => [now, countAt(now)]),
  }
}

/** The cumulative hazard that stands for a survival of 0. */
const CERTAIN = 750

/** For a leaf to predict by. */
export function ownCurve(response: Response, rows: Int32Array): OwnCurve {
  const all = productLimit(response, rows, 2000)
  const steps = all.filter(({ survival }, k) => survival < (all[k - 1]?.survival ?? 1))
  const cumulativeHazard = steps.map(({ survival }) => Math.min(CERTAIN, -Math.log(survival)))
  return {
    times: steps.map(({ time }) => time),
    cumulativeHazard,
    lastFollowUp: all[all.length - 1].time,
    variances: steps.map(({ variance }, k) => Number((variance / cumulativeHazard[k] ** 2).toPrecision(7))),
  }
}
