/** Coefficient tables and treatment effects. Their standard errors take the tree as given. */
import type { Equation } from '../../../shared/model.js'
import type { Coefficient, Effect, NodeSummary } from '../../../shared/training.js'
import { twoSidedCritical, twoSidedP } from '../../stats/tails.js'
import type { Variable } from '../../tree/variable.js'

/** Coefficients are the intercept and then the terms. */
export interface Inference {
  /** The error of a linear combination of the coefficients. `df` is infinite for a z test. */
  errorOf(shares: number[]): { se: number; df: number }
  /** The covariance that the saved model uses for confidence limits. */
  covariance(): number[][]
  /** False when the intercept is fixed at zero or, as in a Cox model, has no meaning of its own. */
  testsIntercept: boolean
}

/** The multipliers that select one coefficient: 1 for it and 0 for the others. */
export const only = (position: number, count: number): number[] =>
  Array.from({ length: count }, (_, k) => +(k === position))

const combined = (values: number[], shares: number[]): number =>
  values.reduce((total, value, k) => total + value * shares[k], 0)

export function modelInference(covariance: number[][], df: number, testsIntercept: boolean): Inference {
  const varianceOf = (shares: number[]): number =>
    combined(
      covariance.map((row) => combined(row, shares)),
      shares,
    )
  return {
    errorOf: (shares) => ({ se: Math.sqrt(varianceOf(shares)), df }),
    covariance: () => covariance,
    testsIntercept,
  }
}

const binomial = (n: number, k: number): number => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k)

export function termName(term: Equation['terms'][number], variables: Pick<Variable, 'name' | 'levels'>[]): string {
  const { name, levels } = variables[term.variable]
  if ('level' in term) return `${name}=${term.level === null ? 'missing' : levels[term.level]}`
  return term.power === 1 ? name : `${name}^${term.power}`
}

/** Multiplies out the centred powers, so that the table reads as an ordinary polynomial. */
export function coefficientTable(
  { intercept, terms }: Equation,
  inference: Inference | undefined,
  variables: Variable[],
): Coefficient[] {
  const centered = [intercept, ...terms.map((term) => term.coefficient)]
  return [undefined, ...terms].map((target, position) => {
    const shares = [Number(!target)]
    for (const term of terms) {
      const lower = !target ? 0 : 'power' in target && target.variable === term.variable ? target.power : Number.NaN
      shares.push(
        'power' in term && lower <= term.power
          ? binomial(term.power, lower) * (-term.center) ** (term.power - lower)
          : Number(term === target),
      )
    }
    const row = { term: target ? termName(target, variables) : '(intercept)', estimate: combined(centered, shares) }
    if (!inference || !(position > 0 || inference.testsIntercept)) return row
    const { se, df } = inference.errorOf(shares)
    return se > 0 && Number.isFinite(se) ? { ...row, se, p: twoSidedP(row.estimate / se, df) } : row
  })
}

export function effectOf(arm: string, estimate: number, se: number | undefined, df: number): Effect {
  if (!(se && Number.isFinite(se))) return { arm, estimate }
  const margin = twoSidedCritical(0.05, df) * se
  return { arm, estimate, se, interval: [estimate - margin, estimate + margin], p: twoSidedP(estimate / se, df) }
}

export function effectsOf(
  { terms }: Equation,
  inference: Inference | undefined,
  treatment: number,
  arms: string[],
): Effect[] {
  return terms.flatMap((term, k) => {
    if (term.variable !== treatment || !('level' in term)) return []
    const { se, df = 0 } = inference?.errorOf(only(k + 1, terms.length + 1)) ?? {}
    return [effectOf(arms[term.level as number], term.coefficient, se, df)]
  })
}

/** On a log scale, an interval that reaches beyond this says nothing, and its ratios may overflow. */
export const LARGEST_LOG_RATIO = 100

/** Adds the ratios to effects on a log scale. Where either arm has no event, the ratio is not estimable, and has no interval. */
export function withRatios(summary: Partial<NodeSummary>, treatment: string, bounded = false): Partial<NodeSummary> {
  const { effects = [], armEvents = [], armCounts = [], coefficients = [], cautions = [] } = summary
  const atBound = (arm: number): boolean => armEvents[arm] === 0 || (bounded && armEvents[arm] === armCounts[arm])
  const shown = effects.map((effect, k): Effect => {
    const { arm, estimate, interval = [] } = effect
    if (atBound(0) || atBound(k + 1) || Math.abs(estimate) > LARGEST_LOG_RATIO)
      return { arm, estimate, estimable: false }
    if (interval.some((limit) => Math.abs(limit) > LARGEST_LOG_RATIO))
      return { arm, estimate, ratio: Math.exp(estimate) }
    return {
      ...effect,
      ratio: Math.exp(effect.estimate),
      ...(effect.interval && { ratioInterval: effect.interval.map(Math.exp) as [number, number] }),
    }
  })
  const unknown = shown.filter(({ estimable }) => estimable === false).map(({ arm }) => `${treatment}=${arm}`)
  return {
    ...summary,
    effects: shown,
    coefficients: coefficients.map((row) =>
      unknown.includes(row.term) ? { term: row.term, estimate: row.estimate } : row,
    ),
    ...(effects.some((_, k) => atBound(0) || atBound(k + 1)) && { cautions: [...cautions, 'arm_without_events'] }),
  }
}

/** Nine digits are ample for a covariance, and halve its length in the file. */
export const shortened = (matrix: number[][] | undefined): number[][] | undefined =>
  matrix?.flat().every(Number.isFinite)
    ? matrix.map((row) => row.map((value) => Number(value.toPrecision(9)) + 0))
    : undefined
