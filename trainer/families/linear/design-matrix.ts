/** The columns that linear leaves can use, and a node's design matrix. */
import type { Equation } from '../../../shared/model.js'
import { integerPower } from '../../../shared/values.js'
import type { Problem } from '../../problem/problem.js'
import type { Solution } from '../../stats/regression/solver.js'
import type { Variable } from '../../tree/variable.js'

/** A power of a numeric variable, or the indicator of a level (null for missing). */
export type Feature = { variable: number; power: number } | { variable: number; level: number | null }

/** Column 0 is the intercept, and column c is `features[c - 1]`. */
export interface TermLayout {
  features: Feature[]
  intercept: boolean
  /** In every fit: the intercept and the arms. */
  required: number[]
  /** Each numeric regressor's columns, by rising power. */
  numeric: number[][]
  dummies: number[]
}

export function layoutOf({ variables, treatment, options, rows }: Problem): TermLayout {
  const features: Feature[] = []
  const add = (feature: Feature): number => features.push(feature)
  const dummiesOf = (variable: number): number[] => {
    const { levels, values } = variables[variable]
    const others = levels.slice(1).map((_, k) => add({ variable, level: k + 1 }))
    return rows.some((row) => Number.isNaN(values[row])) ? [...others, add({ variable, level: null })] : others
  }
  const regressors = (categorical: boolean): number[] =>
    variables.flatMap(({ fits, kind }, v) => (fits && (kind === 'categorical') === categorical ? [v] : []))
  const degree = options.nodeModel === 'polynomial' ? options.degree : 1
  const intercept = !options.noIntercept
  return {
    features,
    intercept,
    required: [...(intercept ? [0] : []), ...(treatment === undefined ? [] : dummiesOf(treatment))],
    numeric: regressors(false).map((variable) =>
      Array.from({ length: degree }, (_, k) => add({ variable, power: k + 1 })),
    ),
    dummies: [...regressors(true), ...(options.missingRegressors === 'indicator' ? regressors(false) : [])].flatMap(
      dummiesOf,
    ),
  }
}

interface Moments {
  mean: number
  scale: number
  low: number
  high: number
}

/** Copies a regressor into `column` in standard units. Missing values take the mean. */
function standardize(values: Float64Array, rows: Int32Array, column: Float64Array, centered: boolean): Moments {
  const n = rows.length
  let origin = Number.NaN
  for (let i = 0; i < n && Number.isNaN(origin); i++) origin = values[rows[i]]
  let count = 0
  let total = 0
  let squares = 0
  let low = origin
  let high = origin
  for (let i = 0; i < n; i++) {
    const value = values[rows[i]]
    column[i] = value
    if (Number.isNaN(value)) continue
    count++
    total += value - origin
    squares += (value - origin) * (value - origin)
    if (value < low) low = value
    if (value > high) high = value
  }
  if (count === 0) {
    column.fill(0)
    return { mean: 0, scale: 1, low: 0, high: 0 }
  }
  const mean = origin + total / count
  const scale = Math.sqrt(Math.max(0, squares - (total * total) / count) / count) || Math.abs(mean) || 1
  const shift = centered ? mean : 0
  const perUnit = 1 / scale
  for (let i = 0; i < n; i++) column[i] = ((Number.isNaN(column[i]) ? mean : column[i]) - shift) * perUnit
  return { mean, scale, low, high }
}

/** One node's design at a time: loading the next reuses the memory. Rows are reordered in place when a node is split, so each new fit must `forget` first. */
export class DesignMatrix {
  columns: Float64Array[] = []
  private memory = new Float64Array(0)
  private loaded: Int32Array | undefined
  private moments: Moments[] = []

  constructor(
    readonly layout: TermLayout,
    private readonly variables: Variable[],
  ) {}

  load(rows: Int32Array): this {
    if (rows === this.loaded) return this
    this.loaded = rows
    const { features, intercept } = this.layout
    const n = rows.length
    if (this.memory.length < n * (features.length + 1)) this.memory = new Float64Array(n * (features.length + 1))
    this.columns = Array.from({ length: features.length + 1 }, (_, c) => this.memory.subarray(c * n, (c + 1) * n))
    this.columns[0].fill(1)
    features.forEach((feature, f) => {
      const column = this.columns[f + 1]
      const { values } = this.variables[feature.variable]
      if ('level' in feature) {
        const { level } = feature
        for (let i = 0; i < n; i++)
          column[i] = +(level === null ? Number.isNaN(values[rows[i]]) : values[rows[i]] === level)
      } else if (feature.power === 1) this.moments[feature.variable] = standardize(values, rows, column, intercept)
      else {
        const lower = this.columns[f]
        const first = this.columns[f + 2 - feature.power]
        for (let i = 0; i < n; i++) column[i] = lower[i] * first[i]
      }
    })
    return this
  }

  forget(): void {
    this.loaded = undefined
  }

  /** What one unit of the column is in the term's own units. */
  private unit(feature: Feature): number {
    return 'level' in feature ? 1 : integerPower(this.moments[feature.variable].scale, feature.power)
  }

  /** A solution in the data's own units. Its covariance has the intercept first, then the terms. */
  equation(solution: Solution, winsorize: boolean): { line: Equation; covariance?: () => number[][] | undefined } {
    const { features, intercept } = this.layout
    const line: Equation = { intercept: 0, terms: [] }
    solution.columns.forEach((column, k) => {
      const feature = features[column - 1]
      const coefficient = solution.coefficients[k] / (feature ? this.unit(feature) : 1)
      if (!feature) line.intercept += coefficient
      else if ('level' in feature) line.terms.push({ ...feature, coefficient })
      else {
        const { mean, low, high } = this.moments[feature.variable]
        line.terms.push({ ...feature, coefficient, center: mean, ...(winsorize && { range: [low, high] }) })
        // Terms are always stored about the mean, which is what a missing value then takes.
        if (!intercept) line.intercept += coefficient * mean
      }
    })
    const units = solution.columns.map((column) => (column === 0 ? 1 : this.unit(features[column - 1])))
    const covariance = (): number[][] | undefined => {
      const scaled = solution.covariance?.()?.map((row, j) => row.map((value, k) => value / units[j] / units[k]))
      return scaled && !intercept ? [[0, ...units.map(() => 0)], ...scaled.map((row) => [0, ...row])] : scaled
    }
    return { line, covariance }
  }

  /** An equation from another node as coefficients of these columns, good enough to start an iteration from. */
  guess(line: Equation): number[] {
    const start = [line.intercept]
    for (const feature of this.layout.features) {
      const term = line.terms.find(
        (other) =>
          other.variable === feature.variable &&
          ('level' in other
            ? 'level' in feature && other.level === feature.level
            : other.power === 1 && 'power' in feature && feature.power === 1),
      )
      start.push(term ? term.coefficient * this.unit(feature) : 0)
      if (term && 'center' in term) start[0] += term.coefficient * (this.moments[term.variable].mean - term.center)
    }
    return start
  }
}
