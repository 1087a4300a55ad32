/** What follows from acting on every row whose predicted risk is at or above a threshold. */
import { type Ratio, ratioOf } from '../../families/calibration.js'
import type { AtThreshold, DecisionCurve } from '../../families/evaluation.js'
import type { Case } from '../../families/measures.js'
import type { Happened, Quantity } from '../../families/quantities.js'
import { influenceOn, knownLimits, shareLimits, waldLimits } from './linearized.js'

const CURVE_POINTS = 50

/** Vickers and Elkin (2006): true positives per row, less false positives weighed by the odds of the threshold. */
function netBenefit({ values, weights }: Happened, threshold: number, acts: (i: number) => boolean): Ratio {
  const odds = threshold / (1 - threshold)
  return ratioOf(
    values.length,
    (i) => (acts(i) ? weights[i] * (values[i] ? 1 : -odds) : 0),
    (i) => weights[i],
  )
}

const definite = ({ value }: Ratio): number | null => (Number.isFinite(value) ? value : null)

/** Where the cases do not show what happened, no case has any weight, and so every measure is null. */
function evidenceOn(quantity: Quantity, cases: Case[]): { happened: Happened; risks: number[] } {
  const none = new Float64Array(cases.length)
  return { happened: quantity.happened(cases) ?? { values: none, weights: none }, risks: cases.map(quantity.predicted) }
}

export function atThresholds(quantity: Quantity, cases: Case[], thresholds: number[]): AtThreshold[] {
  const { happened, risks } = evidenceOn(quantity, cases)
  const { values, weights, predictionWeights = weights } = happened
  type Test = (i: number) => boolean
  const shareOf = (holds: Test, among: Test, masses = weights): Ratio =>
    ratioOf(
      cases.length,
      (i) => (among(i) && holds(i) ? masses[i] : 0),
      (i) => (among(i) ? masses[i] : 0),
    )
  const [event, noEvent, always]: Test[] = [(i) => values[i] === 1, (i) => values[i] === 0, () => true]
  return thresholds.map((threshold) => {
    const [positive, negative]: Test[] = [(i) => risks[i] >= threshold, (i) => risks[i] < threshold]
    const shares = Object.entries({
      positive: shareOf(positive, always, predictionWeights),
      sensitivity: shareOf(positive, event),
      specificity: shareOf(negative, noEvent),
      positivePredictiveValue: shareOf(event, positive),
      negativePredictiveValue: shareOf(noEvent, negative),
    })
    const benefit = netBenefit(happened, threshold, positive)
    return {
      ...quantity.name,
      threshold,
      ...Object.fromEntries(shares.map(([key, share]) => [key, definite(share)])),
      netBenefit: definite(benefit),
      netBenefitOfAll: definite(netBenefit(happened, threshold, always)),
      intervals: knownLimits({
        ...Object.fromEntries(shares.map(([key, share]) => [key, shareLimits(cases, share)])),
        netBenefit: waldLimits(cases, benefit.value, influenceOn(benefit)),
      }),
    } as AtThreshold
  })
}

/** The curve runs to twice the highest threshold, or half way from it to 1 if that is less. */
export function decisionCurve(quantity: Quantity, cases: Case[], thresholds: number[]): DecisionCurve {
  const { happened, risks } = evidenceOn(quantity, cases)
  const highest = Math.max(...thresholds)
  const last = Math.min(2 * highest, (1 + highest) / 2)
  const points = Array.from({ length: CURVE_POINTS + 1 }, (_, k) => {
    const threshold = Number(((k * last) / CURVE_POINTS).toPrecision(12))
    return {
      threshold,
      netBenefit: netBenefit(happened, threshold, (i) => risks[i] >= threshold).value,
      netBenefitOfAll: netBenefit(happened, threshold, () => true).value,
    }
  })
  return { ...quantity.name, points: points.filter((point) => Number.isFinite(point.netBenefit)) }
}
