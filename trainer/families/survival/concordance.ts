/** How often the subject with the higher risk has the event first. */
import { rank } from '../../stats/ranks.js'
import { COMPETING, cohortOf, EVENT, type FollowUp, lateEntrants } from './follow-up.js'

/** A set of weighted subjects to compare events with: a Fenwick tree over the ranks of their risks. */
class Rivals {
  private readonly tree: Float64Array
  private count = 0

  constructor(
    private readonly ranks: Int32Array,
    private readonly size: number,
    private readonly pairs: { all: number; agreeing: number },
  ) {
    this.tree = new Float64Array(size + 1)
  }

  /** A negative weight takes the subject out again. */
  add(i: number, weight: number): void {
    this.count += Math.sign(weight)
    for (let at = this.ranks[i] + 1; at <= this.size; at += at & -at) this.tree[at] += weight
  }

  private below(limit: number): number {
    let total = 0
    for (let at = limit; at > 0; at -= at & -at) total += this.tree[at]
    return total
  }

  pairWith(i: number, weight: number): void {
    // Weights that were added and taken away again may leave a little behind.
    if (this.count === 0) return
    this.pairs.all += weight * this.below(this.size)
    this.pairs.agreeing += (weight * (this.below(this.ranks[i]) + this.below(this.ranks[i] + 1))) / 2
  }
}

function pairWithSurvivors(sample: FollowUp, survivors: Rivals): void {
  const { order, times, starts, status, weight } = sample
  const goBackTo = lateEntrants(sample, (i) => survivors.add(i, -weight[i]))
  for (let k = times.length - 1; k >= 0; k--) {
    goBackTo(times[k])
    const [from, to] = [starts[k], starts[k + 1]]
    for (let at = from; at < to; at++) if (status[order[at]] !== EVENT) survivors.add(order[at], weight[order[at]])
    for (let at = from; at < to; at++) if (status[order[at]] === EVENT) survivors.pairWith(order[at], weight[order[at]])
    for (let at = from; at < to; at++) if (status[order[at]] === EVENT) survivors.add(order[at], weight[order[at]])
  }
}

/** As in Fine and Gray's risk set, those taken by another cause stay in, by their chance of still being observed. */
function pairWithTaken(sample: FollowUp, from: number, taken: Rivals): void {
  const { order, times, starts, status, weight, atRisk } = sample
  const { survival, shares } = cohortOf(sample, from)
  for (let k = 0; k < times.length && survival[k] > 0; k++) {
    for (let at = starts[k]; at < starts[k + 1]; at++)
      if (status[order[at]] === EVENT) taken.pairWith(order[at], (weight[order[at]] * atRisk[k]) / survival[k])
    for (let at = starts[k]; at < starts[k + 1]; at++)
      if (status[order[at]] === COMPETING) taken.add(order[at], shares[order[at]])
  }
}

/**
 * Harrell's C, in which a pair counts for the product of its weights. A subject censored at an event's time outlived
 * it, and events at one time are not compared. One who had a competing event after `from` never has the event of
 * interest, and so is compared with later events too (Wolbers et al. 2009).
 */
export function concordance(sample: FollowUp, risks: ArrayLike<number>, from = 0): number | null {
  const ranks = new Int32Array(risks.length)
  const size = rank(risks, ranks).length
  const pairs = { all: 0, agreeing: 0 }
  pairWithSurvivors(sample, new Rivals(ranks, size, pairs))
  if (sample.status.includes(COMPETING)) pairWithTaken(sample, from, new Rivals(ranks, size, pairs))
  return pairs.all > 0 ? pairs.agreeing / pairs.all : null
}
