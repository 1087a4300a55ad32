/** Linear leaves and their variances, as `shared/leaves/line.ts` and `intervals.ts` compute them. */
import { termValue } from '../../../shared/leaves/line.js'
import type { Equation, Line } from '../../../shared/model.js'
import type { LeafSupport } from '../../../shared/support.js'
import { chain, clamp, sum } from './expressions.js'
import type { Query } from './query.js'
import type { Variables } from './variables.js'

/** A treatment, and the arm that every row is taken to have had. */
export interface Arm {
  variable: number
  level: number
}

export interface Lines {
  value(line: Line): string
  variance(line: Line, own?: LeafSupport): string
  /** The sum of the intercept's 1 and the line's terms, each times its weight. */
  along(line: Line, weights: number[]): string
}

export function lineWriter(sql: Query, { values, literal }: Variables, arm?: Arm): Lines {
  /** What a coefficient multiplies: an expression, or a number if the arm settles it. */
  function factorOf(term: Equation['terms'][number]): string | number {
    if (term.variable === arm?.variable) return termValue(term, arm.level)
    const x = values[term.variable]
    const [zero, one] = [sql.number(0), sql.number(1)]
    if ('level' in term) {
      const test = term.level === null ? 'IS NULL' : `= ${literal(term.variable, term.level)}`
      return `CASE WHEN ${x} ${test} THEN ${one} ELSE ${zero} END`
    }
    const centered = `${term.range ? clamp(sql, x, ...term.range) : x} - ${sql.number(term.center)}`
    const raised = term.power === 1 ? centered : `pow(${centered}, ${term.power})`
    return term.range || term.power !== 1
      ? `CASE WHEN ${x} IS NULL THEN ${zero} ELSE ${raised} END`
      : `coalesce(${raised}, ${zero})`
  }

  /** The first factor is the intercept's. */
  const factorsOf = (line: Line): (string | number)[] => [
    1,
    ...(typeof line === 'number' ? [] : line.terms.map(factorOf)),
  ]

  function weighted(factors: (string | number)[], weights: number[]): string {
    const constant = factors.reduce<number>(
      (total, x, k) => total + (typeof x === 'number' ? x * (weights[k] ?? 0) : 0),
      0,
    )
    const terms = factors.flatMap((x, k) =>
      typeof x === 'string' && weights[k] ? [`${sql.number(weights[k])} * ${x}`] : [],
    )
    return sum(sql, constant === 0 ? terms : [sql.number(constant), ...terms])
  }

  function value(line: Line): string {
    if (typeof line === 'number') return sql.number(line)
    const total = weighted(factorsOf(line), [line.intercept, ...line.terms.map(({ coefficient }) => coefficient)])
    const limited = line.limits ? clamp(sql, total, ...line.limits) : total
    const gaps = line.incomplete?.variables.filter((v) => v !== arm?.variable).map((v) => `${values[v]} IS NULL`)
    if (!line.incomplete || !gaps?.length) return limited
    return `CASE WHEN ${chain('OR', gaps)} THEN ${value(line.incomplete.line)} ELSE ${limited} END`
  }

  /** In a quadratic form each factor occurs many times, so it gets a name. */
  const namedFactors = (line: Line): (string | number)[] =>
    factorsOf(line).map((x) => (typeof x === 'string' ? sql.define('term', x) : x))

  function variance(line: Line, own?: LeafSupport): string {
    const factors = namedFactors(line)
    const covariance = (j: number, k: number): number => own?.covariance?.[j]?.[k] ?? 0
    const rows = factors.flatMap((x, j) => {
      const upper = factors.map((_, k) => (k < j ? 0 : covariance(j, k) + (k > j ? covariance(k, j) : 0)))
      return x === 0
        ? []
        : [`${x === 1 ? '' : `${typeof x === 'number' ? sql.number(x) : x} * `}${weighted(factors, upper)}`]
    })
    return sum(sql, rows)
  }

  return { value, variance, along: (line, weights) => weighted(namedFactors(line), weights) }
}
