/** Coefficient tables and treatment effects. Their standard errors take the tree as given. */
import type { Equation } from '../../../shared/model.js'
import type { Coefficient, Effect, NodeSummary } from '../../../shared/training.js'
import { twoSidedCritical, twoSidedP } from '../../stats/tails.js'
import type { Variable } from '../../tree/variable.js'

export interface Inference {
  /** Of the intercept and then the terms. */
  covariance: number[][] | undefined
  /** Infinite for z tests. */
  df: number
  /** False when the intercept is fixed at zero or, as in a Cox model, has no meaning of its own. */
  testsIntercept: boolean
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
  { covariance, df, testsIntercept }: Inference,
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
    const combine = (values: number[]): number => values.reduce((total, value, k) => total + value * shares[k], 0)
    const row = { term: target ? termName(target, variables) : '(intercept)', estimate: combine(centered) }
    const se = covariance && (position > 0 || testsIntercept) ? Math.sqrt(combine(covariance.map(combine))) : 0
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
  { covariance, df }: Inference,
  treatment: number,
  arms: string[],
): Effect[] {
  return terms.flatMap((term, k) =>
    term.variable === treatment && 'level' in term
      ? [effectOf(arms[term.level as number], term.coefficient, covariance && Math.sqrt(covariance[k + 1][k + 1]), df)]
      : [],
  )
}

/** Adds the ratios to effects on a log scale. Where either arm has no event, the ratio is not estimable, and has no interval. */
export function withRatios(summary: Partial<NodeSummary>, treatment: string, bounded = false): Partial<NodeSummary> {
  const { effects = [], armEvents = [], armCounts = [], coefficients = [], cautions = [] } = summary
  const atBound = (arm: number): boolean => armEvents[arm] === 0 || (bounded && armEvents[arm] === armCounts[arm])
  const shown = effects.map((effect, k): Effect => {
    if (atBound(0) || atBound(k + 1)) return { arm: effect.arm, estimate: effect.estimate, estimable: false }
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
    ...(unknown.length > 0 && { cautions: [...cautions, 'arm_without_events'] }),
  }
}

/** Nine digits are ample for a covariance, and halve its length in the file. */
export const shortened = (matrix: number[][] | undefined): number[][] | undefined =>
  matrix?.flat().every(Number.isFinite)
    ? matrix.map((row) => row.map((value) => Number(value.toPrecision(9)) + 0))
    : undefined
