/** The one place that puts a split into words, for paths, reports and diagrams. */

import { type Cut, type Derived, type Input, type Model, sourcesOf } from './model.js'
import { formatClock } from './notation/numbers.js'
import { goesLeft, type Step } from './routing.js'
import { formatDate, UNSEEN } from './values.js'

type Worded = Pick<Model, 'inputs' | 'derived' | 'splits'>

/** So many levels are listed, even where fewer are left out. */
const FEW_LEVELS = 4

/** Six significant digits, or more where the whole part needs them. */
function shorten(value: number): string {
  const digits = Math.min(17, Math.max(6, Math.ceil(Math.log10(Math.abs(value) + 1)) + 2))
  return String(Number(value.toPrecision(digits)))
}

export function variableName(model: Pick<Model, 'inputs' | 'derived'>, variable: number): string {
  if (variable < model.inputs.length) return model.inputs[variable].name
  const derived = model.derived[variable - model.inputs.length]
  if (derived.kind === 'product') return derived.name
  if (derived.kind !== 'sum') return variableName(model, derived.variable)
  const terms = derived.terms.map(({ variable: part, weight }) => {
    const size = Math.abs(weight) === 1 ? '' : `${shorten(Math.abs(weight))} × `
    return `${weight < 0 ? '-' : '+'} ${size}${variableName(model, part)}`
  })
  return terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-')
}

export const listed = (items: string[], word: 'and' | 'or' = 'and'): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} ${word} ${items.at(-1)}` : items.join('')

function listLevels(levels: string[], most: number): string {
  if (levels.length > most) return `${levels.slice(0, most - 1).join(', ')} or ${levels.length - most + 1} more`
  return listed(levels, 'or')
}

/** What a path asks of one variable. */
interface Condition {
  variable: number
  cuts: { cut: Cut; left: boolean }[]
  /** Whether a missing value would come this way. */
  missing: boolean
}

function mayBeMissing(model: Worded, variable: number): boolean {
  const derived = model.derived[variable - model.inputs.length]
  if (derived?.kind === 'flagged') return true
  return derived ? sourcesOf(derived).some((source) => mayBeMissing(model, source)) : !model.inputs[variable].complete
}

function describeLevels(name: string, levels: string[], { cuts, missing }: Condition, most: number): string {
  const passes = (code: number): boolean => cuts.every(({ cut, left }) => goesLeft(code, cut, false) === left)
  const [inside, outside] = [true, false].map((side) => levels.filter((_, code) => passes(code) === side))
  if (inside.length === 0) return `${name} is ${missing ? 'missing' : 'a level unseen in training'}`
  if (outside.length === 0) return `${name} is not missing`
  if (inside.length <= Math.max(FEW_LEVELS, outside.length))
    return `${name} is ${listLevels(inside, most)}${missing ? `${inside.length > 1 ? ',' : ''} or missing` : ''}`
  return `${name} is not ${listLevels(outside, most)}${missing ? ', or is missing' : ''}`
}

function describeRange(name: string, input: Input | undefined, { cuts, missing }: Condition, exactly: boolean): string {
  if (cuts.some(({ cut, left }) => (cut === null && !left) || (Array.isArray(cut) && left))) return `${name} is missing`
  const limits = (side: boolean): number[] =>
    cuts.flatMap(({ cut, left }) => (left === side && typeof cut === 'number' ? [cut] : []))
  const [low, high] = [Math.max(...limits(false)), Math.min(...limits(true))]
  const [above, below] = [Number.isFinite(low), Number.isFinite(high)]
  if (!above && !below) return `${name} is not missing`
  const say = (value: number): string =>
    input?.kind === 'date' ? formatDate(value) : input?.clock ? formatClock(value) : shorten(value)
  const tail = missing ? ' or missing' : ''
  if (exactly || !input?.whole || input.kind === 'categorical')
    return `${name} ${[above && `> ${say(low)}`, below && `≤ ${say(high)}`].filter(Boolean).join(' and ')}${above && below && missing ? ',' : ''}${tail}`
  const [first, last] = [Math.floor(low) + 1, Math.floor(high)]
  const [least, most] = input.range ?? [first, last]
  if (first === last || (most - least === 1 && !(above && below)))
    return `${name} is ${say(below ? last : first)}${tail}`
  return `${name} ${above && below ? `${say(first)} to ${say(last)}` : above ? `≥ ${say(first)}` : `≤ ${say(last)}`}${tail}`
}

function describeFlagged(
  model: Worded,
  { variable, cut, flag, levels }: Derived & { kind: 'flagged' },
  { cuts: [{ left }], missing }: Condition,
  most: number,
): string {
  const name = variableName(model, variable)
  const gaps = `${name} is missing and ${describe(model, { variable: flag, cuts: [{ cut: levels, left }], missing }, most)}`
  const noValue = cut === null ? !left : Array.isArray(cut) && cut.length === 0 && left
  return noValue ? gaps : `${describe(model, { variable, cuts: [{ cut, left }], missing: false }, most)}, or ${gaps}`
}

/** `value` is the row's own, where there is a row. */
function describe(model: Worded, given: Condition, most: number, value?: number): string {
  const { variable, cuts } = given
  const condition = { ...given, missing: given.missing && mayBeMissing(model, variable) }
  const [name, input, derived] = [
    variableName(model, variable),
    model.inputs[variable],
    model.derived[variable - model.inputs.length],
  ]
  if (derived?.kind === 'flagged') return describeFlagged(model, derived, condition, most)
  if (Number.isNaN(value)) return `${name} is missing`
  if (derived?.kind === 'between')
    return `${name} is ${cuts[0].left ? 'from' : 'outside'} ${shorten(derived.low)} to ${shorten(derived.high)}${condition.missing ? ' or missing' : ''}`
  if (input?.kind !== 'categorical') return describeRange(name, input, condition, !Number.isInteger(value ?? 0))
  return value === UNSEEN
    ? `${name} is a level unseen in training`
    : describeLevels(name, input.levels, condition, most)
}

function conditionOn({ splits }: Worded, variable: number, path: Step[]): Condition {
  const steps = path.filter(({ split }) => splits.variable[split] === variable)
  return {
    variable,
    cuts: steps.map(({ split, left }) => ({ cut: splits.cut[split], left })),
    missing: steps.every(({ split, left }) => (splits.missingLeft[split] === 1) === left),
  }
}

/** What the whole path asks of the variable of its last step, with at most `mostLevels` levels spelled out. */
export const describeLast = (model: Worded, path: Step[], mostLevels = Number.POSITIVE_INFINITY): string =>
  describe(model, conditionOn(model, model.splits.variable[path[path.length - 1].split], path), mostLevels)

/** One condition for each variable on the path. Given a row's values, each is true of that row. */
export const describePath = (model: Worded, path: Step[], values?: Float64Array): string[] =>
  [...new Set(path.map(({ split }) => model.splits.variable[split]))].map((variable) =>
    describe(model, conditionOn(model, variable, path), Number.POSITIVE_INFINITY, values?.[variable]),
  )

/** Whether a missing value would take the path's last step, though its wording does not say so. */
export function hidesMissing(model: Worded, path: Step[]): boolean {
  const variable = model.splits.variable[path[path.length - 1].split]
  return conditionOn(model, variable, path).missing && !mayBeMissing(model, variable)
}
