/**
 * Interaction tests, on the cells of two variables' groups. The node, and the rule for grouping its values, must
 * already be loaded.
 */
import type { Workspace } from '../workspace.js'
import type { NodeTest } from './test.js'

export interface Pair {
  first: number
  second: number
  score: number
}

/** A variable with more levels than this in the node would leave nearly every cell empty. */
const MOST_GROUPS = 100

/** The strongest pair by the plain χ² of the labels, or by the score test. */
export function bestPair(
  { kernels, buffers }: Workspace,
  candidates: number[],
  byResiduals: boolean,
): Pair | undefined {
  buffers.candidates.set(candidates)
  const score = kernels.testPairs(candidates.length, byResiduals)
  return score < 0 ? undefined : { first: buffers.results[0], second: buffers.results[1], score }
}

/** The same by any test, at the price of a pass over the rows for each pair. */
export function bestPairBy(test: NodeTest, candidates: number[]): Pair | undefined {
  const { kernels, buffers } = test.workspace
  const { groups } = buffers
  const n = test.rows.length
  const grouped = candidates.flatMap((variable) => {
    const count = kernels.groupVariable(variable)
    return count === 0 || count > MOST_GROUPS + 1 ? [] : [{ variable, count, own: groups.slice(0, n) }]
  })
  let best: Pair | undefined
  for (const [a, first] of grouped.entries()) {
    for (const second of grouped.slice(a + 1)) {
      for (let i = 0; i < n; i++) groups[i] = first.own[i] * second.count + second.own[i]
      const score = test.ofGroups(first.count * second.count)
      if (!best || score > best.score) best = { first: first.variable, second: second.variable, score }
    }
  }
  return best
}
