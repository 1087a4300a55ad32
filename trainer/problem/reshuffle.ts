/** Problems whose response is unrelated to the predictors, for null distributions. */
import { gather, indices } from '../stats/order.js'
import type { Variable } from '../tree/variable.js'
import type { Problem } from './problem.js'
import { numericVariable } from './variables.js'

/** Gives each training row the response of its donor. The weight, offset and arm go with the response. */
export function withResponsesOf(problem: Problem, donors: Int32Array): Problem {
  const { rows, response, design, rules, variables, treatment, offset } = problem
  const moved = <T extends Uint8Array | Int32Array | Float64Array>(values: T): T => {
    const result = values.slice() as T
    if (values.length > 0) for (let i = 0; i < rows.length; i++) result[rows[i]] = values[donors[i]]
    return result
  }
  const move = (variable: Variable, v: number): Variable => {
    if (v !== treatment && v !== offset) return variable
    const own = { values: moved(variable.values), bins: variable.bins && moved(variable.bins) }
    return variable.kind === 'categorical'
      ? { ...variable, ...own, codes: moved(variable.codes) }
      : { ...variable, ...own, ranks: new Int32Array(variable.ranks.length) }
  }
  const { visits } = response
  return {
    ...problem,
    rules: { ...rules, weight: rules.weight && moved(rules.weight) },
    design: { ...design, weight: design.weight && moved(design.weight) },
    variables: treatment === undefined && offset === undefined ? variables : variables.map(move),
    response: {
      ...response,
      y: response.y.map(moved),
      labels: moved(response.labels),
      time: moved(response.time),
      entry: response.entry && moved(response.entry),
      estimates: response.estimates && moved(response.estimates),
      weight: moved(response.weight),
      visits: visits && { ...visits, starts: moved(visits.starts), ends: moved(visits.ends) },
    },
  }
}

/** A small problem of just these rows, for the families with linear leaves. */
export function restrictedTo(problem: Problem, rows: Int32Array): Problem {
  const { response, design, rules } = problem
  const take = (values: Float64Array): Float64Array => (values.length > 0 ? gather(values, rows) : values)
  const restrict = (variable: Variable): Variable => {
    const { name, splits, fits, bins } = variable
    const values = take(variable.values)
    return variable.kind === 'categorical'
      ? {
          ...variable,
          values,
          codes: rows.map((row) => variable.codes[row]),
          bins: bins && Uint8Array.from(rows, (row) => bins[row]),
        }
      : { ...variable, ...numericVariable({ name, kind: variable.kind, values }, splits, fits) }
  }
  return {
    ...problem,
    rowCount: rows.length,
    rows: indices(rows.length),
    rules: { ...rules, weight: rules.weight && take(rules.weight) },
    design: { weight: design.weight && take(design.weight) },
    variables: problem.variables.map(restrict),
    response: {
      ...response,
      y: response.y.map(take),
      time: take(response.time),
      entry: response.entry && take(response.entry),
      estimates: response.estimates && take(response.estimates),
      weight: take(response.weight),
    },
  }
}
