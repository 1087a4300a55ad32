import { ticks } from '../../shared/ticks.js'
import { short, svg } from './dom.js'

const COLORS = ['var(--accent)', '#d55e00', '#009e73', '#cc79a7', '#e69f00']
const DASHES = ['', '7 4', '2 3', '9 3 2 3']

type Scale = (value: number) => number

function scale(low: number, high: number, from: number, to: number): Scale {
  return (value) => (high > low ? from + ((value - low) * (to - from)) / (high - low) : (from + to) / 2)
}

export interface Series {
  name: string
  points: [number, number][]
  /** Times, each with a lower and an upper limit. */
  band?: number[][]
}

/** The scales of a plot against time, and its grid and labels. */
function frame(times: number[], [low, high]: number[]): { x: Scale; y: Scale; grid: Element[] } {
  const [left, right] = [Math.min(...times), Math.max(...times)]
  const [x, y] = [scale(left, right, 52, 335), scale(low, high, 170, 12)]
  const grid = [
    ...ticks(low, high, 5).flatMap((level) => [
      svg('path', { d: `M52 ${y(level)}H335`, stroke: 'var(--line)' }),
      svg('text', { x: 46, y: y(level) + 4, 'text-anchor': 'end' }, String(high > low ? level : short(level))),
    ]),
    ...ticks(left, right, 5).map((time) => svg('text', { x: x(time), y: 188, 'text-anchor': 'middle' }, String(time))),
    svg('text', { x: 193, y: 205, 'text-anchor': 'middle' }, 'time'),
  ]
  return { x, y, grid }
}

/** Lines differ in dash as well as colour. */
export function curves(label: string, series: Series[], range?: [number, number]): Element {
  const [xs, ys] = [0, 1].map((axis) => series.flatMap(({ points }) => points.map((point) => point[axis])))
  const { x, y, grid } = frame(xs, range ?? [Math.min(...ys), Math.max(...ys)])
  const lines = series.flatMap(({ name, points, band = [] }, k) => {
    const style = {
      fill: 'none',
      stroke: COLORS[k % COLORS.length],
      'stroke-width': 2.5,
      'stroke-dasharray': DASHES[k % DASHES.length],
    }
    const dots =
      points.length > 12
        ? []
        : points.map(([time, value]) => svg('circle', { cx: x(time), cy: y(value), r: 3.5, fill: style.stroke }))
    const key = name
      ? [svg('path', { ...style, d: `M52 ${220 + 18 * k}h30` }), svg('text', { x: 90, y: 224 + 18 * k }, name)]
      : []
    const edge = (side: number): string[] => band.map((limits) => `${x(limits[0])},${y(limits[side])}`)
    return [
      svg('polygon', { points: [...edge(1), ...edge(2).reverse()].join(' '), fill: style.stroke, opacity: 0.15 }),
      svg('polyline', { ...style, points: points.map(([time, value]) => `${x(time)},${y(value)}`).join(' ') }),
      ...dots,
      ...key,
    ]
  })
  const height = 212 + (series[0].name ? 18 * series.length : 0)
  return svg('svg', { viewBox: `0 0 360 ${height}`, role: 'img', 'aria-label': label }, ...grid, ...lines)
}

/** Shares at the same times, each on top of the one before. The key lists them as they lie, and the room above is `rest`. */
export function stacked(label: string, series: Series[], rest: string): Element {
  const times = series[0].points.map(([time]) => time)
  const { x, y, grid } = frame(times, [0, 1])
  // A single time is drawn as a bar.
  const edge = (heights: number[]): string[] =>
    times.flatMap((time, k) => (times.length > 1 ? [0] : [-20, 20]).map((dx) => `${x(time) + dx},${y(heights[k])}`))
  const key = (place: number, name: string, style: Record<string, string | number>): Element[] => [
    svg('rect', { ...style, x: 52, y: 214 + 18 * place, width: 30, height: 12 }),
    svg('text', { x: 90, y: 224 + 18 * place }, name),
  ]
  let below = times.map(() => 0)
  const layers = series.flatMap(({ name, points }, k) => {
    const above = points.map(([, share], at) => below[at] + share)
    const style = { fill: COLORS[k % COLORS.length], 'fill-opacity': k === 0 ? 0.9 : 0.5, stroke: 'Canvas' }
    const area = svg('polygon', { ...style, points: [...edge(above), ...edge(below).reverse()].join(' ') })
    below = above
    return [area, ...key(series.length - k, name, style)]
  })
  return svg(
    'svg',
    { viewBox: `0 0 360 ${230 + 18 * series.length}`, role: 'img', 'aria-label': label },
    ...grid,
    ...key(0, rest, { fill: 'none', stroke: 'var(--quiet)' }),
    ...layers,
  )
}

export function interval(values: number[], kind = 'Quantile'): Element {
  const [low, high] = [Math.min(...values), Math.max(...values)]
  const x = scale(low, high, 30, 330)
  const marks = values.map((value) => svg('circle', { cx: x(value), cy: 14, r: 6, fill: COLORS[0] }))
  const ends = [...new Set([low, high])].map((value) =>
    svg('text', { x: x(value), y: 40, 'text-anchor': 'middle' }, short(value)),
  )
  const bar = svg('path', { d: `M${x(low)} 14H${x(high)}`, stroke: COLORS[0], 'stroke-width': 3 })
  return svg(
    'svg',
    { viewBox: '0 0 360 48', role: 'img', 'aria-label': `${kind} interval from ${short(low)} to ${short(high)}` },
    bar,
    ...marks,
    ...ends,
  )
}

/** Bars either side of zero. */
export function bars(values: [string, number][]): Element {
  const reach = Math.max(1e-300, ...values.map(([, value]) => Math.abs(value)))
  const x = scale(-reach, reach, 130, 290)
  const rows = values.flatMap(([name, value], k) => [
    svg('text', { x: 124, y: 14 + 20 * k, 'text-anchor': 'end' }, name.length > 18 ? `${name.slice(0, 17)}…` : name),
    svg('path', { d: `M${x(0)} ${10 + 20 * k}H${x(value)}`, stroke: COLORS[+(value > 0)], 'stroke-width': 12 }),
    svg('text', { x: 358, y: 14 + 20 * k, 'text-anchor': 'end' }, short(Number(value.toPrecision(3)))),
  ])
  const axis = svg('path', { d: `M${x(0)} 0V${20 * values.length}`, stroke: 'var(--line)' })
  return svg(
    'svg',
    { viewBox: `0 0 360 ${20 * values.length}`, role: 'img', 'aria-label': 'Contributions' },
    axis,
    ...rows,
  )
}
