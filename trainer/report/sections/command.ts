/** Options as a command line that a shell reads back unchanged. */

import { flagOf } from '../../options/spec.js'

export const shellWord = (text: string): string =>
  /^[\w./,=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`

/** Options as flags, and what the files that those name must hold. */
export function flagWords(options: Record<string, unknown>): { flags: string[]; files: string[] } {
  const item = (value: unknown): string => String(value).replaceAll(',', '\\,')
  const files: string[] = []
  const flags = Object.entries(options).flatMap(([name, value]) => {
    if (typeof value === 'boolean') return value ? [flagOf(name)] : []
    if (Array.isArray(value) && (name === 'priors' || name === 'costs')) {
      files.push(`${name}.txt holds: ${value.map((line) => [line].flat().join(' ')).join(' / ')}`)
      return [`${flagOf(name)} ${name}.txt`]
    }
    const parts = Array.isArray(value)
      ? value.map(item)
      : typeof value === 'object' && value
        ? Object.entries(value).map(([key, role]) => `${item(key)}=${role}`)
        : [['target', 'time', 'exclude', 'categorical'].includes(name) ? item(value) : String(value)]
    return [`${flagOf(name)} ${shellWord(parts.join(','))}`]
  })
  return { flags, files }
}
