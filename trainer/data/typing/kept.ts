/** The types of columns that are copied to a typed output. */
import { parseDecimal, parseIsoDate } from '../../../shared/values.js'
import { matchName } from '../../options/names.js'
import type { Cell, Records, StoredType } from '../records.js'

const INSTANT = /^\d{4}-\d\d-\d\d[T ]/
const isDate = (text: string): boolean => !Number.isNaN(parseIsoDate(text))

/** In order of preference. A type fits only if it loses nothing: 007 and +44 stay text. */
const CANDIDATES: [StoredType, (text: string) => boolean][] = [
  [{ kind: 'int64' }, (text) => /^(0|-?[1-9]\d{0,18})$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)],
  [{ kind: 'double' }, (text) => !Number.isNaN(parseDecimal(text)) && !/^(\+|-?0\d|-?\d{16,}$)/.test(text)],
  [{ kind: 'boolean' }, (text) => /^(true|false)$/i.test(text)],
  [{ kind: 'date' }, (text) => /^[\d-]+(T00:00:00.000Z)?$/.test(text) && isDate(text)],
  [
    { kind: 'timestamp', digits: 6, zoned: true },
    (text) => INSTANT.test(text) && /(Z|UTC|:.*[+-].*)$/.test(text) && isDate(text),
  ],
  [{ kind: 'timestamp', digits: 6, zoned: false }, isDate],
]

export interface KeptColumn {
  type: StoredType
  /** Null for a missing code, unless the column is text. */
  clean(cell: Cell): Cell
}

/**
 * The type that the file declares, or else the first that fits every cell, which takes a pass over the file. `reopen`
 * is absent if the file can be read only once, and then such columns are text.
 */
export async function keptColumns(
  { names, source, hints }: Records,
  keep: string[],
  missingCodes: string[],
  reopen: (() => Promise<Records>) | undefined,
): Promise<KeptColumn[]> {
  const declared = keep.map((name) => hints?.[matchName(name, names, source)]?.stored)
  const missing = new Set(['', ...missingCodes.filter((code) => Number.isNaN(parseDecimal(code)))])
  const present = (cell: Cell): Cell =>
    typeof cell !== 'string' ? cell : missing.has(cell.trim()) ? null : cell.trim()
  const fitting = keep.map(() => CANDIDATES)
  if (reopen && declared.includes(undefined)) {
    const again = await reopen()
    const isText = again.delimiter !== undefined || again.described !== undefined
    for await (const { rows } of again.batches)
      keep.forEach((name, k) => {
        const c = matchName(name, again.names, source)
        for (let r = 0; r < rows.length && fitting[k].length > 0 && !declared[k]; r++) {
          const cell = present(rows[r][c] ?? null)
          // Where a file tells texts from numbers, a text of digits is no number. Huge integers arrive as such texts.
          const quoted = !isText && typeof cell === 'string' && /^-?[\d.]{1,15}$/.test(cell)
          if (cell !== null) fitting[k] = quoted ? [] : fitting[k].filter(([, fits]) => fits(String(cell)))
        }
      })
  }
  return declared.map((type, k) => {
    const found = fitting[k] === CANDIDATES ? undefined : fitting[k][0]?.[0]
    return found
      ? { type: found, clean: present }
      : { type: type ?? { kind: 'text' }, clean: (cell) => (cell === '' ? null : cell) }
  })
}
