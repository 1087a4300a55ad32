/** A column of any type as a level of a categorical input. */
import type { Input, Model } from '../../../shared/model.js'
import { foldCase, isWord, levelFinder } from '../../../shared/notation/levels.js'
import { missingRule } from '../../../shared/notation/missing.js'
import { parseDecimal, UNSEEN } from '../../../shared/values.js'
import type { Dialect } from './dialects.js'
import { asText, chain, firstOf } from './expressions.js'

export type Categorical = Input & { kind: 'categorical' }

/** How the query writes a level: as its text in a single tree, which people read, and as its code in an ensemble. */
export function levelLiteral(sql: Dialect, model: Model, { levels }: Categorical, code: number): string {
  if (model.ensemble) return String(code)
  let unseen = '(unseen)'
  while (code === UNSEEN && levels.includes(unseen)) unseen += '*'
  return sql.text(levels[code] ?? unseen)
}

export const withinAny = (sql: Dialect, value: string, ranges: [number, number][]): string =>
  chain(
    'OR',
    ranges.map(([low, high]) =>
      low === high
        ? `${value} = ${sql.threshold(low)}`
        : `${value} BETWEEN ${sql.threshold(low)} AND ${sql.threshold(high)}`,
    ),
  )

/** A column's trimmed text. Engines load a file's yes and no as booleans, so those get their words back. */
export function levelText(sql: Dialect, { levels, aliases }: Categorical, column: string): string {
  const text = asText(sql, column)
  const find = levelFinder(levels, aliases)
  const words = Object.entries({ true: /^(yes|y|t)$/i, false: /^(no|n|f)$/i }).flatMap(
    ([truth, pattern]): [string, string][] => {
      const found = levels.filter((level) => pattern.test(level))
      return found.length === 1 && find(truth) === undefined ? [[sql.text(truth), sql.text(found[0])]] : []
    },
  )
  if (!sql.isBoolean || words.length < 2) return sql.trim(text)
  // DuckDB may cast as it reads a CSV file, and then gives the file's own words although the type is boolean.
  return firstOf([[sql.isBoolean(column), firstOf(words, text, text)]], sql.trim(text))
}

/** At full width a text is no level's exact spelling, so finding it shows what all its loose spellings mean. */
const widened = (text: string): string =>
  text.replace(/[!-~]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 0xfee0))

/**
 * The level that a trimmed text names: exactly, or as a word in another case, or as a number, since 1, 1.0 and true may
 * be one value in three types. NULL if it is missing. `untrimmed` is for levels that themselves have padding.
 */
export function levelOf(sql: Dialect, model: Model, input: Categorical, text: string, untrimmed: () => string): string {
  const find = levelFinder(input.levels, input.aliases)
  const spellings = [...input.levels, ...(input.aliases ?? []).map(([alias]) => alias)]
  const tables = { padded: new Map(), exact: new Map(), words: new Map(), numbers: new Map() }
  for (const spelling of [...spellings, 'true', 'false', '1', '0']) {
    const [code, loose] = [find(spelling), find(widened(spelling))]
    if (code === undefined) continue
    const trimmed = spelling.trim()
    if (spellings.includes(spelling)) tables[trimmed === spelling ? 'exact' : 'padded'].set(sql.text(spelling), code)
    if (loose === undefined) continue
    const number = trimmed.length <= 15 ? parseDecimal(trimmed) : Number.NaN
    if (!Number.isNaN(number)) tables.numbers.set(sql.threshold(number), loose)
    else if (isWord(trimmed)) tables.words.set(sql.text(foldCase(trimmed)), loose)
    else if (trimmed !== spelling && !spellings.includes(trimmed)) tables.exact.set(sql.text(trimmed), loose)
  }
  const literal = (code: number): string => levelLiteral(sql, model, input, code)
  const match = (subject: () => string, table: Map<string, number>): string[] =>
    table.size > 0
      ? [
          firstOf(
            [...table].map(([key, code]) => [key, literal(code)]),
            undefined,
            subject(),
          ),
        ]
      : []
  const { ranges } = missingRule(model.missingCodes, input)
  const codes = ['', ...model.missingCodes].map(sql.text).join(', ')
  // With a leading zero it is another code: 099 is not 99.
  const isCode = (): string =>
    `(substr(${text}, 1, 2) NOT IN (${[...'0123456789'].map((digit) => `'0${digit}'`).join(', ')}) AND ${withinAny(sql, sql.numberIn(text), ranges)})`
  const missing = [`${text} IS NULL`, `${text} IN (${codes})`, ...(ranges.length > 0 ? [isCode()] : [])]
  const tries = [
    ...match(untrimmed, tables.padded),
    ...match(() => text, tables.exact),
    ...match(() => `lower(${text})`, tables.words),
    ...match(() => sql.numberIn(text), tables.numbers),
    `CASE WHEN ${missing.join(' OR ')} THEN NULL ELSE ${literal(UNSEEN)} END`,
  ]
  return tries.length > 1 ? `coalesce(\n      ${tries.join(',\n      ')})` : tries[0]
}
