import type { Case } from '../../families/measures.js'
import { areWeighted, weightsOf } from '../../families/measures.js'
import type { Design } from '../../problem/design/design.js'

/** How the cases were sampled, by position. A count acts as a weight. */
export function designOf(cases: Case[]): Design {
  const weighted = areWeighted(cases) || cases.some(({ count = 1 }) => count !== 1)
  return {
    ...(weighted && { weight: Float64Array.from(weightsOf(cases)) }),
    ...(cases[0].group !== undefined && { groups: Int32Array.from(cases, ({ group = 0 }) => group) }),
  }
}
