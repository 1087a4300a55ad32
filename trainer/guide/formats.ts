/** How each format that GUIDE converts to writes names, levels and missing values. */
import { csvCell } from '../../shared/tabular.js'
import { quoted, word } from './layout.js'

export interface Format {
  separator: string
  /** For text, and for numbers. */
  missing: [string, string]
  /** Rewrites a level to suit the format; levels become 1, 2, ... in sorted order without it. */
  level?(text: string): string
  longestLevel?: number
  name?(text: string): string
  longestName?: number
  /** Protects a level once it is final, and likewise a name unless that has its own rule. */
  escape?(text: string): string
  escapeName?(text: string): string
  /** Where levels are numbered: the class stays text, and missing takes the number of a level called NA. */
  numbersLikeGuide?: true
  head?(names: string[], levels: (string[] | undefined)[]): string[]
  tail?: string[]
}

export const same = (text: string): string => text
const unspaced = (text: string): string => text.replace(/\s/g, '_')
const identifier = (text: string): string => text.replace(/\W/g, '_').replace(/^(?=\d)/, '_')
const header =
  (separator: string) =>
  (names: string[]): string[] => [names.join(separator)]
const commas = { separator: ',', level: same, escape: csvCell, head: header(',') }
const alwaysQuoted = (text: string): string => csvCell(text).replace(/^(?!")(.*)$/s, '"$1"')
const quotedCommas = { ...commas, escape: alwaysQuoted, escapeName: csvCell }

/** In the order of GUIDE's menu. */
export const FORMATS = {
  r: {
    separator: ' ',
    missing: ['NA', 'NA'],
    level: same,
    escape: quoted,
    escapeName: word,
    head: (names, levels) => [
      '# To read this file into R:',
      `# classes <- c(${levels.map((own) => (own ? '"factor"' : '"numeric"')).join(', ')})`,
      '# data <- read.table(FILE, header = TRUE, colClasses = classes)',
      '#',
      names.join(' '),
    ],
  },
  sas: {
    separator: ' ',
    missing: ['.', '.'],
    level: (text) => text.replace(/[\s;]/g, '_'),
    longestLevel: 8,
    name: identifier,
    longestName: 32,
    head: (names, levels) => [
      'data converted;',
      'input',
      ...names.map((name, c) => `  ${name}${levels[c] ? ' $' : ''}`),
      ';',
      'datalines;',
    ],
    tail: [';', 'run;'],
  },
  text: { ...quotedCommas, missing: ['', ''] },
  statistica: { ...commas, missing: ['', ''], level: (text) => text.replaceAll(',', ''), longestLevel: 8 },
  systat: { ...quotedCommas, missing: ['" "', '.'], longestName: 8 },
  bmdp: {
    separator: ' ',
    missing: ['*', '*'],
    name: identifier,
    longestName: 8,
    head: (names) => [
      `/INPUT VARIABLES=${names.length}. FORMAT=FREE.`,
      `/VARIABLE NAMES=${names.join(',\n')}.`,
      '/END',
    ],
  },
  datadesk: { separator: ' ', missing: ['?', '*'], level: unspaced, name: unspaced, head: header(' ') },
  minitab: {
    separator: ' ',
    missing: ['*', '*'],
    name: identifier,
    longestName: 8,
    head: (names) => [...names.map((name, c) => `NAME C${c + 1} '${name}'`), `READ C1-C${names.length}`],
    tail: ['END'],
    escape: unspaced,
    numbersLikeGuide: true,
  },
  numbers: { separator: ',', missing: ['NA', 'NA'], escape: csvCell, head: header(','), numbersLikeGuide: true },
  c45: {
    separator: ',',
    missing: ['?', '?'],
    level: (text) => text.replace(/[\n\r]/g, ' '),
    escape: (text) => text.replace(/[,:?|\\]|\.(?=\s|$)/g, '\\$&'),
  },
  arff: {
    separator: ',',
    missing: ['?', '?'],
    level: same,
    escape: (text) => (/^[\w.+-]+$/.test(text) ? text : `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`),
    head: (names, levels) => [
      '@relation converted',
      ...names.map((name, c) => `@attribute ${name} ${levels[c] ? `{${levels[c].join(',')}}` : 'numeric'}`),
      '@data',
    ],
  },
} satisfies Record<string, Format>

export type FormatName = keyof typeof FORMATS
