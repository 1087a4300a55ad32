/** What training looked for in the data, and how steady its first splits were. */
import type { Training } from '../../../shared/training.js'
import { listed } from '../../../shared/wording.js'

const CHECKS: Record<string, string> = {
  shared_subject: 'rows that share a subject',
  changes_with_date: 'a response that changes with a date',
  gives_response_away: 'a predictor that gives the response away',
}

/** A split is called stable if this share of the folds' trees made it. */
const STABLE = 0.8

export function onChecks({ checks = [], findings = [] }: Training): string[] {
  const passed = checks.filter((check) => !findings.some(({ code }) => code === check))
  const names = passed.map((code) => (Object.hasOwn(CHECKS, code) ? CHECKS[code] : code.replaceAll('_', ' ')))
  return [
    ...(names.length > 0
      ? [`Training checked for ${listed(names)}, and found no sign of ${names.length > 1 ? 'them' : 'that'}.`]
      : []),
    ...(findings.length > 0
      ? [`Read the ${findings.length > 1 ? `${findings.length} findings` : 'finding'} below before you use it.`]
      : []),
  ]
}

export function onStability({ stability = [] }: Training): string[] {
  const [first, ...next] = stability
  if (!first) return []
  const { agreeing, folds, variable } = first
  const isStable = (count: number): boolean => count >= STABLE * folds
  const later = [...new Map(next.map((own) => [own.variable, own.agreeing]))].map(
    ([name, count]) =>
      `The ${name === variable ? 'second ' : ''}split on ${name} is ${isStable(count) ? '' : 'not '}stable (${count} of ${folds}).`,
  )
  const trees = `${agreeing === folds ? 'all' : `${agreeing} of`} ${folds} cross-validation trees`
  return [
    [`The first split is ${isStable(agreeing) ? '' : 'not '}stable: ${trees} chose ${variable}.`, ...later].join(' '),
  ]
}
