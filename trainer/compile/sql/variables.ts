/** The model's variables from the table's columns, as `shared/encode.ts` makes them from a row. NULL is missing. */
import { plausibleRanges, rowEncoder } from '../../../shared/encode.js'
import { quote } from '../../../shared/errors.js'
import { type Cut, type Derived, type Input, type Model, periodOf } from '../../../shared/model.js'
import { isFlag } from '../../../shared/notation/input.js'
import { missingRule } from '../../../shared/notation/missing.js'
import { DAY, UNSEEN } from '../../../shared/values.js'
import { asText, chain, firstOf } from './expressions.js'
import { type Categorical, levelLiteral, levelOf, levelText, withinAny } from './levels.js'
import type { Query } from './query.js'

export interface Variables {
  values: string[]
  /** A level's code, or any other number, as that variable holds it. */
  literal(variable: number, value: number): string
  /** Whether a value that is present goes to that side of a cut. For a missing one, the test is not true. */
  goes(variable: number, cut: Cut, left: boolean): string
  /** Each is a text, or NULL where a row does not draw it. */
  warnings: string[]
}

interface Read {
  value: string
  warning?: string
}

const LARGEST = Number.MAX_VALUE

/** Spellings of nothing that the library accepts among numbers, where the model's codes allow it. */
const BLANKS = ['None', 'none', 'NONE', 'na', 'n.a.', '-', '--', '#DIV/0!', '#VALUE!', '#NUM!', '#REF!']

/** What the library says of one input's value, so that the query's warnings and errors have the same words. */
function libraryOn(model: Model): (input: Input, value: unknown) => { warning?: string; refused?: boolean } {
  const encode = rowEncoder(model)
  const blank = Object.fromEntries(model.inputs.map(({ name }) => [name, null]))
  const values = new Float64Array(model.inputs.length + model.derived.length)
  return ({ name }, value) => {
    try {
      return { warning: encode({ ...blank, [name]: value }, values)?.[0] }
    } catch {
      return { refused: true }
    }
  }
}

function readInputs(sql: Query, model: Model): Read[] {
  const library = libraryOn(model)
  const plausible = plausibleRanges(model)

  /** The library's warning about `example`, with the row's own value in its place. */
  function worded(input: Input, example: string | number, value: string): string {
    const { warning = '' } = library(input, example)
    const [opening, mark] = [`${quote(input.name)} is `, typeof example === 'string' ? '"' : '']
    const ending = warning.slice(opening.length + quote(example).length)
    return `${sql.text(opening + mark)} || ${value} || ${sql.text(mark + ending)}`
  }

  function readLevel(input: Categorical): Read {
    const untrimmed = asText(sql, sql.source(input.name))
    const text = sql.define(`${input.name} text`, levelText(sql, input, sql.source(input.name)))
    const level = levelOf(sql, model, input, text, () => sql.define(`${input.name} untrimmed`, untrimmed))
    const value = sql.define(input.name, level)
    const unseen = levelLiteral(sql, model, input, UNSEEN)
    return { value, warning: `CASE WHEN ${value} = ${unseen} THEN ${worded(input, '\0', text)} END` }
  }

  const refusal = (input: Input, value: string, cure: string): string =>
    sql.fail(`${sql.text(`${quote(input.name)} is `)} || ${asText(sql, value)} || ${sql.text(`; give ${cure}`)}`)

  function typed(input: Input): string {
    const column = sql.source(input.name)
    const isDate = input.kind === 'date'
    const read = isDate
      ? `${sql.readDate(column)} / ${sql.number(DAY)}`
      : (isFlag(input) ? sql.readFlag : sql.readNumber)(column)
    if (!sql.untyped) return read
    const codes = ['', ...model.missingCodes, ...BLANKS].filter(missingRule(model.missingCodes).amongNumbers)
    const cure = `${isDate ? 'a date such as 2024-03-31' : 'a number'}, or NULL if it is missing`
    return `coalesce(${read},\n      CASE WHEN trim(${column}) NOT IN (${codes.map(sql.text).join(', ')}) THEN ${refusal(input, column, cure)} END)`
  }

  function readNumber(input: Input, v: number): Read {
    const ranges = input.kind === 'date' ? [] : missingRule(model.missingCodes, input).ranges
    const period = periodOf(input) && sql.number(periodOf(input))
    const needsFinite = input.kind === 'numeric' && library(input, Number.POSITIVE_INFINITY).refused
    const isExposure = 'exposure' in model && model.exposure && model.offset === v
    const raw = sql.define(ranges.length > 0 || period || needsFinite ? `${input.name} raw` : input.name, typed(input))
    const checks: [string, string][] = []
    if (ranges.length > 0) checks.push([withinAny(sql, raw, ranges), 'NULL'])
    if (needsFinite) checks.push([`abs(${raw}) > ${sql.threshold(LARGEST)}`, refusal(input, raw, 'a finite number')])
    if (isExposure) checks.push([`${raw} < 0`, refusal(input, raw, 'an exposure that is not negative')])
    const value = sql.define(
      input.name,
      firstOf(checks, period ? `${raw} - ${period} * floor(${raw} / ${period})` : raw),
    )

    const [low, high] = plausible[v]
    if (!Number.isFinite(high - low)) return { value }
    const isFar = (own: string): string => `${own} NOT BETWEEN ${sql.threshold(low)} AND ${sql.threshold(high)}`
    if (input.kind === 'date') {
      const warning = worded(input, high < 2e6 ? '9999-12-31' : '0001-01-01', asText(sql, sql.source(input.name)))
      return {
        value,
        warning: sql.define(`${input.name} warning`, `CASE WHEN ${isFar(typed(input))} THEN ${warning} END`),
      }
    }
    // Most engines write the double 5 as 5.0.
    const shown = `replace(replace(${asText(sql, value)} || ' ', '.0 ', ''), ' ', '')`
    return { value, warning: `CASE WHEN ${isFar(value)} THEN ${worded(input, LARGEST, shown)} END` }
  }

  return model.inputs.map((input, v) => (input.kind === 'categorical' ? readLevel(input) : readNumber(input, v)))
}

