import type { Cut } from '../../shared/model.js'

export interface Candidate {
  cost: number
  cut: Cut
  missingLeft: boolean
}

/**
 * The few cheapest candidate splits of a scan, each known by a number. Where costs are equal but for rounding, the
 * earlier wins.
 */
export class Shortlist {
  readonly costs: number[] = []
  readonly ids: number[] = []
  length = 0
  private capacity = 1

  clear(capacity: number): void {
    this.length = 0
    this.capacity = capacity
  }

  offer(cost: number, id: number): void {
    const { costs, ids } = this
    const padded = cost + 1e-10 * Math.abs(cost)
    let at = this.length
    if (!Number.isFinite(cost) || (at === this.capacity && padded >= costs[at - 1])) return
    for (let k = 0; k < at; k++) if (ids[k] === id) return
    if (at < this.capacity) this.length++
    else at--
    for (; at > 0 && padded < costs[at - 1]; at--) {
      costs[at] = costs[at - 1]
      ids[at] = ids[at - 1]
    }
    costs[at] = cost
    ids[at] = id
  }
}
