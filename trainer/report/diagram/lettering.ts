/** How wide text is drawn, and how it is made to fit. */
import { printable } from '../../format.js'

/** From one baseline to the next. */
export const LINE = 15

/** A slight overestimate of the width in Helvetica or Arial, since no font is at hand to measure. */
export function textWidth(text: string, size = 12): number {
  let ems = 0
  for (const char of text)
    ems += /[ijlI.,:;'|!\s]/.test(char)
      ? 0.31
      : /[frt()[\]-]/.test(char)
        ? 0.39
        : /[mwMW%@]|[^\0-\u052f≤×…]/u.test(char)
          ? 1
          : /[\p{Lu}&]/u.test(char)
            ? 0.76
            : 0.6
  return ems * size
}

/** Breaks at spaces, and within a word only when it is wider than a line. */
export function wrap(text: string, width: number, size = 12): string[] {
  const lines = ['']
  for (const word of text.split(' ')) {
    const last = lines.length - 1
    if (lines[last] !== '' && textWidth(`${lines[last]} ${word}`, size) <= width) {
      lines[last] += ` ${word}`
      continue
    }
    if (lines[last] !== '') lines.push('')
    for (const char of word) {
      if (textWidth(lines[lines.length - 1] + char, size) > width) lines.push('')
      lines[lines.length - 1] += char
    }
  }
  return lines
}

/** The text, cut to fit a width in pixels. */
export function shortened(text: string, width: number, size = 11): string {
  const chars = [...printable(text)].slice(0, 200)
  if (textWidth(chars.join(''), size) <= width) return chars.join('')
  while (textWidth(`${chars.join('')}…`, size) > width) chars.pop()
  return `${chars.join('')}…`
}
