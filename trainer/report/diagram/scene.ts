/** A picture as plain shapes, in pixels from the top left. SVG and LaTeX each draw the same scene. */

export type Point = [x: number, y: number]

export type Shape =
  | { kind: 'box'; x: number; y: number; width: number; height: number; fill: string; stroke?: string; radius?: number }
  | { kind: 'line'; points: Point[]; stroke: string; width?: number; dash?: number[] }
  | { kind: 'dot'; x: number; y: number; radius: number; fill: string }
  /** `y` is the baseline. */
  | {
      kind: 'text'
      x: number
      y: number
      text: string
      size: number
      anchor: 'start' | 'middle' | 'end'
      fill: string
      bold?: boolean
    }

export interface Scene {
  title: string
  width: number
  height: number
  shapes: Shape[]
}

export const INK = '#1b1f24'
export const QUIET = '#59636e'
export const RULE = '#aab3bd'
export const PALE = '#eef2f6'
export const PAPER = '#ffffff'

/** Okabe and Ito's colours, which colour-blind readers tell apart. Position, number or dash always says the same. */
const COLORS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#333333', '#c9bd1f']
const GREYS = ['#3a3a3a', '#a8a8a8', '#707070', '#c8c8c8', '#555555', '#8c8c8c', '#1a1a1a', '#bababa']
const DASHES = [undefined, [5, 3], [1.5, 2.5], [7, 2, 1.5, 2]]

export const colorOf = (k: number): string => COLORS[k % COLORS.length]
export const strokeOf = (k: number): { stroke: string; dash?: number[]; width: number } => ({
  stroke: colorOf(k),
  dash: DASHES[k % DASHES.length],
  width: 1.6,
})

/** The palette's colours are too alike in lightness to convert, so each has its own grey. The rest keep their green. */
const greyOf = (color: string): string => GREYS[COLORS.indexOf(color)] ?? `#${color.slice(3, 5).repeat(3)}`

export const inGrey = (shape: Shape): Shape => ({
  ...shape,
  ...('fill' in shape && { fill: greyOf(shape.fill) }),
  ...('stroke' in shape && shape.stroke && { stroke: greyOf(shape.stroke) }),
})

export const label = (x: number, y: number, text: string, more: Partial<Shape & { kind: 'text' }> = {}): Shape => ({
  kind: 'text',
  x,
  y,
  text,
  size: 12,
  anchor: 'start',
  fill: INK,
  ...more,
})

export const rule = (...points: Point[]): Shape => ({ kind: 'line', points, stroke: RULE })

export const scale =
  ([low, high]: number[], from: number, to: number) =>
  (value: number): number =>
    high > low ? from + ((Math.min(high, Math.max(low, value)) - low) / (high - low)) * (to - from) : (from + to) / 2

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
