/** The calibration slope of relative risks. */
import { rank } from '../../stats/ranks.js'
import { EVENT, type FollowUp, lateEntrants } from './follow-up.js'

/** Efron's sum over more tied events than this is taken at so many evenly spaced points. */
const MOST_TERMS = 10_000

/** A tree gives few distinct risks, so each is kept once: subject i has the log risk `xs[kinds[i]]`. */
interface Covariate {
  kinds: Int32Array
  xs: Float64Array
}

/** The partial likelihood's score and information, from the last time back. */
function coxScore(sample: FollowUp, counts: number[], { kinds, xs }: Covariate, slope: number): [number, number] {
  const { order, times, starts, status, weight } = sample
  const risks = xs.map((x) => Math.exp(slope * x))
  /** Sums of the relative risk times 1, x and x²: over the risk set, and over the events at one time. */
  const [all, tied] = [new Float64Array(3), new Float64Array(3)]
  const add = (sums: Float64Array, i: number, sign: number): void => {
    const risk = sign * weight[i] * risks[kinds[i]]
    sums[0] += risk
    sums[1] += risk * xs[kinds[i]]
    sums[2] += risk * xs[kinds[i]] * xs[kinds[i]]
  }
  const goBackTo = lateEntrants(sample, (i) => add(all, i, -1))
  let score = 0
  let information = 0
  for (let k = times.length - 1; k >= 0; k--) {
    goBackTo(times[k])
    let events = 0
    let mass = 0
    for (let at = starts[k]; at < starts[k + 1]; at++) {
      const i = order[at]
      add(all, i, 1)
      if (status[i] !== EVENT) continue
      add(tied, i, 1)
      events += counts[i]
      mass += weight[i]
      score += weight[i] * xs[kinds[i]]
    }
    const terms = Math.min(events, MOST_TERMS)
    for (let term = 0; term < terms; term++) {
      const gone = (term + 0.5) / terms - 0.5 / events
      const total = all[0] - gone * tied[0]
      const mean = (all[1] - gone * tied[1]) / total
      score -= (mass / terms) * mean
      information += (mass / terms) * ((all[2] - gone * tied[2]) / total - mean * mean)
    }
    tied[0] = tied[1] = tied[2] = 0
  }
  return [score, information]
}

/**
 * The coefficient of the log risks in a Cox model, with Efron's ties. It is 1 when they are as far apart as they should
 * be. `counts` says how many identical rows each subject stands for, and a competing event counts as censoring.
 */
export function coxSlope(sample: FollowUp, counts: number[], logRisks: number[]): number | null {
  const kinds = new Int32Array(logRisks.length)
  const xs = rank(logRisks, kinds).map((value) => value - logRisks[0])
  let slope = 0
  for (let round = 0; round < 30; round++) {
    const [score, information] = coxScore(sample, counts, { kinds, xs }, slope)
    if (!(information > 1e-12)) return null
    slope += Math.max(-1, Math.min(1, score / information))
    if (Math.abs(score / information) < 1e-7) return slope
  }
  return null
}
