/** Binds a row's values to a model's variables by name. */

import { InputError, quote } from './errors.js'
import { CAUTIONS } from './leaves/cautions.js'
import { type Derived, type Input, type Model, optionalInputs, periodOf } from './model.js'
import { valueReader } from './notation/input.js'
import type { Row } from './prediction.js'
import { goesLeft } from './routing.js'
import { formatDate, integerPower, UNSEEN, withinPeriod } from './values.js'

/** More unknown fields than this are not listed, so that a response cannot dwarf its request. */
const MAX_UNKNOWN = 10

function conditionValue(
  derived: Derived & { kind: 'between' | 'flagged' },
  read: (variable: number) => number,
): number {
  const value = read(derived.variable)
  if (derived.kind === 'between') return Number.isNaN(value) ? value : +(value <= derived.low || value > derived.high)
  if (!Number.isNaN(value)) return +!goesLeft(value, derived.cut, false)
  const flag = read(derived.flag)
  return Number.isNaN(flag) ? flag : +!derived.levels.includes(flag)
}

/** A result that overflows or divides by zero counts as missing. */
export function deriveValue(derived: Derived, read: (variable: number) => number): number {
  if (derived.kind === 'between' || derived.kind === 'flagged') return conditionValue(derived, read)
  let value = derived.kind === 'sum' ? 0 : 1
  if (derived.kind === 'sum') for (const { variable, weight } of derived.terms) value += weight * read(variable)
  else for (const { variable, power } of derived.factors) value *= integerPower(read(variable), power)
  return Number.isFinite(value) ? value : Number.NaN
}

/** For each input, its training range and as much again on either side. A value beyond that may be in other units. */
export function plausibleRanges(model: Model): [number, number][] {
  const optional = optionalInputs(model)
  return model.inputs.map((input, v) => {
    const [low, high] = (input.kind !== 'categorical' && !optional.includes(v) && !input.period && input.range) || [
      0, 0,
    ]
    return high > low ? [2 * low - high, 2 * high - low] : [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY]
  })
}

/** How each kind of warning ends. */
const CONSEQUENCES = {
  unknown_field: 'it was ignored',
  absent_field: 'it was taken as missing',
  unseen_level: 'it goes right at each split',
  unseen_arm: 'the row has no arm',
  far_outside_range: 'check its units',
}

export const warningKind = (warning: string): string =>
  Object.entries({ ...CONSEQUENCES, ...CAUTIONS }).find(([, ending]) => warning.endsWith(ending))?.[0] ?? 'other'

function farOutside(input: Input, value: unknown): string {
  const range = (input as { range: number[] }).range.map((end) =>
    input.kind === 'date' ? formatDate(end) : Number(end.toPrecision(6)),
  )
  return `${quote(input.name)} is ${quote(value instanceof Date ? value.toISOString() : value)}, far outside the training range of ${range.join(' to ')}; ${CONSEQUENCES.far_outside_range}`
}

/** Whether a line, a neighbourhood or a derived variable anywhere in `part` reads the variable. */
function computesWith(part: unknown, v: number): boolean {
  if (typeof part !== 'object' || part === null) return false
  const { variable, variables } = part as { variable?: number; variables?: number[] }
  return variable === v || !!variables?.includes(v) || Object.values(part).some((own) => computesWith(own, v))
}

/** Returns a function that fills `values` from a row and gives back the warnings, if any. */
export function rowEncoder(model: Model): (row: Row, values: Float64Array, strict?: boolean) => string[] | undefined {
  const { inputs, derived } = model
  const readers = inputs.map((input) => valueReader(input, model.missingCodes))
  const known = new Set([...model.ignored, ...inputs.map((input) => input.name)])
  const optional = optionalInputs(model)
  const plausible = plausibleRanges(model)
  const periods = inputs.map(periodOf)
  const onlySplit: boolean[] = []
  // An infinite value lies beyond every threshold, but nothing can be computed from it.
  function checkInfinite(v: number, value: unknown): void {
    onlySplit[v] ??= !periods[v] && !optional.includes(v) && !computesWith([derived, model.leaves], v)
    if (onlySplit[v]) return
    const { name } = inputs[v]
    const message = `${quote(name)} is ${quote(String(value))}; give a finite number, or null if it is missing`
    throw new InputError(message, 'invalid_value', name)
  }

  return (row, values, strict) => {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw new InputError(`a row must be an object of values by name, not ${quote(row)}`, 'invalid_row')
    }
    let warnings: string[] | undefined
    const warn = (code: string, field: string, fault: string, consequence: string): void => {
      if (strict) throw new InputError(fault, code, field)
      warnings ??= []
      warnings.push(`${fault}; ${consequence}`)
    }
    let unknown = 0
    for (const name of Object.keys(row)) {
      if (known.has(name) || unknown++ >= MAX_UNKNOWN) continue
      warn('unknown_field', name, `${quote(name)} is unknown to this model`, CONSEQUENCES.unknown_field)
    }
    for (let v = 0; v < inputs.length; v++) {
      const { name } = inputs[v]
      const value = Object.hasOwn(row, name) ? row[name] : undefined
      if (value === undefined && !optional.includes(v)) {
        warn('absent_field', name, `${quote(name)} is absent`, CONSEQUENCES.absent_field)
      }
      values[v] = value === undefined || value === null || Number.isNaN(value) ? Number.NaN : readers[v](value)
      if (Math.abs(values[v]) === Number.POSITIVE_INFINITY) checkInfinite(v, value)
      if (periods[v]) values[v] = withinPeriod(values[v], periods[v])
      if (values[v] < plausible[v][0] || values[v] > plausible[v][1]) {
        // This is no error even when strict, since such a row has always been answered.
        warnings ??= []
        warnings.push(farOutside(inputs[v], value))
      }
      if (values[v] === UNSEEN && inputs[v].kind === 'categorical') {
        const consequence = optional.includes(v) ? CONSEQUENCES.unseen_arm : CONSEQUENCES.unseen_level
        warn('unseen_level', name, `${quote(name)} is ${quote(value)}, a level unseen in training`, consequence)
      }
    }
    for (let d = 0; d < derived.length; d++) values[inputs.length + d] = deriveValue(derived[d], (v) => values[v])
    return warnings
  }
}
