/** The options of `compile` that the library and the command line share. */
import { InputError } from '../../shared/errors.js'
import { choice, flagOf, numbers, type OptionsOf, real, text, texts } from './spec.js'

export const TARGETS = ['json', 'js', 'ts', 'r', 'sql', 'html'] as const

export const DIALECTS = ['duckdb', 'postgres', 'sqlite', 'spark'] as const

export type DialectName = (typeof DIALECTS)[number]

/** What `predict` can be asked for, and SQL too. */
export const askingSpecs = {
  times: numbers('times', () => true, 'times at which to give survival probabilities or curves'),
  after: real(0, 1e300, 'survival: predict for those who have had no event up to this time'),
  level: real(0.0001, 0.9999, 'add intervals that are meant to hold this share of the time, such as 0.9'),
  keep: texts('NAME', 'columns of the data to copy into the output'),
}

export const sqlSpecs = {
  dialect: {
    ...choice(DIALECTS, 'the engine; sqlite serves Cloudflare D1 too'),
    fromText: (name: string): string => name.toLowerCase().replace(/^postgresql$/, 'postgres'),
  },
  table: text('NAME', 'the table or view to score, such as sales.orders'),
  ...askingSpecs,
}

export type SqlOptions = OptionsOf<typeof sqlSpecs>

/** Other targets take these when they predict, or not at all. */
export function refuseSqlOptions(options: SqlOptions): void {
  const stray = Object.keys(sqlSpecs).find((name) => options[name as keyof SqlOptions] !== undefined)
  if (stray) throw new InputError(`${flagOf(stray)} needs --to sql`, 'invalid_option', stray)
}
