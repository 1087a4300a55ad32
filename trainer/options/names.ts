/** Finding columns by name, forgivingly. */
import { InputError, quote } from '../../shared/errors.js'

const loosely = (name: string): string => name.trim().normalize().toLowerCase().replace(/\s+/g, ' ')

/** Edits needed to turn one text into the other, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j))
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : i + j
      const replaced = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1)
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, replaced, swapped)
    }
  }
  return table[a.length][b.length]
}

/** "; did you mean ...?" if a candidate is close, else nothing. */
export function suggest(name: string, candidates: string[]): string {
  const wanted = loosely(name).slice(0, 60)
  let best = ''
  let least = Math.max(2, wanted.length / 3) + 0.5
  for (const candidate of candidates) {
    const have = loosely(candidate).slice(0, 60)
    const distance = wanted.length > 2 && have.startsWith(wanted) ? 1.5 : editDistance(wanted, have)
    if (distance >= least || distance >= wanted.length) continue
    best = candidate
    least = distance
  }
  return best ? `; did you mean ${quote(best)}?` : ''
}

/** The position of the exact name, else of the only one that differs in case or padding, else −1. */
export function matchName(name: string, names: string[], source: string): number {
  const exact = names.indexOf(name)
  if (exact >= 0) return exact
  const close = names.filter((candidate) => loosely(candidate) === loosely(name))
  if (close.length > 1) {
    throw new InputError(`${source}: ${quote(name)} could mean ${close.map(quote).join(' or ')}; give the exact name`)
  }
  return close.length === 1 ? names.indexOf(close[0]) : -1
}

export function findName(name: string, names: string[], source: string): number {
  const position = matchName(name, names, source)
  if (position >= 0) return position
  const listed = `; its columns are ${names.slice(0, 12).map(quote).join(', ')}${names.length > 12 ? ', ...' : ''}`
  throw new InputError(
    `${source} has no column ${quote(name)}${suggest(name, names) || listed}`,
    'unknown_column',
    name,
  )
}
