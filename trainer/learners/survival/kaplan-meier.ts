import type { Response } from '../../problem/problem.js'

/** With more rows than this, a curve keeps a step only once it has fallen by one part in this many. */
const MOST_STEPS = 200

/** The product-limit estimate, ending at the last follow-up. */
export function kaplanMeier(
  { time, weight, y: [event] }: Response,
  rows: Int32Array,
): { times: number[]; survival: number[] } {
  const order = rows.slice().sort((a, b) => time[a] - time[b])
  const leastDrop = rows.length > MOST_STEPS ? 1 / MOST_STEPS : Number.MIN_VALUE
  const curve = { times: [0], survival: [1] }
  let atRisk = order.reduce((total, row) => total + weight[row], 0)
  let survival = 1
  for (let i = 0; i < order.length; ) {
    const now = time[order[i]]
    let events = 0
    let leaving = 0
    for (; i < order.length && time[order[i]] === now; i++) {
      events += weight[order[i]] * event[order[i]]
      leaving += weight[order[i]]
    }
    survival *= Math.max(0, 1 - events / atRisk)
    atRisk -= leaving
    if (i < order.length && curve.survival[curve.survival.length - 1] - survival < leastDrop) continue
    curve.times.push(now)
    curve.survival.push(Number(survival.toFixed(5)))
  }
  return curve
}
