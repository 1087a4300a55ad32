/** Schemas and checks that several families' leaves share. */
import * as z from 'zod/mini'
import type { Line } from '../model.js'

export const within = (index: number, count: number): boolean => Number.isInteger(index) && index >= 0 && index < count
export const distinct = (items: unknown[]): boolean => new Set(items).size === items.length
export const isNumbers = (value: unknown): value is number[] => Array.isArray(value) && value.every(Number.isFinite)

/** A forest has millions of entries: test them in place, without the copy that `z.array` makes. */
export const bulk = <T>(accepts: (item: unknown) => boolean): z.ZodMiniType<T[]> =>
  z.custom<T[]>((value) => Array.isArray(value) && value.every(accepts))

export const numbers = (): z.ZodMiniType<number[]> => bulk(Number.isFinite)
export const integers = (): z.ZodMiniType<number[]> => bulk(Number.isInteger)
export const names = (): z.ZodMiniType<string[]> => z.array(z.string())
export const index = (): z.ZodMiniType<number> => z.int().check(z.gte(0))
export const power = (): z.ZodMiniType<number> => z.int().check(z.gte(-20), z.lte(20))
export const range = (): z.ZodMiniType<[number, number]> => z.tuple([z.number(), z.number()])

export function lines(): z.ZodMiniType<Line[]> {
  const [number, variable, limits] = [z.number(), index(), z.optional(range())] as const
  const terms = z.array(
    z.union([
      z.object({ variable, coefficient: number, center: number, power: power(), range: limits }),
      z.object({ variable, coefficient: number, level: z.nullable(index()) }),
    ]),
  )
  const equation = { intercept: number, terms, limits }
  const incomplete = z.object({ variables: z.array(variable), line: z.union([number, z.strictObject(equation)]) })
  const line = z.object({ ...equation, incomplete: z.optional(incomplete) })
  return bulk((item) => Number.isFinite(item) || line.safeParse(item).success)
}

/** The fields of an outcome whose leaves are lines, perhaps with a treatment. */
export const treatedLines = (): Record<'treatment' | 'leaves', z.ZodMiniType> => ({
  treatment: z.optional(index()),
  leaves: lines(),
})

export const linesFit = (leaves: Line[], width: number): boolean =>
  leaves.every(
    (line) =>
      typeof line === 'number' ||
      (line.terms.every((term) => within(term.variable, width)) &&
        (!line.incomplete ||
          (line.incomplete.variables.every((v) => within(v, width)) && linesFit([line.incomplete.line], width)))),
  )
