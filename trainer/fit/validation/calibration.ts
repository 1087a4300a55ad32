/** Observed over expected, and the calibration curve, with their intervals. */

import { clamp } from '../../../shared/leaves/line.js'
import { calibrationGroups, meansOf, type Ratio } from '../../families/calibration.js'
import type { Calibration, Limits } from '../../families/evaluation.js'
import { type Case, rowsIn } from '../../families/measures.js'
import type { Quantity } from '../../families/quantities.js'
import { effectiveUnits, influenceOn, knownLimits, shareLimits, waldLimits } from './linearized.js'

/** The curve has about this many groups, of at least so many rows. */
const [GROUPS, LEAST_ROWS] = [10, 25]

const hasNegatives = ({ above }: Ratio): boolean => above.some((term) => term < 0)

/** The exact upper limit of a Poisson mean, where no event was seen. */
const MOST_UNSEEN = -Math.log(0.025)

function observedLimits({ isRisk }: Quantity, cases: Case[], observed: Ratio): Limits | undefined {
  if (isRisk) return shareLimits(cases, observed)
  const least = hasNegatives(observed) ? Number.NEGATIVE_INFINITY : 0
  const limits = waldLimits(cases, observed.value, influenceOn(observed))
  return limits && limits[0] < limits[1] ? [clamp(limits[0], least, limits[1]), limits[1]] : undefined
}

/** On the log scale. Of a risk where nothing happened, it is bounded as a count is. */
function ratioLimits(quantity: Quantity, cases: Case[], observed: Ratio, expected: Ratio): Limits | undefined {
  if (observed.value === 0)
    return quantity.isRisk ? [0, MOST_UNSEEN / effectiveUnits(cases, observed.below) / expected.value] : undefined
  const ofExpected = influenceOn(expected)
  const influence = influenceOn(observed).map((own, i) => own / observed.value - ofExpected[i] / expected.value)
  return waldLimits(cases, Math.log(observed.value / expected.value), influence)?.map(Math.exp) as Limits | undefined
}

export function calibrationOf(quantity: Quantity, cases: Case[]): Calibration {
  const means = meansOf(quantity, cases)
  if (!means)
    return {
      ...quantity.name,
      observed: null,
      expected: null,
      observedOverExpected: null,
      observedMinusExpected: null,
      intervals: {},
      curve: [],
    }
  const { observed, expected } = means
  // A ratio depends on where the scale's zero is, so it means nothing for amounts that can be negative.
  const hasRatio = expected.value > 0 && !hasNegatives(observed)
  const [difference, ofExpected] = [observed.value - expected.value, influenceOn(expected)]
  return {
    ...quantity.name,
    observed: observed.value,
    expected: expected.value,
    observedOverExpected: hasRatio ? observed.value / expected.value : null,
    observedMinusExpected: difference,
    intervals: knownLimits({
      observed: observedLimits(quantity, cases, observed),
      observedOverExpected: hasRatio ? ratioLimits(quantity, cases, observed, expected) : undefined,
      observedMinusExpected: waldLimits(
        cases,
        difference,
        influenceOn(observed).map((own, i) => own - ofExpected[i]),
      ),
    }),
    curve: calibrationGroups(quantity, cases, GROUPS, LEAST_ROWS).map((group) => ({
      rows: rowsIn(group.cases),
      expected: group.expected.value,
      observed: group.observed.value,
      intervals: knownLimits({ observed: observedLimits(quantity, group.cases, group.observed) }),
    })),
  }
}
