/** The bins of a profile in words. */
import type { Input } from '../../../shared/model.js'
import { formatClock } from '../../../shared/notation/numbers.js'
import type { InputProfile } from '../../../shared/profile.js'
import { formatDate } from '../../../shared/values.js'
import { formatNumber } from '../../format.js'

/** With as many digits as tell them apart. */
export function edgeTexts(edges: number[]): string[] {
  for (let digits = 4; ; digits++) {
    const texts = edges.map((edge) => formatNumber(edge, digits))
    if (digits === 15 || new Set(texts).size === new Set(edges).size) return texts
  }
}

/**
 * Each edge of a number's bins, from the start of its training range to the end: as the last value before it, and the
 * first after it. These differ for whole numbers, so that a bin reads "2 to 3" and not "1.5 to 3.5".
 */
export function inputEdges(input: Input, cuts: number[]): { last: string; first: string }[] {
  const [low, high] = (input as { range?: number[] }).range ?? [-Infinity, Infinity]
  const texts = (inner: number[]): string[] => {
    const edges = [low, ...inner, high]
    if (input.kind === 'date') return edges.map(formatDate)
    return input.clock ? edges.map(formatClock) : input.whole ? edges.map(String) : edgeTexts(edges)
  }
  const firsts = texts(input.whole ? cuts.map(Math.ceil) : cuts)
  const lasts = input.whole ? texts(cuts.map((cut) => Math.ceil(cut) - 1)) : firsts
  return firsts.map((first, k) => ({ last: lasts[k], first }))
}

export const binsBetween = (edges: string[]): string[] => [
  edges.length > 0 ? `below ${edges[0]}` : 'any value',
  ...edges.map((edge, k) => (k + 1 < edges.length ? `${edge} to ${edges[k + 1]}` : `above ${edge}`)),
]

export function inputBins(input: Input, own: InputProfile): string[] {
  if ('cuts' in own) {
    const edges = inputEdges(input, own.cuts)
    const within = edges
      .slice(1)
      .map(({ last }, k) => (edges[k].first === last ? last : `${edges[k].first} to ${last}`))
    return [`below ${edges[0].first}`, ...within, `above ${edges[edges.length - 1].last}`, 'missing']
  }
  const { levels } = input as { levels: string[] }
  return [...own.levels.map((level) => levels[level] ?? ''), 'rare levels', 'new levels', 'missing']
}
