import type { Subject } from './measures.js'

/**
 * Each subject's weight in a mean restricted to the horizon: none if censored before it, and otherwise the inverse of
 * the chance of being followed so long, by Nelson and Aalen's estimate.
 */
export function censoringWeights(subjects: (Subject & { weight?: number })[], horizon: number): number[] {
  const order = [...subjects.keys()].sort((a, b) => subjects[a].time - subjects[b].time)
  const weights = subjects.map(() => 0)
  let atRisk = subjects.reduce((total, { weight = 1 }) => total + weight, 0)
  let hazard = 0
  for (let from = 0, to = 0; from < order.length; from = to) {
    const { time } = subjects[order[from]]
    let [leaving, censored] = [0, 0]
    for (; subjects[order[to]]?.time === time; to++) {
      const { event, weight = 1 } = subjects[order[to]]
      leaving += weight
      if (!event) censored += weight
    }
    if (time <= horizon) hazard += censored / atRisk
    atRisk -= leaving
    for (const i of order.slice(from, to)) if (subjects[i].event || time >= horizon) weights[i] = Math.exp(hazard)
  }
  return weights
}