export function readVariables(sql: Query, model: Model): Variables {
  const inputs = readInputs(sql, model)
  const values = inputs.map(({ value }) => value)

  function literal(variable: number, value: number): string {
    const input = model.inputs[variable]
    return input?.kind === 'categorical' ? levelLiteral(sql, model, input, value) : sql.threshold(value)
  }

  function goes(variable: number, cut: Cut, left: boolean): string {
    const value = values[variable]
    if (typeof cut === 'number') return `${value} ${left ? '<=' : '>'} ${sql.threshold(cut)}`
    if (cut === null || cut.length === 0) return left === (cut === null) ? `${value} IS NOT NULL` : '1 = 0'
    const input = model.inputs[variable]
    const quick = model.ensemble && input?.kind === 'categorical' && sql.hasCode?.(value, cut, input.levels.length)
    if (quick) return left ? quick : `NOT ${quick}`
    const levels = cut.map((code) => literal(variable, code))
    if (levels.length === 1) return `${value} ${left ? '=' : '<>'} ${levels[0]}`
    return `${value} ${left ? 'IN' : 'NOT IN'} (${levels.join(', ')})`
  }

  function derive(derived: Derived): string {
    if (derived.kind === 'between') {
      const [value, low, high] = [values[derived.variable], sql.threshold(derived.low), sql.threshold(derived.high)]
      return `CASE WHEN ${value} <= ${low} OR ${value} > ${high} THEN 1 WHEN ${value} IS NOT NULL THEN 0 END`
    }
    if (derived.kind === 'flagged') {
      const { variable, cut, flag, levels } = derived
      return firstOf([
        [goes(variable, cut, true), '0'],
        [`${values[variable]} IS NOT NULL`, '1'],
        [goes(flag, levels, true), '0'],
        [`${values[flag]} IS NOT NULL`, '1'],
      ])
    }
    // The library's order of operations, so that a result on a threshold is the same to the last bit.
    const one = sql.number(1)
    const power = (base: string, times: number): string => {
      const product = times === 0 ? one : `(${Array(Math.abs(times)).fill(base).join(' * ')})`
      return times < 0 ? `(${one} / nullif(${product}, 0))` : product
    }
    const result =
      derived.kind === 'sum'
        ? derived.terms.map(({ variable, weight }) => `${sql.number(weight)} * ${values[variable]}`).join(' + ')
        : derived.factors.map((factor) => power(values[factor.variable], factor.power)).join(' * ')
    const raw = sql.define(`${derived.kind} raw`, result || sql.number(+(derived.kind === 'product')))
    return `CASE WHEN abs(${raw}) <= ${sql.threshold(LARGEST)} THEN ${raw} END`
  }

  for (const derived of model.derived)
    values.push(sql.define('name' in derived ? derived.name : derived.kind, derive(derived)))
  return { values, literal, goes, warnings: inputs.flatMap(({ warning }) => warning ?? []) }
}

/** The texts that are not NULL, joined as `predict` joins its warnings. */
export function joinWarnings(sql: Query, warnings: string[]): string {
  if (warnings.length <= 1) return warnings[0] ?? asText(sql, 'NULL')
  const parts = warnings.map((warning) => `coalesce('; ' || ${warning}, '')`)
  return `nullif(substr(${chain('||', parts)}, 3), '')`
}
