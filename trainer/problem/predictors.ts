/** Turns the columns that predict into ranked variables. */

import { deriveValue } from '../../shared/encode.js'
import { InputError, quote } from '../../shared/errors.js'
import { clamp } from '../../shared/leaves/line.js'
import { levelFinder } from '../../shared/notation/levels.js'
import { withinPeriod } from '../../shared/values.js'
import { asNumeric, type CategoricalColumn, type Column, type NumericColumn, type Role } from '../data/table.js'
import { LIMITS } from '../limits.js'
import type { Options } from '../options/training.js'
import { hasLinearLeaves } from '../options/training.js'
import { sharedFloats } from '../stats/memory.js'
import { extent } from '../stats/order.js'
import type { Variable } from '../tree/variable.js'
import type { Frame } from './frame.js'
import { inLevelOrder } from './levels.js'
import type { Problem } from './problem.js'
import type { Roles } from './roles.js'
import { categoricalVariable, numericVariable } from './variables.js'

/** Linear leaves take time in the square of this. */
export const MOST_REGRESSORS = 200
/** A category with more levels than this is no use as a single prognostic dummy. */
const FEW_LEVELS = 12

/** The most columns that it adds to linear leaves. With `adjusts`, a category of few levels regresses too. */
export function regressorsOf(column: Column, role: Role, adjusts: boolean): number {
  if (column.kind !== 'categorical') return Number('fn'.includes(role))
  return role === 'b' || role === 'i' || (adjusts && role === 'c' && column.levels.length <= FEW_LEVELS)
    ? column.levels.length
    : 0
}

/** Infinite values become finite ones beyond all the others, so that thresholds and ranges stay finite. */
function withoutInfinities(frame: Frame, column: NumericColumn): NumericColumn {
  const whole = frame.whole(column) as NumericColumn
  const rows = [1, -1].map((sign) => whole.values.indexOf(sign / 0)).filter((row) => row >= 0)
  if (rows.length === 0) return whole
  const finite = whole.values.filter(Number.isFinite)
  const [low, high] = finite.length > 0 ? extent(finite) : [0, 0]
  const gap = high - low || Math.abs(high) || 1
  const values = sharedFloats(frame.rowCount)
  const [least, most] = [Math.max(low - gap, -Number.MAX_VALUE), Math.min(high + gap, Number.MAX_VALUE)]
  values.set(whole.values.map((value) => clamp(value, least, most)))
  frame.notes.push(
    `${frame.place(Math.min(...rows), column.name)}: infinite values were taken to lie beyond all the others; list them in --missing if they mean missing`,
  )
  return { ...whole, values }
}

function treatmentVariable(
  frame: Frame,
  column: CategoricalColumn,
  rows: Int32Array,
  { reference }: Options,
): Variable {
  const first = reference === undefined ? undefined : levelFinder(column.levels, column.notation?.aliases)(reference)
  const variable = categoricalVariable(column, rows, false, false, first)
  const { levels, name, values } = variable
  if (reference !== undefined && levels[0] !== column.levels[first ?? -1]) {
    throw new InputError(
      `--reference ${quote(reference)} is not an arm of ${quote(name)}; the arms are ${levels.slice(0, 20).map(quote).join(', ')}`,
    )
  }
  if (levels.length < 2 || levels.length > LIMITS.arms) {
    throw new InputError(
      `${frame.table.source}: a treatment needs from 2 to ${LIMITS.arms} arms, but ${quote(name)} has ${levels.length}; check --treatment`,
    )
  }
  const stranger = frame.testRows().find((row) => values[row] < 0)
  if (stranger !== undefined)
    throw new InputError(`${frame.place(stranger, name)}: this arm is not in the training data; remove the row`)
  return variable
}

export function readPredictors(
  frame: Frame,
  roles: Roles,
  rows: Int32Array,
  options: Options,
  adjusts: boolean,
): Pick<Problem, 'variables' | 'products' | 'treatment' | 'offset'> {
  const linear = hasLinearLeaves(options)
  const wanted = (frame.table.description?.products ?? []).filter(({ role }) => linear || role !== 'f')
  const isFactor = (name: string): boolean =>
    wanted.some(({ factors }) => factors.some(({ column }) => column === name))
  const variables: Variable[] = []
  const found: Pick<Problem, 'treatment' | 'offset'> = {}

  const toVariable = (column: Column, role: Role, period?: number): Variable => {
    // Boosting has no splits by flag, so there a flag is a predictor like any other.
    const splits = 'bcnps'.includes(role) || (role === 'm' && options.ensemble === 'boosting')
    const fits = linear && regressorsOf(column, role, adjusts) > 0
    if (column.kind !== 'categorical') {
      if (period) {
        const values = sharedFloats(frame.rowCount)
        values.set(frame.numbers(column).map((value) => withinPeriod(value, period)))
        return { ...numericVariable({ ...column, values }, splits, fits), period }
      }
      if (role !== 'z' && !fits) return numericVariable(withoutInfinities(frame, column), splits, fits)
      const values = frame.numbers(
        column,
        (value) => role !== 'z' || !!options.exposure || Math.abs(value) <= 100,
        'an offset is the log of the exposure, so give the exposure itself as --exposure',
      )
      return numericVariable({ ...column, values }, splits, fits)
    }
    const whole = inLevelOrder(frame.whole(column) as CategoricalColumn, options)
    return role === 'r'
      ? treatmentVariable(frame, whole, rows, options)
      : categoricalVariable(whole, rows, splits, fits)
  }
  for (const { column, role, period } of roles.all) {
    if (isFactor(column.name) && !'fnsx'.includes(role)) {
      throw new InputError(
        `the description makes a power or product of ${quote(column.name)}, which has role ${role}; it needs n, f, s or x`,
      )
    }
    if ('fi'.includes(role) && !linear && !isFactor(column.name))
      frame.notes.push(`${quote(column.name)} has role ${role}, which only linear leaves use`)
    if ('detwx'.includes(role) && !isFactor(column.name)) continue
    if (role === 'r') found.treatment = variables.length
    if (role === 'z') found.offset = variables.length
    if (role === 'm') variables[variables.length - 1].flag = variables.length
    variables.push(toVariable(role === 'x' ? asNumeric(frame.table, column) : column, role, period))
  }

  const products = wanted.map(({ name, factors: named, role }) => {
    const factors = named.map(({ column, power }) => ({
      variable: variables.findIndex((variable) => variable.name === column),
      power,
    }))
    const values = sharedFloats(frame.rowCount)
    for (let row = 0; row < values.length; row++)
      values[row] = deriveValue({ kind: 'product', name, factors }, (v) => variables[v].values[row])
    variables.push(numericVariable({ name, kind: 'numeric', values }, role !== 'f', linear && role !== 's'))
    return factors
  })

  const regressors = variables.reduce(
    (count, { fits, levels }) => count + (fits ? Math.max(1, levels.length - 1) : 0),
    0,
  )
  if (regressors > MOST_REGRESSORS) {
    throw new InputError(
      `linear leaves would have ${regressors} regressors, over the limit of ${MOST_REGRESSORS}; give some columns role s or c with --role`,
    )
  }
  if (linear && regressors === 0) frame.notes.push('no column has role n, f or b, so the leaves have no regressors')
  return { variables, products, ...found }
}
