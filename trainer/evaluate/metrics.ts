/** Measures of predictions against outcomes. */
import { mean, median, rank, sum } from '../stats/order.js'

/** The chance that a positive row scores above a negative one, ties counting half; null without both kinds. */
export function auc(scores: number[], positive: boolean[]): number | null {
  const ranks = new Int32Array(scores.length)
  const size = rank(Float64Array.from(scores), ranks).length
  const [hits, misses] = [new Float64Array(size), new Float64Array(size)]
  ranks.forEach((own, i) => {
    ;(positive[i] ? hits : misses)[own]++
  })
  let below = 0
  let wins = 0
  for (let k = 0; k < size; k++) {
    wins += hits[k] * (below + misses[k] / 2)
    below += misses[k]
  }
  const pairs = sum(hits) * below
  return pairs > 0 ? wins / pairs : null
}

export function errorMeasures(
  observed: number[],
  predicted: number[],
): { rmse: number; mae: number; medianAbsoluteError: number; rSquared: number | null } {
  const sizes = observed.map((value, i) => Math.abs(value - predicted[i]))
  const center = mean(observed)
  const squared = mean(sizes.map((size) => size * size))
  const variance = mean(observed.map((value) => (value - center) ** 2))
  return {
    rmse: Math.sqrt(squared),
    mae: mean(sizes),
    medianAbsoluteError: median(sizes),
    rSquared: variance > 0 ? 1 - squared / variance : null,
  }
}

export interface Subject {
  time: number
  event: boolean
}

/** Harrell's C. A subject censored at an event's time outlived it, and events at one time are not compared. */
export function concordance(subjects: Subject[], risks: number[]): number | null {
  const ranks = new Int32Array(risks.length)
  const size = rank(Float64Array.from(risks), ranks).length
  // A Fenwick tree over the risks of those who are known to have lived longer.
  const tree = new Float64Array(size + 1)
  const add = (i: number): void => {
    for (let at = ranks[i] + 1; at <= size; at += at & -at) tree[at]++
  }
  const countBelow = (limit: number): number => (limit > 0 ? tree[limit] + countBelow(limit - (limit & -limit)) : 0)
  const order = [...subjects.keys()].sort((a, b) => subjects[b].time - subjects[a].time)
  let pairs = 0
  let agreeing = 0
  for (let from = 0; from < order.length; ) {
    const events: number[] = []
    for (const { time } = subjects[order[from]]; subjects[order[from]]?.time === time; from++) {
      if (subjects[order[from]].event) events.push(order[from])
      else add(order[from])
    }
    for (const i of events) {
      pairs += countBelow(size)
      agreeing += (countBelow(ranks[i]) + countBelow(ranks[i] + 1)) / 2
    }
    events.forEach(add)
  }
  return pairs > 0 ? agreeing / pairs : null
}

/** The Brier score weighted by the inverse chance of being uncensored (Graf et al. 1999); null once no one is left. */
export function survivalBrier(subjects: Subject[], survival: number[], time: number): number | null {
  const order = [...subjects.keys()].sort(
    (a, b) => subjects[a].time - subjects[b].time || +subjects[b].event - +subjects[a].event,
  )
  let uncensored = 1
  let total = 0
  order.forEach((i, k) => {
    if (subjects[i].time > time) total += (1 - survival[i]) ** 2 / uncensored
    else if (subjects[i].event) total += survival[i] ** 2 / uncensored
    else uncensored *= 1 - 1 / (order.length - k)
  })
  return uncensored > 0 ? total / subjects.length : null
}
