/** Problems whose response is unrelated to the predictors, for null distributions. */
import { gather, indices } from '../stats/order.js'
import { ranksOf, type Variable } from '../tree/variable.js'
import type { Problem } from './problem.js'
import { numericVariable } from './variables.js'

type Values = Uint8Array | Int32Array | Float64Array

function movedValues<T extends Values>(values: T, rows: Int32Array, donors: Int32Array): T {
  const result = values.slice() as T
  if (values.length > 0) for (let i = 0; i < rows.length; i++) result[rows[i]] = values[donors[i]]
  return result
}

function movedVariable(variable: Variable, rows: Int32Array, donors: Int32Array): Variable {
  const own = {
    values: movedValues(variable.values, rows, donors),
    bins: variable.bins && movedValues(variable.bins, rows, donors),
  }
  // Ranks are copied with the values. Ranking afresh would renumber them if some value was given to no row.
  const codes = movedValues(ranksOf(variable).codes, rows, donors)
  return variable.kind === 'categorical' ? { ...variable, ...own, codes } : { ...variable, ...own, ranks: codes }
}

/** Gives each training row the values of its donors, which are listed by variable. A flag goes with what it explains. */
export function withPredictorsOf(problem: Problem, donors: (Int32Array | undefined)[]): Problem {
  const { variables, rows } = problem
  const all = [...donors]
  variables.forEach(({ flag }, v) => {
    if (flag !== undefined && donors[v]) all[flag] = donors[v]
  })
  return { ...problem, variables: variables.map((own, v) => (all[v] ? movedVariable(own, rows, all[v]) : own)) }
}

/** Gives each training row the response of its donor. The weight, offset and arm go with the response. */
export function withResponsesOf(problem: Problem, donors: Int32Array): Problem {
  const { rows, response, design, rules, variables, treatment, offset } = problem
  const moved = <T extends Values>(values: T): T => movedValues(values, rows, donors)
  const move = (variable: Variable, v: number): Variable =>
    v === treatment || v === offset ? movedVariable(variable, rows, donors) : variable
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
