import { clamp } from '../../../shared/leaves/line.js'
import type { Line } from '../../../shared/model.js'
import { integerPower } from '../../../shared/values.js'
import type { Variable } from '../../tree/variable.js'

/** The predictor's `evaluateLine` over many rows, a column at a time. */
export function evaluateRows(line: Line, variables: Variable[], rows: Int32Array): Float64Array {
  const n = rows.length
  const out = new Float64Array(n).fill(typeof line === 'number' ? line : line.intercept)
  if (typeof line === 'number') return out
  for (const term of line.terms) {
    const { values } = variables[term.variable]
    const { coefficient } = term
    if ('level' in term) {
      const { level } = term
      if (level === null) for (let i = 0; i < n; i++) out[i] += coefficient * +Number.isNaN(values[rows[i]])
      else for (let i = 0; i < n; i++) out[i] += coefficient * +(values[rows[i]] === level)
      continue
    }
    const { center, power, range } = term
    for (let i = 0; i < n; i++) {
      const value = values[rows[i]]
      if (Number.isNaN(value)) continue
      const deviation = (range ? clamp(value, range[0], range[1]) : value) - center
      out[i] += coefficient * (power === 1 ? deviation : integerPower(deviation, power))
    }
  }
  if (line.limits) {
    const [low, high] = line.limits
    for (let i = 0; i < n; i++) out[i] = out[i] < low ? low : Math.min(out[i], high)
  }
  if (line.incomplete) {
    const other = evaluateRows(line.incomplete.line, variables, rows)
    for (const variable of line.incomplete.variables) {
      const { values } = variables[variable]
      for (let i = 0; i < n; i++) if (Number.isNaN(values[rows[i]])) out[i] = other[i]
    }
  }
  return out
}
