/** The column of `--by`, which divides the cases. */
import { InputError, quote } from '../../../shared/errors.js'
import type { Model } from '../../../shared/model.js'
import { levelFinder } from '../../../shared/notation/levels.js'
import { missingRule } from '../../../shared/notation/missing.js'
import type { Cell, Records } from '../../data/records.js'
import { declaredMissing } from '../../data/typing/collect.js'
import type { Case } from '../../families/measures.js'
import { matchName } from '../../options/names.js'
import type { ReadOptions } from '../../options/reading.js'

const MOST_LEVELS = 100

/** Reads a cell as its label, and as the model spells it if the column is one of its inputs. */
export function levelReader(
  model: Model,
  records: Records,
  column: string,
  given: ReadOptions,
): (cell: Cell) => string | null {
  const hint = records.hints?.[matchName(column, records.names, records.source)] ?? {}
  const missing = missingRule(declaredMissing(records, given) ?? model.missingCodes, hint)
  const input = model.inputs.find(({ name }) => name === column)
  const levels = input?.kind === 'categorical' ? input.levels : []
  const find = levelFinder(levels, input?.aliases)
  return (cell) => {
    const text = String(cell).trim()
    if (cell === null || missing.amongLevels(text)) return null
    const label = hint.labels?.get(text) ?? text
    return levels[find(label) ?? -1] ?? label
  }
}

const inOrder = new Intl.Collator('en', { numeric: true }).compare

/** The cases of each level, in order, and last those that have none. */
export function casesByLevel(cases: Case[], column: string, source: string): [string | null, Case[]][] {
  const levels = new Map<string | null, Case[]>()
  for (const own of cases) if (!levels.get(own.level ?? null)?.push(own)) levels.set(own.level ?? null, [own])
  if (levels.size > MOST_LEVELS)
    throw new InputError(
      `${source}, column ${quote(column)}: --by takes at most ${MOST_LEVELS} values, and this has ${levels.size}; group them in a new column, such as age bands or years`,
      'invalid_option',
      'by',
    )
  return [...levels].sort(([a], [b]) =>
    a === null || b === null ? +(a === null) - +(b === null) : Number(a) - Number(b) || inOrder(a, b),
  )
}
