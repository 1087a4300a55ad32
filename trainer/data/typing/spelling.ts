/** Spellings of one level: Yes, yes and YES. */
import { quote } from '../../../shared/errors.js'
import { foldCase, isWord, narrowed, truthOf } from '../../../shared/notation/levels.js'
import { parseDecimal } from '../../../shared/values.js'
import type { ReadOptions } from '../../options/reading.js'
import { byText, type CategoricalColumn, type Column, categorize } from '../table.js'
import { areToldApart } from './told-apart.js'

const INITIALS = /^[ynmft]$/i
const PLAIN_WORDS = /^(yes|no|true|false|male|female|unknown|other)$/i

/** Also blind to the punctuation between words, a closing stop, and how a number is written. */
function foldAll(level: string): string {
  const value = level.length <= 15 ? parseDecimal(level) : Number.NaN
  return Number.isNaN(value) ? foldCase(level).replace(/(?<=\p{L})([-_ ]+(?=\p{L})|\.$)/gu, '') : String(value)
}

/** Sets of two or more level codes with one key. */
function variants(levels: string[], keyOf: (level: string) => string): number[][] {
  const sets = new Map<string, number[]>()
  levels.forEach((level, code) => {
    const key = keyOf(level)
    if (!sets.get(key)?.push(code)) sets.set(key, [code])
  })
  return [...sets.values()].filter((codes) => codes.length > 1)
}

/** Case carries meaning in a column that has a level such as AaBb, or whose spellings differ in the other columns. */
function caseIsIncidental(column: CategoricalColumn, columns: Column[]): boolean {
  const { levels } = column
  if (levels.every((level) => INITIALS.test(level) || PLAIN_WORDS.test(level))) return true
  const sets = variants(levels, foldCase)
  const isGenotype = (code: number): boolean => /^(\p{L})\1/iu.test(levels[code]) && /\p{Ll}\p{Lu}/u.test(levels[code])
  return levels.some(isWord) && !sets.flat().some(isGenotype) && !areToldApart(column, sets, columns)
}

/** Merges variants under their commonest spelling, and notes those that it merged or kept apart. */
export function withOneSpelling(
  column: CategoricalColumn,
  columns: Column[],
  spelling: ReadOptions['spelling'],
  place: (row: number) => string,
): CategoricalColumn {
  const { name, levels, codes } = column
  const mixesTruths = levels.length > 2 && levels.every((level) => truthOf(level) !== undefined)
  const truths = (level: string): string =>
    mixesTruths ? String(truthOf(level)) : /^(true|false)$/i.test(level) ? foldCase(level) : narrowed(level)
  const alike = spelling === 'keep' ? [] : variants(levels, foldAll)
  const keyOf = mixesTruths
    ? truths
    : spelling === 'merge'
      ? foldAll
      : alike.length > 0 && caseIsIncidental(column, columns)
        ? foldCase
        : truths
  const sets = spelling === 'keep' || mixesTruths || alike.length > 0 ? variants(levels, keyOf) : []
  if (sets.length + alike.length === 0) return column

  const counts = new Int32Array(levels.length)
  for (const code of codes) if (code >= 0) counts[code]++
  const names = levels.slice()
  const byUse = (set: number[]): number[] =>
    set.toSorted((a, b) => counts[b] - counts[a] || byText(levels[b], levels[a]))
  for (const set of sets) for (const code of set) names[code] = levels[byUse(set)[0]]
  const aliases = levels.flatMap((level, code): [string, string][] =>
    level === names[code] ? [] : [[level, names[code]]],
  )
  const example = ([usual, other]: number[], fate: string): string =>
    `${place(codes.indexOf(other))}: ${quote(levels[other])} ${fate} ${quote(levels[usual])}`
  const apart = alike
    .map(byUse)
    .map((set) => [set[0], ...set.filter((code) => names[code] !== names[set[0]])])
    .find((set) => set.length > 1)
  const remarks = [
    !spelling &&
      keyOf === foldCase &&
      sets.length > 0 &&
      `${example(byUse(sets[0]), 'was taken for')}${aliases.length > 1 ? `, and ${aliases.length - 1} more spellings likewise` : ''}; --spelling keep tells them apart`,
    apart && `${example(apart, 'is kept apart from')}; if they are one level, add --spelling merge`,
  ].filter(Boolean)
  return {
    ...column,
    ...categorize(name, codes.length, (row) => (codes[row] < 0 ? null : names[codes[row]])),
    ...(aliases.length > 0 && {
      notation: { ...column.notation, aliases: [...(column.notation?.aliases ?? []), ...aliases] },
    }),
    ...(remarks.length > 0 && { note: [column.note, ...remarks].filter(Boolean).join('. ') }),
  }
}
