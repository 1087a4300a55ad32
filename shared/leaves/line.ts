/** Linear predictors, and the arms of a model with a treatment. */
import type { LeafReader } from '../engine.js'
import { InputError } from '../errors.js'
import type { Input, Line } from '../model.js'
import type { Estimate, PredictOptions } from '../prediction.js'
import { integerPower } from '../values.js'
import { keyedBy } from './keyed.js'

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value))

/** e^x, kept positive and finite. */
export const boundedExp = (x: number): number => Math.exp(clamp(x, -300, 300))

export function evaluateLine(line: Line, values: ArrayLike<number>): number {
  if (typeof line === 'number') return line
  if (line.incomplete?.variables.some((variable) => Number.isNaN(values[variable]))) {
    return evaluateLine(line.incomplete.line, values)
  }
  let total = line.intercept
  for (const term of line.terms) {
    const value = values[term.variable]
    if ('level' in term) {
      if (term.level === null ? Number.isNaN(value) : value === term.level) total += term.coefficient
    } else if (!Number.isNaN(value)) {
      const held = term.range ? clamp(value, term.range[0], term.range[1]) : value
      total += term.coefficient * integerPower(held - term.center, term.power)
    }
  }
  if (line.limits) total = clamp(total, line.limits[0], line.limits[1])
  if (Number.isFinite(total)) return total
  throw new InputError('the values in this row are so extreme that the prediction overflows', 'invalid_value')
}

/** Reads leaves that are lines: averages them over the trees, once per arm, and lets the family word the result. */
export function lineReader(
  { leaves: lines, inputs, treatment }: { leaves: Line[]; inputs: Input[]; treatment?: number },
  estimate: (linear: number, values: Float64Array, options: PredictOptions) => Estimate,
): LeafReader {
  const average = (leaves: ArrayLike<number>, values: Float64Array): number => {
    let total = 0
    for (let t = 0; t < leaves.length; t++) total += evaluateLine(lines[leaves[t]], values)
    return total / leaves.length
  }
  const input = treatment === undefined ? undefined : inputs[treatment]
  if (treatment === undefined || input?.kind !== 'categorical') {
    return (leaves, values, options) => estimate(average(leaves, values), values, options)
  }
  const byArm = keyedBy<Estimate>(input.levels)
  const byOtherArm = keyedBy<number>(input.levels.slice(1))
  return (leaves, values, options) => {
    const own = values[treatment]
    const linear = input.levels.map((_, arm) => {
      values[treatment] = arm
      return average(leaves, values)
    })
    return {
      ...(own >= 0 ? estimate(linear[own], values, options) : { prediction: null }),
      arms: byArm(linear.map((value) => estimate(value, values, options))),
      effects: byOtherArm(linear.slice(1).map((value) => value - linear[0])),
    }
  }
}
