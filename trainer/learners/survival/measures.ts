/** Measures of predicted risks against censored times. */
import { rank } from '../../stats/order.js'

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

/** Kaplan and Meier's estimate at one time; NaN once no one is followed any longer. */
export function survivalAt(subjects: Subject[], time: number): number {
  const order = subjects.toSorted((a, b) => a.time - b.time || +b.event - +a.event)
  const alive = order.reduce(
    (share, own, k) => (own.event && own.time <= time ? share * (1 - 1 / (order.length - k)) : share),
    1,
  )
  return alive > 0 && order[order.length - 1].time < time ? Number.NaN : alive
}

/** The coefficient of the log risks in a Cox model, with Breslow's ties. It is 1 when they are as far apart as they should be. */
export function coxSlope(subjects: Subject[], logRisks: number[]): number | null {
  const order = [...subjects.keys()].sort((a, b) => subjects[b].time - subjects[a].time)
  let slope = 0
  for (let round = 0; round < 30; round++) {
    let [total, first, second, score, information] = [0, 0, 0, 0, 0]
    for (let from = 0; from < order.length; ) {
      let events = 0
      for (const { time } = subjects[order[from]]; subjects[order[from]]?.time === time; from++) {
        const x = logRisks[order[from]] - logRisks[0]
        const risk = Math.exp(slope * x)
        total += risk
        first += risk * x
        second += risk * x * x
        if (!subjects[order[from]].event) continue
        events++
        score += x
      }
      score -= (events * first) / total
      information += events * (second / total - (first / total) ** 2)
    }
    if (!(information > 1e-12)) return null
    slope += Math.max(-1, Math.min(1, score / information))
    if (Math.abs(score / information) < 1e-7) return slope
  }
  return null
}
