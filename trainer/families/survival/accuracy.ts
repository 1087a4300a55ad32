/** How well predicted risks match the subjects' states at one time. */
import { orderOf } from '../../stats/ranks.js'
import type { States } from './follow-up.js'

/** The mean squared error of the risks (Graf et al. 1999). */
export function brierScore({ shares, happened }: States, risks: Float64Array): number {
  let total = 0
  for (let i = 0; i < shares.length; i++) total += shares[i] * (happened[i] - risks[i]) * (happened[i] - risks[i])
  return total
}

/**
 * The cumulative/dynamic AUC: the chance that one who has had the event was given a higher risk than one who has not,
 * whether free of events or taken by another cause (Blanche et al. 2013). Null if either kind is absent.
 */
export function areaUnderCurve({ shares, happened }: States, risks: Float64Array): number | null {
  const order = orderOf(risks)
  let [cases, controls, agreeing] = [0, 0, 0]
  for (let at = 0; at < order.length; ) {
    const risk = risks[order[at]]
    let tiedCases = 0
    let tiedControls = 0
    do {
      const i = order[at++]
      if (happened[i]) tiedCases += shares[i]
      else tiedControls += shares[i]
    } while (at < order.length && risks[order[at]] === risk)
    agreeing += tiedCases * (controls + tiedControls / 2)
    cases += tiedCases
    controls += tiedControls
  }
  return cases * controls > 0 ? agreeing / (cases * controls) : null
}
