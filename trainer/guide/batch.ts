/** GUIDE's batch files: one answer a line, each followed by its question in parentheses. */
import { InputError, quote } from '../../shared/errors.js'

export interface Answer {
  value: string
  /** In plain form; empty for a line that has none. */
  label: string
  line: number
}

/** Versions differ in case, spacing, hyphens and abbreviations, so those are taken out. */
const plainLabel = (label: string): string =>
  label
    .replace(/\)$/, '')
    .toLowerCase()
    .replace(/(?<=\w)-(?=\w)/g, ' ')
    .replace(/\b(min|max)(imum|\.)/g, '$1 ')
    .replace(/\bno\.(?= of)/g, 'number')
    .replace(/\bdsc\b/g, 'description')
    .replace(/\bfilename\b/g, 'file name')
    .replace(/\s*=\s*/g, '=')
    .replace(/\s+/g, ' ')
    .trim()

export function parseBatch(text: string, source: string): Answer[] {
  const lines = text
    .split('\n')
    .map((content, k) => ({ content: content.trim(), line: k + 1 }))
    .filter(({ content }) => content !== '')
  if (!/^(GUIDE|123321)\b/.test(lines[0]?.content ?? '')) {
    throw new InputError(
      `${source} is not a GUIDE batch file, which starts with the word GUIDE; for the other commands, see guide-train --help`,
    )
  }
  return lines.slice(1).map(({ content, line }) => {
    const quoted = /^(["'])(.*?)\1/.exec(content)
    const opening = content.indexOf('(', quoted?.[0].length)
    const value = quoted?.[2] ?? content.slice(0, opening < 0 ? undefined : opening).trim()
    if (value === '')
      throw new InputError(`${source}, line ${line}: ${quote(content)} has no answer; put one before the label`)
    return {
      value,
      label: opening < 0 ? '' : plainLabel(content.slice(opening + 1)),
      line,
    }
  })
}

/** A label that lists choices, such as `1=one tree, 2=ensemble`, gives the words of the chosen one. */
export function chosenWords({ value, label }: Answer): string | undefined {
  const parts = label.split(/(?:^|[\s,:;]+)(\d+)=/)
  const at = parts.findIndex((part, k) => k % 2 === 1 && Number(part) === Number(value))
  return at < 0 ? undefined : parts[at + 1].trim()
}

export const listsChoices = ({ label }: Answer): boolean =>
  /(^|[\s:])\d+=/.test(label) && !/^max number of variables/.test(label)
