/** The options that the page can set, and what their definitions say of their values. */
import { readingSpecs } from '../../trainer/options/reading.js'
import { flagOf, listOf, type Spec, type Specs } from '../../trainer/options/spec.js'
import { trainingSpecs } from '../../trainer/options/training.js'
import { flagWords, shellWord } from '../../trainer/report/sections/command.js'

/** Options by their names in the library. In a change, undefined removes one. */
export type Settings = Record<string, unknown>

/** A page has no threads, and no file but the data. */
const usable = (specs: Specs): Specs =>
  Object.fromEntries(Object.entries(specs).filter(([name, { argument }]) => name !== 'threads' && argument !== 'FILE'))

export const SPECS = usable({ ...readingSpecs, ...trainingSpecs })

/** Whether it belongs to one file, and not to the question asked of it. */
export const isOfFile = (name: string): boolean => name in readingSpecs && !(name in trainingSpecs)

export const namesColumns = (name: string): boolean =>
  name in trainingSpecs && /^NAME/.test(SPECS[name]?.argument ?? '')

export const takesPairs = ({ argument = '' }: Spec<unknown>): boolean => argument.includes('=')

export const choicesOf = ({ argument = '' }: Spec<unknown>): string[] | undefined =>
  argument.includes('|') ? argument.split('|').filter((choice) => choice !== 'FILE') : undefined

export const listIn = (settings: Settings, name: string): string[] => listOf(settings[name] as string[] | undefined)

export const labelOf = (name: string): string => flagOf(name).slice(2).replaceAll('-', ' ')

export const only = (settings: Settings, holds: (name: string, value: unknown) => boolean): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([name, value]) => holds(name, value)))

export const FILE_SPECS = only(readingSpecs, isOfFile) as Specs

const isEmpty = (value: unknown): boolean =>
  value === undefined || value === false || (typeof value === 'object' && Object.keys(value ?? {}).length === 0)

export const changed = (settings: Settings, change: Settings): Settings =>
  only({ ...settings, ...change }, (_, value) => !isEmpty(value))

/** A value as it is typed after its flag, which `fromText` reads back. */
export function asText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value ?? '')
  const items = Array.isArray(value) ? value : Object.entries(value).map((pair) => pair.join('='))
  return items.map((item) => String(item).replaceAll(',', '\\,')).join(',')
}

/** The settings, less any mention of a column that the table lacks. An unanswered question stays, as ''. */
export function within(settings: Settings, columns: Set<string>): Settings {
  const kept = Object.entries(settings).map(([name, value]) => {
    if (!namesColumns(name)) return [name, value]
    if (typeof value === 'string') return [name, columns.has(value) ? value : name === 'treatment' ? '' : undefined]
    // Pairs are typed by hand, and a slip there should get the trainer's message.
    return [name, Array.isArray(value) ? value.filter((own) => columns.has(own)) : value]
  })
  return changed({}, Object.fromEntries(kept))
}

export const stemOf = (file: string): string => file.replace(/(\.[^.]*)?(\.gz)?$/, '') || 'model'

export function commandFor(file: string, settings: Settings, out: string): string {
  const path = /^-|^[a-z]+$/i.test(file) ? `./${file}` : file
  return ['guide-train', shellWord(path), ...flagWords(settings).flags, '--out', shellWord(out)].join(' ')
}
