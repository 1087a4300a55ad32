/**
 * Efron's (1977) treatment of events that share a time: they happen one after another in an unknown order. Before the
 * l-th of d, a part f = l/d of their risk has left the risk set. If they hold a share q of its risk, each event then
 * counts u = 1/(1 − f·q) times as much as in Breslow's formula.
 */

/** The mean of `term` over the events at one time. */
export function overTies(count: number, share: number, term: (u: number, f: number) => number): number {
  let total = 0
  for (let l = 0; l < count; l++) total += term(count / (count - l * share), l / count)
  return total / count
}

/** The mean of u, and the part of the hazard's jump that those who fail then are not exposed to. */
export function tieFactors(count: number, share: number): [growth: number, escaped: number] {
  let [total, late] = [0, 0]
  for (let l = 0; l < count; l++) {
    const u = 1 / (count - l * share)
    total += u
    late += l * u
  }
  return [total, late / (count * total)]
}
