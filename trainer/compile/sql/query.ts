/**
 * A query as named expressions, each computed once. SQL cannot use a name in the SELECT that defines it, so they are laid
 * out in steps: each step defines what it can, and passes on only what later steps need.
 */
import type { Dialect } from './dialects.js'

export interface Query extends Dialect {
  /** A column of the user's table. An expression that reads one may use nothing defined. */
  source(name: string): string
  /** Gives a short stand-in for the expression. It is left out of the query if no output needs it. */
  define(hint: string, expression: string): string
  /** The statement, and the most columns that any of its steps has. */
  select(outputs: [name: string, expression: string][], table: string[]): { text: string; width: number }
}

interface Definition {
  name: string
  expression: string
  step: number
}

/** Stand-ins are marked with NUL, which no user's text holds, so that an expression shows what it depends on. */
const MARK = '\0'

const namesIn = (expression: string): Set<string> => new Set(expression.split(MARK).filter((_, k) => k % 2))

const slug = (hint: string): string =>
  hint
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .slice(0, 40)
    .replace(/_$/, '')

export function createQuery(dialect: Dialect): Query {
  const definitions = new Map<string, Definition>()
  const standIns = new Map<string, string>()

  function define(hint: string, expression: string): string {
    const known = standIns.get(expression)
    if (known) return known
    // With an underscore, a name is no engine's reserved word.
    let name = `_${slug(hint)}`
    for (let k = 2; definitions.has(name); k++) name = `_${slug(hint)}_${k}`
    const step = 1 + Math.max(0, ...[...namesIn(expression)].map((used) => definitions.get(used)?.step ?? 0))
    definitions.set(name, { name, expression, step })
    const standIn = MARK + name + MARK
    standIns.set(expression, standIn).set(standIn, standIn)
    return standIn
  }

  /** The columns of each step, found from the last step back. */
  function layOut(outputs: string[]): string[][] {
    let needed = namesIn(outputs.join())
    const steps: string[][] = []
    for (let step = Math.max(0, ...[...needed].map((name) => definitions.get(name)?.step ?? 0)); step > 0; step--) {
      const wanted = [...definitions.values()].filter(({ name }) => needed.has(name))
      const passed = wanted.filter((own) => own.step < step).map(({ name }) => name)
      const made = wanted.filter((own) => own.step === step)
      steps.unshift([...passed, ...made.map(({ name, expression }) => `\n    ${expression} AS ${name}`)])
      needed = new Set([...passed, ...made.flatMap(({ expression }) => [...namesIn(expression)])])
    }
    return steps
  }

  function select(outputs: [string, string][], table: string[]): { text: string; width: number } {
    const steps = layOut(outputs.map(([, expression]) => expression))
    const prefix = /^step/i.test(table[0]) ? 'stage' : 'step'
    const from = (k: number): string => (k > 0 ? `${prefix}_${k}` : `${table.map(dialect.name).join('.')} AS t`)
    const listed = (columns: string[]): string =>
      columns.map((column) => (column.startsWith('\n') ? column : ` ${column}`)).join(',')
    const clauses = steps.map(
      (columns, k) =>
        `${from(k + 1)} AS (\n  SELECT${listed(columns)}\n  ${`FROM ${from(k)} ${dialect.fence}`.trim()}\n)`,
    )
    const last = outputs.map(([name, expression]) => `  ${expression} AS ${dialect.name(name)}`)
    const text = `${steps.length > 0 ? `WITH ${clauses.join(', ')}\n` : ''}SELECT\n${last.join(',\n')}\nFROM ${from(steps.length)}\n`
    return { text: text.replaceAll(MARK, ''), width: Math.max(outputs.length, ...steps.map(({ length }) => length)) }
  }

  // Unless it is qualified, SQLite takes the quoted name of an absent column for a string.
  return { ...dialect, source: (name) => `t.${dialect.name(name)}`, define, select }
}
