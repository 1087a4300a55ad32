/** How precisely a sample of weighted or grouped rows gives a share or a mean. */

/** The sums that it depends on, gathered a row at a time. */
export class Precision {
  private total = 0
  private squares = 0
  private groupSquares = 0
  private readonly groups = new Map<unknown, number>()

  /** `count` rows of this weight. Without a group, each is a group of its own. */
  add(weight: number, group?: unknown, count = 1): void {
    this.total += count * weight
    this.squares += count * weight ** 2
    if (group === undefined) this.groupSquares += count * weight ** 2
    else {
      const before = this.groups.get(group) ?? 0
      this.groups.set(group, before + count * weight)
      this.groupSquares += (before + count * weight) ** 2 - before ** 2
    }
  }

  /** Kish's effective number of rows, for a value with this correlation between two rows of one group. */
  rows(correlation = 0): number {
    return this.total ** 2 / ((1 - correlation) * this.squares + correlation * this.groupSquares)
  }
}
