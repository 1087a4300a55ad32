/** A scene as a LaTeX document: one page the size of the picture, needing only TikZ. */
import { printable } from '../../format.js'
import type { Scene, Shape } from './scene.js'

/** Characters that pdflatex's default fonts lack are written as their code points. */
export const spellForLatex = (text: string): string =>
  printable(text).replace(
    /[^ -~≤×À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]/gu,
    (char) => `[U+${(char.codePointAt(0) as number).toString(16).toUpperCase()}]`,
  )

const SYMBOLS: Record<string, string> = {
  '\\': '$\\backslash$',
  '<': '$<$',
  '>': '$>$',
  '|': '$|$',
  '≤': '$\\le$',
  '×': '$\\times$',
  '~': '\\~{}',
  '^': '\\^{}',
  '"': '{\\ttfamily\\char34}',
  '`': '{}`{}',
  '-': '-{}',
  '{': '$\\{$',
  '}': '$\\}$',
  $: '{\\char36}',
}

const escapeLatex = (text: string): string =>
  spellForLatex(text).replace(/[\\<>|≤×~^"`{}$&%#_-]/g, (char) => SYMBOLS[char] ?? `\\${char}`)

/** LaTeX cannot set a page much longer than this many points. */
const LONGEST = 8000
const ANCHORS = { start: 'base west', middle: 'base', end: 'base east' }

export function toLatex({ width, height, shapes }: Scene): string {
  const unit = Math.min(0.75, LONGEST / Math.max(width, height))
  const pt = (pixels: number): string => `${(pixels * unit).toFixed(2)}pt`
  const at = (x: number, y: number): string => `(${pt(x)},${pt(-y)})`
  const colors = new Set<string>()
  const color = (hex: string): string => {
    colors.add(hex.slice(1))
    return `c${hex.slice(1)}`
  }
  const command = (shape: Shape): string => {
    switch (shape.kind) {
      case 'box':
        return `\\path[fill=${color(shape.fill)}${shape.stroke ? `,draw=${color(shape.stroke)}` : ''}${shape.radius ? `,rounded corners=${pt(shape.radius)}` : ''}] ${at(shape.x, shape.y)} rectangle ${at(shape.x + shape.width, shape.y + shape.height)};`
      case 'line': {
        const dash = shape.dash
          ? `,dash pattern=${shape.dash.map((length, k) => `${k % 2 ? 'off' : 'on'} ${pt(length)}`).join(' ')}`
          : ''
        return `\\draw[${color(shape.stroke)},line width=${pt(shape.width ?? 1)}${dash}] ${shape.points.map(([x, y]) => at(x, y)).join('\n  -- ')};`
      }
      case 'area':
        return `\\fill[${color(shape.fill)}] ${shape.points.map(([x, y]) => at(x, y)).join('\n  -- ')} -- cycle;`
      case 'dot':
        return `\\fill[${color(shape.fill)}] ${at(shape.x, shape.y)} circle (${pt(shape.radius)});`
      case 'text':
        return `\\node[anchor=${ANCHORS[shape.anchor]},text=${color(shape.fill)},scale=${((shape.size * unit) / 10).toFixed(3)}] at ${at(shape.x, shape.y)} {${shape.bold ? '\\bfseries{}' : ''}${escapeLatex(shape.text)}};`
    }
  }
  const body = shapes.map(command)
  return [
    '% Compile with pdflatex, or copy the colours and the picture into your own document.',
    '\\documentclass{article}',
    '\\usepackage{tikz}',
    `\\usepackage[paperwidth=${pt(width + 4 / unit)},paperheight=${pt(height + 4 / unit)},margin=0pt]{geometry}`,
    ...[...colors].map((hex) => `\\definecolor{c${hex}}{HTML}{${hex.toUpperCase()}}`),
    '\\pagestyle{empty}',
    '\\begin{document}',
    '\\noindent\\begin{tikzpicture}[inner sep=0pt,font=\\sffamily]',
    `\\useasboundingbox ${at(0, 0)} rectangle ${at(width, height)};`,
    ...body,
    '\\end{tikzpicture}',
    '\\end{document}\n',
  ].join('\n')
}
