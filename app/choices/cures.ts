/** Finds the flags that a message names, so that each can become a control. */
import { USUAL_MISSING } from '../../shared/notation/missing.js'
import { flagOf, listOf, type Specs } from '../../trainer/options/spec.js'
import { asText, namesColumns, type Settings, takesPairs } from './settings.js'

export interface Cures {
  /** Changes that the message spells out, such as `--event 1 --competing 2`. `said` is each without what is set already. */
  ready: { said: Settings; change: Settings }[]
  /** Options that it names and leaves the value of open. */
  open: string[]
  /** What it quotes, apart from the names of columns. */
  quoted: string[]
}

export interface Known {
  specs: Specs
  settings: Settings
  columns: string[]
  /** The values that an option such as `event` could take. */
  valuesFor(name: string): string[] | undefined
}

/** A flag within quotation marks is the user's text. */
export const TOKEN = /("(?:[^"\\]|\\.)*")|(?<![\w-])(--[a-z]+(?:-[a-z]+)*)/g

function unquote(text: string): string {
  if (text.startsWith("'")) return text.slice(1, -1).replaceAll("'\\''", "'")
  try {
    return JSON.parse(text)
  } catch {
    return text.slice(1, -1)
  }
}

/** Every way in which a value could end, longest first: a name may hold spaces, and a sentence goes on after it. */
function beginnings(rest: string): { text: string; length: number }[] {
  const [quoted] = /^("(?:[^"\\]|\\.)*"|'(?:[^']|'\\'')*')/.exec(rest) ?? []
  if (quoted) return [{ text: unquote(quoted), length: quoted.length }]
  const ends = [...rest.slice(0, 300).matchAll(/(?=[;,.:)]?(\s|$))/g)].map(({ index }) => index)
  return ends.reverse().map((length) => ({ text: rest.slice(0, length), length }))
}

/** Names with commas between them, each in quotation marks if it needs them. */
function listedNames(rest: string): { names: string[]; length: number } {
  const items = [...rest.matchAll(/(?:^|,)("(?:[^"\\]|\\.)*"|[\p{L}\d_]+(?:\.+[\p{L}\d_]+)*)/guy)]
  const last = items.at(-1)
  return {
    names: items.map(([, item]) => (item.startsWith('"') ? unquote(item) : item)),
    length: last ? last.index + last[0].length : 0,
  }
}

/** The value that follows a flag. Any word is valid text, so a text counts only if the data has it. */
function valueAfter(name: string, rest: string, known: Known): { value: unknown; length: number } | undefined {
  const spec = known.specs[name]
  if (!spec.argument) return { value: true, length: 0 }
  if (!rest.startsWith(' ')) return undefined
  if (rest.startsWith(" ''")) return spec.accepts(['']) ? { value: [''], length: 3 } : undefined
  const allowed = namesColumns(name) ? known.columns : known.valuesFor(name)
  const listed = listedNames(rest.slice(1))
  if (listed.names.length > 1 && spec.accepts(listed.names) && listed.names.every((own) => allowed?.includes(own)))
    return { value: listed.names, length: listed.length + 1 }
  for (const { text, length } of beginnings(rest.slice(1))) {
    const value = spec.merge && allowed?.includes(text) ? [text] : spec.fromText(text)
    if (!spec.accepts(value)) continue
    const names = takesPairs(spec) ? Object.keys(value as object) : listOf(value as string[])
    if (takesPairs(spec) && !Object.values(value as object).every((own) => /^\w+$/.test(own))) continue
    if (allowed ? names.every((own) => allowed.includes(own)) : !spec.accepts('any text'))
      return { value, length: length + 1 }
  }
  return undefined
}

/** A repeated flag adds to a list. A missing code adds to the usual ones, which the flag alone would replace. */
function added(name: string, value: unknown, { specs, settings }: Known): unknown {
  if (value === undefined) return value
  if (name === 'missing' && asText(value) === '') return value
  const earlier = settings[name] ?? (name === 'missing' ? USUAL_MISSING : undefined)
  const { merge } = specs[name]
  if (earlier === undefined || !merge || name === 'target' || name === 'time') return value
  const merged = merge(earlier, value)
  return Array.isArray(merged) ? [...new Set(merged)] : merged
}

export function curesIn(message: string, known: Known): Cures {
  const { specs, settings, columns } = known
  const tokens = [...message.matchAll(TOKEN)]
  const texts = tokens.flatMap(([, quoted]) => (quoted ? [unquote(quoted)] : []))
  const quoted = texts.filter((text) => !columns.includes(text))
  const named = [...new Set(texts.filter((text) => columns.includes(text)))]
  const groups: Settings[] = []
  const open = new Set<string>()
  let end = -2
  for (const { 2: flag, index } of tokens) {
    const name = Object.keys(specs).find((own) => flagOf(own) === flag)
    if (!name) continue
    const found = valueAfter(name, message.slice(index + flag.length), known)
    const before = message.slice(0, index)
    // As in: list it in --missing, or name the column in --categorical.
    const isIt = /\b(it|that|column) in $/.test(before)
    // The values in an example may be wrong for this table, so the user chooses them.
    const isExample = /\b(as in|such as) (--\S+ \S+ )*$/.test(before)
    const [meant, ...others] = namesColumns(name) ? named : name === 'missing' ? quoted : []
    if (isExample) open.add(name)
    else if (/ and no $/.test(before) && groups.length > 0) groups[groups.length - 1][name] = undefined
    else if (found) {
      if (index !== end + 1) groups.push({})
      groups[groups.length - 1][name] = found.value
      end = index + flag.length + found.length
    } else if (isIt && meant !== undefined && others.length === 0 && specs[name].merge) groups.push({ [name]: [meant] })
    else open.add(name)
  }
  const ready = new Map<string, Cures['ready'][number]>()
  for (const said of groups) {
    const change = Object.fromEntries(Object.entries(said).map(([name, value]) => [name, added(name, value, known)]))
    const isSet = (name: string): boolean => name in settings && asText(settings[name]) === asText(change[name])
    if (Object.keys(change).every(isSet)) for (const name of Object.keys(change)) open.add(name)
    else ready.set(JSON.stringify(said), { said, change })
  }
  return { ready: [...ready.values()], open: [...open], quoted }
}
