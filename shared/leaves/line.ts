/** Linear predictors, and the arms of a model with a treatment. */

import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import type { Common, Equation, Line } from '../model.js'
import type { Estimate, PredictOptions } from '../prediction.js'
import type { LeafSupport } from '../support.js'
import { integerPower } from '../values.js'
import { keyedBy } from './keyed.js'

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value))

/** e^x, kept positive and finite. */
export const boundedExp = (x: number): number => Math.exp(clamp(x, -300, 300))

/** What a term's coefficient is multiplied by. */
export function termValue(term: Equation['terms'][number], value: number): number {
  if ('level' in term) return Number(term.level === null ? Number.isNaN(value) : value === term.level)
  if (Number.isNaN(value)) return 0
  return integerPower((term.range ? clamp(value, term.range[0], term.range[1]) : value) - term.center, term.power)
}

export function evaluateLine(line: Line, values: ArrayLike<number>): number {
  if (typeof line === 'number') return line
  if (line.incomplete?.variables.some((variable) => Number.isNaN(values[variable]))) {
    return evaluateLine(line.incomplete.line, values)
  }
  let total = line.intercept
  for (const term of line.terms) total += term.coefficient * termValue(term, values[term.variable])
  if (line.limits) total = clamp(total, line.limits[0], line.limits[1])
  if (Number.isFinite(total)) return total
  throw new InputError('the values in this row are so extreme that the prediction overflows', 'invalid_value')
}

/** A row under one arm. `line` and `own` are those of its leaf, in a single tree. */
export interface Reached {
  values: Float64Array
  line: Line
  own: LeafSupport | undefined
}

/** Reads leaves that are lines: averages them over the trees, once per arm, and lets the family word the result. */
export function lineReader(
  {
    leaves: lines,
    leafWeights,
    inputs,
    treatment,
  }: Pick<Common, 'inputs' | 'leafWeights'> & { leaves: Line[]; treatment?: number },
  estimate: (linear: number, options: PredictOptions, reached: Reached) => Estimate,
): LeafReader {
  const average = (leaves: ArrayLike<number>, values: Float64Array): number => {
    let total = 0
    let weights = 0
    for (let t = 0; t < leaves.length; t++) {
      const weight = leafWeights ? leafWeights[leaves[t]] : 1
      total += weight * evaluateLine(lines[leaves[t]], values)
      weights += weight
    }
    return total / weights
  }
  const input = treatment === undefined ? undefined : inputs[treatment]
  if (treatment === undefined || input?.kind !== 'categorical') {
    return (leaves, values, options, own) =>
      estimate(average(leaves, values), options, { values, line: lines[leaves[0]], own })
  }
  const byArm = keyedBy<Estimate>(input.levels)
  const byOtherArm = keyedBy<number>(input.levels.slice(1))
  return (leaves, values, options, own) => {
    const arm = values[treatment]
    const linear: number[] = []
    const estimates = input.levels.map((_, level) => {
      values[treatment] = level
      linear.push(average(leaves, values))
      return estimate(linear[level], options, { values, line: lines[leaves[0]], own })
    })
    return {
      ...(estimates[arm] ?? { prediction: null }),
      arms: byArm(estimates),
      effects: byOtherArm(linear.slice(1).map((value) => value - linear[0])),
    }
  }
}
