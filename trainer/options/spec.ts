/** An option is defined once, as a spec; its type, check, flag, help text and documentation all follow from that. */
import { InputError, quote } from '../../shared/errors.js'
import { parseDecimal } from '../../shared/values.js'
import { suggest } from './names.js'

export interface Spec<T> {
  help: string
  /** Placeholder for the value in help; absent for a switch. */
  argument?: string
  /** What a valid value looks like, to finish "must be ...". */
  expected: string
  fallback?: T
  accepts(value: unknown): boolean
  fromText(text: string): unknown
  /** Folds a repeated flag into its earlier value. */
  merge?(earlier: T, later: T): T
}

export type Specs = Record<string, Spec<unknown>>
export type OptionsOf<S> = { [K in keyof S]?: S[K] extends Spec<infer T> ? T : never }
export type WithDefaults<S> = OptionsOf<S> & {
  [K in keyof S as S[K] extends { fallback: unknown } ? K : never]: S[K] extends Spec<infer T> ? T : never
}

export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`

export const orElse = <T>(spec: Spec<T>, fallback: NoInfer<T>): Spec<T> & { fallback: T } => ({ ...spec, fallback })

export const text = (argument: string, help: string): Spec<string> => ({
  help,
  argument,
  expected: 'text',
  accepts: (value) => typeof value === 'string',
  fromText: (value) => value,
})

export const toggle = (help: string): Spec<boolean> => ({
  help,
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
  fromText: () => true,
})

export const choice = <const T extends string>(choices: readonly T[], help: string): Spec<T> => ({
  help,
  argument: choices.join('|'),
  expected: `one of ${choices.join(', ')}`,
  accepts: (value) => choices.includes(value as T),
  fromText: (value) => value,
})

const numberOrText = (value: string): number | string => {
  const number = parseDecimal(value.trim())
  return Number.isNaN(number) ? value : number
}

export const real = (low: number, high: number, help: string): Spec<number> => ({
  help,
  argument: 'X',
  expected: `a number from ${low} to ${high}`,
  accepts: (value) => typeof value === 'number' && value >= low && value <= high,
  fromText: numberOrText,
})

export const whole = (low: number, high: number, help: string): Spec<number> => ({
  help,
  argument: 'N',
  expected: `a whole number from ${low} to ${high}`,
  accepts: (value) => Number.isInteger(value) && (value as number) >= low && (value as number) <= high,
  fromText: numberOrText,
})

export const numbers = (expected: string, holds: (value: number) => boolean, help: string): Spec<number[]> => ({
  help,
  argument: 'X,...',
  expected: `a list of ${expected}`,
  accepts: (value) => Array.isArray(value) && value.length > 0 && value.every((x) => Number.isFinite(x) && holds(x)),
  fromText: (value) => value.split(',').map(numberOrText),
})

export const shares = (help: string): Spec<number[]> => numbers('numbers between 0 and 1', (x) => x > 0 && x < 1, help)

export const listOf = (value: string | string[] | undefined): string[] => (value === undefined ? [] : [value].flat())

/** On the command line `\,` is a comma within a name. */
const splitList = (value: string): string[] => value.split(/(?<!\\),/).map((part) => part.replaceAll('\\,', ','))

export const texts = (argument: string, help: string): Spec<string | string[]> => ({
  help,
  argument: `${argument},...`,
  expected: 'a name or a list of names',
  accepts: (value) => [value].flat().every((item) => typeof item === 'string'),
  fromText: splitList,
  merge: (earlier, later) => [...listOf(earlier), ...listOf(later)],
})

export const assignments = (argument: string, help: string): Spec<Record<string, string>> => ({
  help,
  argument: `${argument},...`,
  expected: `a set of ${argument} pairs`,
  accepts: (value) =>
    typeof value === 'object' &&
    !Array.isArray(value) &&
    Object.values(value ?? [0]).every((x) => typeof x === 'string'),
  fromText(value) {
    const pairs = splitList(value).map((pair) => /^(.+)=([^=]+)$/.exec(pair)?.slice(1))
    return pairs.includes(undefined) ? value : Object.fromEntries(pairs as string[][])
  },
  merge: (earlier, later) => ({ ...earlier, ...later }),
})

/** Refuses unknown options and bad values, and fills in the defaults. */
export function checkOptions<S extends Specs>(specs: S, given: object): WithDefaults<S> {
  const result: Record<string, unknown> = {}
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(specs, name)) continue
    throw new InputError(
      `there is no option ${quote(name)}${suggest(name, Object.keys(specs))}`,
      'invalid_option',
      name,
    )
  }
  for (const [name, spec] of Object.entries(specs)) {
    const value = (given as Record<string, unknown>)[name] ?? spec.fallback
    if (value === undefined) continue
    if (!spec.accepts(value)) {
      const shown = quote(Array.isArray(value) ? value.join(',') : value)
      throw new InputError(`${flagOf(name)} must be ${spec.expected}, not ${shown}`, 'invalid_option', name)
    }
    result[name] = value
  }
  return result as WithDefaults<S>
}

/** The entries of `options` that `specs` defines. */
export function pickOptions<S extends Specs>(specs: S, options: object): OptionsOf<S> {
  return Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(specs, name))) as OptionsOf<S>
}
