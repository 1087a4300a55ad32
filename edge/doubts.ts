/** Warnings about a request itself. None is an error, even when strict, since such requests have always been answered. */
import type { Answer } from '../shared/api.js'
import { warningKind } from '../shared/encode.js'
import { quote } from '../shared/errors.js'

export interface Doubts {
  /** For every row. */
  request?: string[]
  /** By the position of a row. */
  rows?: Map<number, string[]>
}

/** How each kind of warning ends. */
const ENDINGS = {
  unknown_option: 'check the spelling and the place of each option',
  inferred_notation: 'in the query, so that no row depends on the others',
}
const MOST_NAMED = 3

export const kindOf = (warning: string): string =>
  Object.entries(ENDINGS).find(([, ending]) => warning.endsWith(ending))?.[0] ?? warningKind(warning)

export function ignoredOptions(given: string[], known: string[], place: string): string[] {
  const unknown = given.filter((name) => !known.includes(name)).slice(0, MOST_NAMED)
  if (unknown.length === 0) return []
  const verb = unknown.length > 1 ? 'were' : 'was'
  return [`${unknown.map(quote).join(', ')} in the ${place} ${verb} ignored; ${ENDINGS.unknown_option}`]
}

export const inferredNotation = (name: string, text: string, value: unknown, option: string): string =>
  `${quote(name)} is ${quote(text)}, which the rest of the table suggests is ${value}; set ${option} ${ENDINGS.inferred_notation}`

export function addDoubts(answers: Answer[], { request = [], rows }: Doubts): void {
  if (request.length === 0 && !rows?.size) return
  answers.forEach((answer, r) => {
    const warnings = [...(answer.warnings ?? []), ...(rows?.get(r) ?? []), ...request]
    if (warnings.length > 0 && !answer.error) answer.warnings = warnings
  })
}
