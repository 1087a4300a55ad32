/** What a value means to one input of a model: in the library, generated modules, the worker and `predict` alike. */
import { InputError, quote } from '../errors.js'
import type { Input } from '../model.js'
import { DAY, UNSEEN } from '../values.js'
import { orderOf, parseDate } from './dates.js'
import { levelFinder, truthOf } from './levels.js'
import { missingRule } from './missing.js'
import { numberIn, otherMark } from './numbers.js'

/** An input that was trained on bare numbers takes 5% on the scale that those numbers had. */
export function withPercentScale(input: Input): Input {
  if (input.kind !== 'numeric' || input.percent || !input.range) return input
  return { ...input, percent: input.range[0] >= -2 && input.range[1] <= 2 ? 'fraction' : 'points' }
}

/** Whether an input is a number that ran from 0 to 1 in training. */
export const isFlag = (input: Input): boolean =>
  input.kind === 'numeric' && !!input.range?.every((end) => end === 0 || end === 1)

/** The number that true or false stands for in such an input; otherwise NaN. */
export const flagIn = (text: string, input: Input): number => (isFlag(input) ? truthOf(text) : undefined) ?? Number.NaN

/** A text is read by the model's notation if it can be, and otherwise by the only other that reads it. */
function textReader(input: Input): (text: string) => number {
  if (input.kind === 'date')
    return (text) => {
      const order = orderOf([text])
      const settled = order === 'either' ? input.dateOrder : (order ?? 'dmy')
      return settled ? parseDate(text, settled) : Number.NaN
    }
  const notation = withPercentScale(input)
  const mark = input.decimal ?? 'point'
  return (text) => {
    const value = numberIn(text, mark, notation)
    if (!Number.isNaN(value)) return value
    return /^[tf]/i.test(text) ? flagIn(text, input) : numberIn(text, otherMark(mark), notation)
  }
}

/** Returns a reader of values that are not null. It gives NaN for missing, a number that may be infinite, or a level's code or `UNSEEN`. */
export function valueReader(input: Input, missingCodes: string[]): (value: unknown) => number {
  const missing = missingRule(missingCodes, input)
  const refuse = (value: unknown, expected: string): never => {
    const message = `${quote(input.name)} is ${quote(value)}; give ${expected}, or null if it is missing`
    throw new InputError(message, 'invalid_value', input.name)
  }
  if (input.kind === 'categorical') {
    const find = levelFinder(input.levels, input.aliases)
    return (value) => {
      if (typeof value === 'object' || typeof value === 'function') return refuse(value, 'one of its levels')
      const text = String(value)
      return (
        find(text) ??
        (missing.amongLevels(text.trim()) ? Number.NaN : (find(text.replace(/^(\d+),(\d+)$/, '$1.$2')) ?? UNSEEN))
      )
    }
  }
  const isDate = input.kind === 'date'
  const readText = textReader(input)
  const hasCodes = !isDate && missing.ranges.length > 0
  return (value) => {
    let number = Number.NaN
    if (typeof value === 'string' || typeof value === 'boolean') {
      const text = String(value).trim()
      if (missing.amongNumbers(text)) return Number.NaN
      number = readText(text)
    } else if (typeof value === 'number' || typeof value === 'bigint') {
      if (isDate && missing.isNumber(Number(value))) return Number.NaN
      if (!isDate) number = Number(value)
    } else if (isDate && value instanceof Date) number = value.getTime() / DAY
    if (Number.isNaN(number))
      return refuse(value, isDate ? 'a date such as "2024-03-31"' : `a number${input.unit ? ` in ${input.unit}` : ''}`)
    return hasCodes && missing.isNumber(number) ? Number.NaN : number
  }
}
