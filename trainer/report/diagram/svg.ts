import { PAPER, type Scene, type Shape } from './scene.js'

export const escapeMarkup = (text: string): string => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)

const n = (value: number): number => Math.round(value * 10) / 10

function element(shape: Shape): string {
  switch (shape.kind) {
    case 'box':
      return `<rect x="${n(shape.x)}" y="${n(shape.y)}" width="${n(shape.width)}" height="${n(shape.height)}" fill="${shape.fill}"${shape.stroke ? ` stroke="${shape.stroke}"` : ''}${shape.radius ? ` rx="${shape.radius}"` : ''}/>`
    case 'line':
      return `<polyline points="${shape.points.map((point) => point.map(n)).join(' ')}" fill="none" stroke="${shape.stroke}"${shape.width ? ` stroke-width="${shape.width}"` : ''}${shape.dash ? ` stroke-dasharray="${shape.dash}"` : ''}/>`
    case 'area':
      return `<polygon points="${shape.points.map((point) => point.map(n)).join(' ')}" fill="${shape.fill}"/>`
    case 'dot':
      return `<circle cx="${n(shape.x)}" cy="${n(shape.y)}" r="${shape.radius}" fill="${shape.fill}"/>`
    case 'text':
      return `<text x="${n(shape.x)}" y="${n(shape.y)}" font-size="${shape.size}" text-anchor="${shape.anchor}" fill="${shape.fill}"${shape.bold ? ' font-weight="bold"' : ''}>${escapeMarkup(shape.text)}</text>`
  }
}

export function toSvg({ title, width, height, shapes }: Scene): string {
  const size = `width="${n(width)}" height="${n(height)}"`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${n(width)} ${n(height)}" role="img" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif">`,
    `<title>${escapeMarkup(title)}</title>`,
    `<rect ${size} fill="${PAPER}"/>`,
    ...shapes.map(element),
    '</svg>\n',
  ].join('\n')
}
