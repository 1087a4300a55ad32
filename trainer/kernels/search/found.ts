/** The split that a search has found. The trainer reads its fields, in this order. */
@unmanaged
class Found {
  /** Infinite if no split is admissible. */
  cost!: f64
  /** For a number, the values on either side of the cut; `high` is NaN if every value goes left. */
  low!: f64
  high!: f64
  missingLeft!: f64
  /** For a category, how many of `levels` go left. */
  levelCount!: f64
}
export const found = changetype<Found>(memory.data(offsetof<Found>()))
