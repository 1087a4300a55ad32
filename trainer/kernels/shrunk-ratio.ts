/** This file compiles as both TypeScript and AssemblyScript. */

/** A node has this many more events, at its parent's ratio. */
const PRIOR_EVENTS: number = 12

/**
 * Observed over expected events, drawn towards the parent's ratio and not the overall one. A rare group with a high
 * rate then keeps that rate in all the small leaves that it is cut into.
 */
export function shrunkRatio(observed: number, expected: number, meanWeight: number, parent: number): number {
  const prior = PRIOR_EVENTS * meanWeight
  return (observed + prior) / (expected + prior / parent)
}
