/** A picture as plain shapes, in pixels from the top left. SVG and LaTeX each draw the same scene. */

export type Point = [x: number, y: number]

export type Shape =
  | { kind: 'box'; x: number; y: number; width: number; height: number; fill: string; stroke?: string; radius?: number }
  | { kind: 'line'; points: Point[]; stroke: string; width?: number; dash?: number[] }
  | { kind: 'area'; points: Point[]; fill: string }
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

export interface Placed {
  width: number
  height: number
  shapes: Shape[]
}

export interface Scene extends Placed {
  title: string
}

export const INK = '#1b1f24'
export const QUIET = '#59636e'
export const RULE = '#aab3bd'
export const PALE = '#eef2f6'
export const PAPER = '#ffffff'

/** The lettering of axes and captions. */
export const QUIETLY = { size: 11, fill: QUIET }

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

type Pen = Omit<Shape & { kind: 'line' }, 'kind' | 'points'>

export const horizontal = (y: number, from: number, to: number, pen: Pen): Shape => ({
  ...rule([from, y], [to, y]),
  ...pen,
})
export const vertical = (x: number, from: number, to: number, pen: Pen): Shape => ({
  ...rule([x, from], [x, to]),
  ...pen,
})

export const scale =
  ([low, high]: number[], from: number, to: number) =>
  (value: number): number =>
    high > low ? from + ((Math.min(high, Math.max(low, value)) - low) / (high - low)) * (to - from) : (from + to) / 2
